//! States assumptions as hypotheses, and results and the equations of functions as theorems.

use crate::embedding::{Class, Embedding, Equation, Local};
use crate::expression::Expression;
use crate::functions::call;
use crate::names::{Name, printable};
use crate::reading::{Mode, Proposition, Reading};
use crate::rules::Proofs;
use crate::source::{Printer, Spelling};
use crate::{Fault, Result};
use certes_certs::{Finding, Verdict};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// The most terms in the values that a comment shows.
const LARGEST_SHOWN: usize = 200;

/// `locals`, with what makes each type in them not empty, and then `variables`.
fn quantified(mut locals: Vec<Local>, variables: &[Term]) -> Vec<Local> {
    let inhabited = |local: &Local| match *local {
        Local::OpaqueType(datatype) => Some(Local::OpaqueInstance(datatype, Class::Inhabited)),
        Local::TypeVariable(number) => Some(Local::Instance(number, Class::Inhabited)),
        _ => None,
    };
    locals.extend(locals.iter().filter_map(inhabited).collect::<Vec<_>>());
    locals.retain(|local| !matches!(local, Local::Variable(_)));
    locals.sort_unstable();
    locals.dedup();
    locals.extend(variables.iter().copied().map(Local::Variable));
    locals
}

struct Hypothesis {
    /// The types, instances and variables that it holds of.
    locals: Vec<Local>,
    /// That its claim is `true`, at those.
    holds: Expression,
}

pub struct Hypotheses(FxHashMap<Axiom, Hypothesis>);

impl Hypotheses {
    pub fn new(embedding: &Embedding, assumptions: &[Assumption]) -> Result<Self> {
        let mut all = FxHashMap::default();
        for &assumption in assumptions {
            let axiom = embedding.theory().axiom(assumption).clone();
            let said = Reading::new(embedding).proposition((axiom.claim, Mode::Claim));
            let Proposition { statement, formula, proof } =
                said.map_err(|it| it.about(&axiom.name))?;
            let variables = embedding.variables(&[axiom.claim]);
            let used =
                embedding.locals_in(&[&embedding.terms(&variables)[..], &[statement]].concat());
            let mut locals = quantified(used, &variables);
            locals.retain(|local| *local >= Local::TypeVariable(0));
            let binders = embedding.locals(&locals);
            let local = embedding.suppose(assumption, embedding.lean.forall(&binders, statement));
            let holds = embedding.support(
                "suppose",
                &[statement, formula, proof, embedding.lean.apply(local, &binders)],
            );
            all.insert(axiom, Hypothesis { locals, holds });
        }
        Ok(Self(all))
    }

    pub fn holds(&self, axiom: &Axiom) -> Result<Expression> {
        self.0.get(axiom).map(|hypothesis| hypothesis.holds).ok_or(Fault::Unexpected)
    }

    /// Whether any speaks of the size of a value whose type it leaves open.
    pub fn are_sized(&self) -> bool {
        let mut locals = self.0.values().flat_map(|hypothesis| &hypothesis.locals);
        locals.any(|local| matches!(local, Local::Instance(_, Class::SizeOf)))
    }
}

/// A theorem, but for its name and its text.
struct Proved<'a> {
    assumptions: &'a [Assumption],
    variables: &'a [Term],
    statement: Expression,
    proof: Expression,
}

pub struct Statements<'a> {
    pub embedding: &'a Embedding,
    pub spelling: &'a Spelling,
    pub hypotheses: &'a Hypotheses,
    pub proofs: &'a Proofs<'a>,
}

