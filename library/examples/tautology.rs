//! A tactic from outside the project: it decides propositional claims with the kernel alone.
//! Nobody has to trust it, since a fault in it can only make the kernel refuse a step.
//!
//! ```sh
//! cargo run --example tautology peirce.cert && certes-check peirce.cert
//! ```

use certes_certs::{Finding, Verdict};
use certes_kernel::{Error, Literal, Op, Result, Rule, Substitution, Term, Theorem, Theory, Type};

enum Outcome {
    Proved(Theorem),
    /// The claim is false when all of these are.
    Open(Vec<Literal>),
}

/// Proves a claim that holds whatever its atoms are.
fn tautology(theory: &mut Theory, claim: Term) -> Result<Outcome> {
    // Arguments come before their terms, so one pass over the truth tables evaluates the claim.
    let (mut tables, mut atoms) = (Vec::new(), Vec::new());
    for term in theory.subterms(&[claim]) {
        let rows = match (theory.op(term), theory.args(term)) {
            _ if theory.type_of(term) != Type::BOOL => continue,
            (Op::Not | Op::Bool(_), _) => continue,
            (Op::And | Op::Or, operands) => 0..operands.len() as u32 + 1,
            (Op::Equal, &[left, _]) if theory.type_of(left) == Type::BOOL => 0..4,
            (Op::If, _) => 2..6,
            _ => {
                atoms.push(theory.literal(term));
                continue;
            }
        };
        for row in rows {
            tables.push(theory.infer(Rule::Connective(term, row))?);
        }
    }
    let goal = theory.literal(claim);
    split(theory, vec![goal], &atoms, &tables)
}

/// Proves `clause` by propagation, or else by cases on the first atom.
fn split(
    theory: &mut Theory,
    clause: Vec<Literal>,
    atoms: &[Literal],
    tables: &[Theorem],
) -> Result<Outcome> {
    match theory.infer(Rule::Resolve { clause: clause.clone(), premises: tables.to_vec() }) {
        Err(Error::NoConflict) => {}
        result => return result.map(Outcome::Proved),
    }
    let Some((&atom, rest)) = atoms.split_first() else { return Ok(Outcome::Open(clause)) };
    let mut premises = Vec::new();
    for case in [atom, !atom] {
        match split(theory, [&clause[..], &[case]].concat(), rest, tables)? {
            Outcome::Proved(theorem) => premises.push(theorem),
            open => return Ok(open),
        }
    }
    theory.infer(Rule::Resolve { clause, premises }).map(Outcome::Proved)
}

fn implies(theory: &mut Theory, premise: Term, conclusion: Term) -> Result<Term> {
    let denied = theory.term(Op::Not, &[premise], Type::BOOL)?;
    theory.term(Op::Or, &[denied, conclusion], Type::BOOL)
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: tautology CERTIFICATE")?;
    let theory = &mut Theory::new();
    let (p, q) = (theory.variable("p", Type::BOOL)?, theory.variable("q", Type::BOOL)?);

    // `p ==> q` fails where `p` is true and `q` is false.
    let step = implies(theory, p, q)?;
    let Outcome::Open(case) = tautology(theory, step)? else { return Err("it is false".into()) };
    assert_eq!(case[1..], [!theory.literal(p), theory.literal(q)]);

    // Peirce's law: `((p ==> q) ==> p) ==> p`.
    let premise = implies(theory, step, p)?;
    let claim = implies(theory, premise, p)?;
    let Outcome::Proved(theorem) = tautology(theory, claim)? else {
        return Err("Peirce's law was not proved".into());
    };

    // The theory has kept each inference, so the tactic needs no code for certificates.
    let (verdict, values) = (Verdict::Proved, Substitution::default());
    let finding = Finding { name: "peirce".into(), verdict, claim, values, theorem };
    Ok(std::fs::write(path, certes_library::certificate(theory, &[finding]))?)
}
