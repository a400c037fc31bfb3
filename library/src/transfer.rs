//! Moving terms between two theories in which one statement was made.

use crate::writer::Writer;
use crate::{Index, Roots};
use certes_certs::describe::Numbering;
use certes_certs::record::Record;
use certes_certs::{Fault, Limits, Replay, Statement};
use certes_kernel::{Datatype, Function, Term, Theory};
use rustc_hash::FxHashSet;

/// The terms and substitutions of `roots` in another theory. The two statements have one hash, so
/// their symbols correspond; any other symbol is made anew.
pub fn transfer(
    (from, stated): (&Theory, &Statement),
    (to, restated): (&mut Theory, &Statement),
    roots: &Roots,
) -> Result<Roots, Fault> {
    let datatypes = stated.datatypes.iter().copied().zip(restated.datatypes.iter().copied());
    let functions = stated.functions.iter().copied().zip(restated.functions.iter().copied());
    carry(from, to, (datatypes, functions), roots, |_| {})
}

/// A term of an older version of a theory, in the present one. Symbols that have not changed are
/// shared. Any other is made anew, and a function whose name is taken gets `Old.` before it.
pub fn import_old(from: &Theory, to: &mut Theory, term: Term) -> Result<Term, Fault> {
    let (mut old, mut new) = (Index::default(), Index::default());
    old.update(from);
    new.update(to);
    let datatypes = from
        .datatypes()
        .filter_map(|here| Some((here, new.datatypes.find(old.datatypes.address(here)?)?)));
    let functions = from
        .functions()
        .filter_map(|here| Some((here, new.functions.find(old.functions.address(here)?)?)));
    let taken: FxHashSet<_> = to.functions().map(|it| to.function(it).name.clone()).collect();
    let rename = |name: &mut String| {
        if taken.contains(name) && name != certes_base::names::LAMBDA {
            name.insert_str(0, "Old.");
        }
    };
    let roots = Roots { terms: vec![term], ..Roots::default() };
    Ok(carry(from, to, (datatypes, functions), &roots, rename)?.terms[0])
}

/// The symbols come in pairs that correspond. `rename` sees the name of each function that is made.
fn carry(
    from: &Theory,
    to: &mut Theory,
    (datatypes, functions): (
        impl Iterator<Item = (Datatype, Datatype)>,
        impl Iterator<Item = (Function, Function)>,
    ),
    roots: &Roots,
    rename: impl Fn(&mut String),
) -> Result<Roots, Fault> {
    let (mut writer, mut replay) = (Writer::new(from), Replay::new(to, Limits::default()));
    for (here, there) in datatypes {
        if here != Datatype::ORDINAL {
            writer.presume_datatype(here);
            replay.datatypes.push(there);
        }
    }
    for (here, there) in functions {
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
        let mut record = Record::read(&mut records)?;
        if let Record::DeclareFunction { name, .. } = &mut record {
            rename(name);
        }
        replay.record(&record)?;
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
