//! Puts the file together: support, types, functions, lemmas, theorems and the check of axioms.

use crate::certificate::Certificate;
use crate::embedding::{Embedding, Freedom, Kind, Local, Parameter};
use crate::functions::{Functions, is_opaque};
use crate::names::{Name, Names};
use crate::rules::Proofs;
use crate::source::{self, Spelling, open_name};
use crate::statements::{Hypotheses, Statements};
use crate::{Fault, Result};
use certes_kernel::{Assumption, Function, Theorem};

/// Each part of the support library, after the words in the rest of the file that call for it.
const SUPPORT: [(&[&str], &str); 6] = [
    (&[""], include_str!("../support/Logic.lean")),
    (&[""], include_str!("../support/Integers.lean")),
    (&["Certes.Ord"], include_str!("../support/Order.lean")),
    (&["Certes.real."], include_str!("../support/Reals.lean")),
    (&["Certes.Ordinal", "Certes.Order.ordinal"], include_str!("../support/Ordinals.lean")),
    (&[""], include_str!("../support/Reader.lean")),
];

/// A certificate's symbols and assumptions, named and defined.
struct Model {
    embedding: Embedding,
    spelling: Spelling,
    /// One for each result.
    theorems: Vec<Name>,
    functions: Functions,
    hypotheses: Hypotheses,
}

impl Model {
    fn new(
        certificate: &Certificate,
        namespace: &str,
        assumptions: &[Assumption],
        freedom: Freedom,
    ) -> Result<Self> {
        let (theory, mut names) = (&certificate.theory, Names::new(namespace));
        let theorems =
            certificate.results.iter().map(|result| names.theorem(&result.name)).collect();
        let open = freedom.open.clone().unwrap_or_default();
        let embedding = Embedding::new(theory.clone(), names, freedom, &certificate.hash);
        let (mut spelling, mut parameters) = (Spelling::default(), Vec::new());
        for datatype in
            theory.datatypes().filter(|&it| embedding.rendering(it).kind == Kind::Opaque)
        {
            parameters.push((Local::OpaqueType(datatype), theory.datatype(datatype).name.clone()));
        }
        for function in theory.functions() {
            let name = theory.function(function).name.clone();
            let name = match function {
                Function::ORDINAL_LESS => Name::fixed("Certes.Ordinal.less"),
                Function::ORDINAL_IS_VALID => Name::fixed("Certes.Ordinal.valid"),
                _ if is_opaque(theory, function) => {
                    parameters.push((Local::Parameter(Parameter::Opaque(function)), name));
                    continue;
                }
                _ => embedding.names.borrow_mut().symbol(&name),
            };
            spelling.functions.insert(function, name);
        }
        parameters.extend(
            open.into_iter()
                .map(|it| (Local::Parameter(Parameter::Open(it)), open_name(&embedding, it))),
        );
        parameters.extend(
            assumptions.iter().map(|&it| (Local::Hypothesis(it), theory.axiom(it).name.clone())),
        );
        for (local, name) in parameters {
            spelling.parameters.insert(local, embedding.names.borrow_mut().parameter(&name));
        }
        let functions = Functions::define(&embedding, &spelling)?;
        let hypotheses = Hypotheses::new(&embedding, assumptions)?;
        Ok(Self { embedding, spelling, theorems, functions, hypotheses })
    }

    /// An assumption such as `1 / 0 = 7` would be false of Lean's own values, and a theorem that
    /// rests on it empty. So the assumptions are first stated with every open value a parameter,
    /// to see which they mention.
    fn freedom(certificate: &Certificate, assumptions: &[Assumption]) -> Result<Freedom> {
        if assumptions.is_empty() {
            return Ok(Freedom { open: Some([].into()), sized: false });
        }
        let Self { embedding, hypotheses, .. } =
            Self::new(certificate, "", assumptions, Freedom::default())?;
        let stated: Vec<_> =
            assumptions.iter().map(|&it| embedding.local(Local::Hypothesis(it))).collect();
        let open = embedding.locals_in(&stated).into_iter().filter_map(|local| match local {
            Local::Parameter(Parameter::Open(value)) => Some(value),
            _ => None,
        });
        Ok(Freedom { open: Some(open.collect()), sized: hypotheses.are_sized() })
    }

    /// The text of the theorems, and their names.
    fn theorems(&self, certificate: &Certificate) -> Result<(String, Vec<Name>)> {
        let Self { embedding, spelling, functions, hypotheses, .. } = self;
        let (mut proofs, cited) =
            (Proofs::new(embedding, functions, hypotheses), certificate.cited());
        // Steps stand just before the first thing that needs them.
        let blame = |(step, fault): (Theorem, Fault)| {
            let later = cited.iter().filter(|(cited, _)| cited.index() >= step.index());
            fault.about(
                later
                    .min_by_key(|(cited, _)| cited.index())
                    .map_or("a step that no result needs", |it| it.1),
            )
        };
        proofs.prove(&certificate.steps, cited.iter().map(|it| it.0).collect()).map_err(blame)?;
        let statements = Statements { embedding, spelling, hypotheses, proofs: &proofs };
        let (mut text, mut names) = (String::new(), self.theorems.clone());
        for function in certificate.theory.functions() {
            if functions.measured.contains_key(&function) {
                let name = embedding
                    .names
                    .borrow_mut()
                    .declare(spelling.functions[&function].clone(), "equation");
                let equation = statements.equation(&name, function);
                text += &equation
                    .map_err(|fault| fault.about(&certificate.theory.function(function).name))?;
                names.push(name);
            }
        }
        for (name, result) in self.theorems.iter().zip(&certificate.results) {
            text += &statements.result(name, result).map_err(|fault| fault.about(&result.name))?;
        }
        Ok((text, names))
    }
}

pub fn write(certificate: &Certificate, namespace: &str) -> Result<String> {
    let assumptions = certificate.assumptions();
    let model = Model::new(
        certificate,
        namespace,
        &assumptions,
        Model::freedom(certificate, &assumptions)?,
    )?;
    let (theorems, names) = model.theorems(certificate)?;
    let Model { embedding, spelling, functions, .. } = model;
    let datatypes = source::datatypes(&embedding, &spelling)?;
    let (decisions, section) =
        (source::decisions(&embedding, &spelling), source::section(&embedding));
    let names: String = names
        .iter()
        .map(|name| format!("  have _ := @{}\n", embedding.names.borrow().absolute(name)))
        .collect();
    let (functions, lemmas) = (functions.text, embedding.finish());
    let is_mentioned = |word: &&str| {
        [&datatypes, &functions, &lemmas, &theorems].iter().any(|it| it.contains(word))
    };
    let parts = SUPPORT.iter().filter(|(words, _)| words.iter().any(is_mentioned));
    let support = parts.map(|part| part.1).collect::<Vec<_>>().join("\n");
    Ok(format!(
        include_str!("../support/template.txt"),
        hash = certificate.hash,
        namespace = namespace,
        support = support,
        section = section,
        definitions = datatypes + &functions,
        lemmas = decisions + &lemmas,
        theorems = theorems,
        names = names,
    ))
}