impl<'a> Statements<'a> {
    fn theorem(
        &self,
        name: &Name,
        proved: Proved,
        say: impl FnOnce(&mut Printer<'a>) -> Result<String>,
    ) -> Result<String> {
        let embedding = self.embedding;
        let hypotheses: Vec<_> =
            proved.assumptions.iter().copied().map(Local::Hypothesis).collect();
        let parts = [
            embedding.locals(&hypotheses),
            embedding.terms(proved.variables),
            vec![proved.statement],
        ];
        let locals = quantified(embedding.locals_in(&parts.concat()), proved.variables);
        let number = embedding.conclusion(&locals, proved.statement, proved.proof)?;
        let mut printer = Printer::new(embedding, self.spelling, name);
        let (opaque, own) =
            locals.split_at(locals.partition_point(|local| *local < Local::TypeVariable(0)));
        let mut text = format!("theorem {name}{}", printer.binders(opaque));
        for &assumption in proved.assumptions {
            text += &format!("\n    ({})", self.hypothesis(name, assumption)?);
        }
        if !(proved.assumptions.is_empty() || own.is_empty()) {
            text += "\n   ";
        }
        let binders = printer.binders(own);
        Ok(format!("{text}{binders} :\n    {} :=\n  lemma% {number}\n\n", say(&mut printer)?))
    }

    fn hypothesis(&self, within: &Name, assumption: Assumption) -> Result<String> {
        let axiom = self.embedding.theory().axiom(assumption).clone();
        let mut printer = Printer::new(self.embedding, self.spelling, within);
        let binders = printer.forall(&self.hypotheses.0[&axiom].locals);
        let claim =
            printer.term(&Reading::new(self.embedding), (axiom.claim, Mode::Claim), None)?;
        Ok(format!("{} : {binders}{claim}", printer.parameter(Local::Hypothesis(assumption))))
    }

    /// That a function which is defined on a measure equals its body.
    pub fn equation(&self, name: &Name, function: Function) -> Result<String> {
        let embedding = self.embedding;
        let group = embedding.theory().group(function).cloned().ok_or(Fault::Unexpected)?;
        let definition =
            embedding.theory().definition(function).cloned().ok_or(Fault::Unexpected)?;
        let (body, reading) = (definition.body, Reading::of_body(embedding, &definition));
        let (call, printed) = (call(embedding, function)?, reading.value(body)?);
        let law = embedding.cite(&self.proofs.equation(function)?);
        let equation @ Equation { ty, left, right, .. } =
            embedding.chain(embedding.equation(call, body, law), embedding.symmetric(printed));
        let (statement, proof) = (embedding.equals(ty, left, right), embedding.proof(equation));
        let proved = Proved {
            assumptions: &group.assumptions,
            variables: &embedding.args(call),
            statement,
            proof,
        };
        self.theorem(name, proved, |printer| {
            let call = printer.settled(&reading, call)?;
            Ok(format!(
                "{call} = (\n      {})",
                printer.term(&reading, (body, Mode::Value), Some(6))?
            ))
        })
    }

    pub fn result(&self, name: &Name, finding: &Finding) -> Result<String> {
        let (embedding, reading) = (self.embedding, Reading::new(self.embedding));
        let mut claim = finding.claim;
        let hash = certes_certs::statement(&embedding.theory(), claim).hash;
        let mut comment = format!(
            "-- {} \"{}\", statement {hash}\n",
            finding.verdict.name(),
            printable(&finding.name)
        );
        if matches!(finding.verdict, Verdict::Refuted | Verdict::None) {
            claim = embedding.make(Op::Not, &[claim], Type::BOOL)?;
        }
        let holds = self
            .proofs
            .established(finding.theorem, embedding.substitute(claim, &finding.values)?)?;
        let (mut variables, mut witnesses) = (embedding.variables(&[claim]), Vec::new());
        if matches!(finding.verdict, Verdict::Found | Verdict::Refuted) {
            // New variables, since two of the old may become one at the types that are given.
            let mut renaming =
                Substitution { types: finding.values.types.clone(), terms: Bindings::new() };
            for variable in variables.drain(..) {
                let value = embedding.substitute(variable, &finding.values)?;
                let renamed = embedding
                    .fresh_variable(&embedding.variable_name(variable), embedding.type_of(value))?;
                renaming.terms.insert(variable, renamed);
                witnesses.push((renamed, value));
            }
            claim = embedding.substitute(claim, &renaming)?;
            comment += &self.values(name, &witnesses)?;
        }
        let (statement, proof) =
            self.exists(&witnesses, reading.proposition((claim, Mode::Claim))?, holds);
        let assumptions = embedding.theory().assumptions(finding.theorem).to_vec();
        let text = self.theorem(
            name,
            Proved { assumptions: &assumptions, variables: &variables, statement, proof },
            |printer| {
                let bound: Vec<_> = witnesses.iter().map(|it| Local::Variable(it.0)).collect();
                let binders = if bound.is_empty() {
                    String::new()
                } else {
                    format!("∃{},\n    ", printer.binders(&bound))
                };
                Ok(binders + &printer.term(&reading, (claim, Mode::Claim), Some(4))?)
            },
        )?;
        Ok(comment + &text)
    }

    /// That some values satisfy what is said, and its proof. `holds` is about these values.
    fn exists(
        &self,
        witnesses: &[(Term, Term)],
        said: Proposition,
        holds: Expression,
    ) -> (Expression, Expression) {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        let values: Vec<_> = witnesses
            .iter()
            .map(|&(key, value)| (embedding.term(key), embedding.term(value)))
            .collect();
        let conclude = embedding.support("conclude", &[said.statement, said.formula, said.proof]);
        let (mut statement, mut proof) =
            (said.statement, lean.apply(lean.replace(conclude, &values), &[holds]));
        for (&(variable, _), &(local, value)) in witnesses.iter().zip(&values).rev() {
            let (ty, property) =
                (embedding.ty(embedding.type_of(variable)), lean.lambda(&[local], statement));
            proof = embedding.core(
                "Exists.intro",
                &[1],
                &[ty, lean.replace(property, &values), value, proof],
            );
            statement = embedding.core("Exists", &[1], &[ty, property]);
        }
        (statement, proof)
    }

    /// A comment with the values, if they are small.
    fn values(&self, within: &Name, witnesses: &[(Term, Term)]) -> Result<String> {
        let values: Vec<_> = witnesses.iter().map(|witness| witness.1).collect();
        if values.is_empty() || self.embedding.subterms(&values).len() > LARGEST_SHOWN {
            return Ok(String::new());
        }
        let (mut printer, reading) =
            (Printer::new(self.embedding, self.spelling, within), Reading::new(self.embedding));
        let names: Vec<_> = witnesses.iter().map(|witness| printer.variable(witness.0)).collect();
        let line = |(name, value)| {
            Ok(format!("-- at {name} = {}\n", printer.term(&reading, (value, Mode::Value), None)?))
        };
        names.into_iter().zip(values).map(line).collect()
    }
}
