//! Moving terms between two theories in which one statement was made.

use crate::Roots;
use crate::writer::Writer;
use certes_certs::describe::Numbering;
use certes_certs::record::Record;
use certes_certs::{Fault, Limits, Replay, Statement};
use certes_kernel::{Datatype, Function, Theory};

/// The terms and substitutions of `roots` in another theory. The two statements have one hash, so
/// their symbols correspond; any other symbol is made anew.
pub fn transfer(
    (from, stated): (&Theory, &Statement),
    (to, restated): (&mut Theory, &Statement),
    roots: &Roots,
) -> Result<Roots, Fault> {
    let (mut writer, mut replay) = (Writer::new(from), Replay::new(to, Limits::default()));
    for (&here, &there) in stated.datatypes.iter().zip(&restated.datatypes) {
        if here != Datatype::ORDINAL {
            writer.presume_datatype(here);
            replay.datatypes.push(there);
        }
    }
    for (&here, &there) in stated.functions.iter().zip(&restated.functions) {
        if ![Function::ORDINAL_LESS, Function::ORDINAL_IS_VALID].contains(&here) {
            writer.presume_function(here);
            replay.functions.push(there);
        }
    }
    let (terms, substitutions) = writer.complete(|writer| {
        let substitutions = roots.substitutions.iter().map(|by| writer.substitution(by));
        let substitutions: Vec<_> = substitutions.collect();
        (writer.terms(&roots.terms), substitutions)
    });
    let mut records = &writer.bytes[..];
    while !records.is_empty() {
        replay.record(&Record::read(&mut records)?)?;
    }
    Ok(Roots {
        theorems: Vec::new(),
        terms: terms.into_iter().map(|id| replay.term(id)).collect::<Result<_, _>>()?,
        substitutions: substitutions
            .iter()
            .map(|by| replay.substitution(by))
            .collect::<Result<_, _>>()?,
    })
}
