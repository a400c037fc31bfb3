//! A lowered goal as IML text, for `certes lower`.

use super::program::{Program, type_name};
use certes_base::{Build, Inspect, escape, names, show};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// The types and functions that a claim reaches, monomorphic and specialised, then the claim.
pub fn lower(theory: &mut Theory, name: &str, claim: Term) -> String {
    listing(&mut theory.fork(), name, claim)
        .unwrap_or_else(|error| format!("(* this goal cannot be lowered: {error} *)\n"))
}

fn listing(theory: &mut Theory, name: &str, claim: Term) -> Result<String> {
    let mut program = Program::new(theory);
    let claim = program.term(claim)?;
    let Program { functions, types, .. } = program;
    let mut printer = Printer { theory, types: &types, renamed: FxHashMap::default(), fields: 0 };
    let mut lines = types.iter().map(|&ty| printer.datatype(ty)).collect::<Result<Vec<_>>>()?;
    // A group stays open until the last function that it has called ahead is reached.
    let mut open_until = 0;
    for (position, &(function, body)) in functions.iter().enumerate() {
        let Declaration { name, parameters, result } = printer.theory.function(function).clone();
        let callees = printer.theory.reachable_functions(body.as_slice());
        let last = functions.iter().rposition(|entry| callees.contains(&entry.0));
        let keyword = match last {
            _ if position < open_until => "and",
            Some(last) if last >= position => "let rec",
            _ => "let",
        };
        open_until = open_until.max(last.map_or(0, |last| last + 1));
        lines.push(printer.definition(&format!("{keyword} {name}"), &parameters, result, body)?);
    }
    let variables = printer.theory.variables(&[claim]);
    lines.push(printer.definition(
        &format!("theorem {}", escape(name)),
        &variables,
        Type::BOOL,
        Some(claim),
    )?);
    Ok(lines.join("\n") + "\n")
}

struct Printer<'a> {
    theory: &'a mut Theory,
    types: &'a [Type],
    /// Within a case of a `match`, the variables for fields; and terms already renamed.
    renamed: FxHashMap<Term, Term>,
    fields: usize,
}

impl Printer<'_> {
    fn sort(&self, ty: Type) -> String {
        match self.theory.shape(ty) {
            Shape::Arrow([domain, range]) => {
                format!("({} -> {})", self.sort(*domain), self.sort(*range))
            }
            _ => type_name(self.theory, ty),
        }
    }

    /// `Cons_int` for `::` at `int list`.
    fn constructor(&self, constructor: Constructor, ty: Type) -> String {
        let stem = match self.theory.variant(constructor).map_or("", |variant| &variant.name) {
            names::NIL => "Nil".into(),
            names::CONS => "Cons".into(),
            names::TUPLE => "Tuple".into(),
            names::RECORD | names::STRING => {
                format!("Make_{}", escape(&self.theory.datatype(constructor.datatype).name))
            }
            name => escape(name),
        };
        let arguments =
            self.theory.shape(ty).arguments().iter().map(|&ty| type_name(self.theory, ty));
        [stem].into_iter().chain(arguments).collect::<Vec<_>>().join("_")
    }

    fn datatype(&mut self, ty: Type) -> Result<String> {
        let mut variants = Vec::new();
        for constructor in self.theory.constructors(ty) {
            let fields = self.theory.field_types(constructor, ty)?;
            let fields: Vec<_> = fields.into_iter().map(|field| self.sort(field)).collect();
            let of = if fields.is_empty() { "" } else { " of " };
            variants.push(format!(
                "{}{of}{}",
                self.constructor(constructor, ty),
                fields.join(" * ")
            ));
        }
        let earlier = self.types.iter().take_while(|&&earlier| earlier != ty);
        let keyword = if earlier.into_iter().any(|&earlier| self.holds(earlier, ty)) {
            "and"
        } else {
            "type"
        };
        let equals = if variants.is_empty() { "" } else { " = " };
        Ok(format!("{keyword} {}{equals}{}", self.sort(ty), variants.join(" | ")))
    }

    fn holds(&mut self, whole: Type, part: Type) -> bool {
        let mut constructors = self.theory.constructors(whole).into_iter();
        constructors.any(|each| {
            self.theory.field_types(each, whole).is_ok_and(|fields| fields.contains(&part))
        })
    }

    fn definition(
        &mut self,
        header: &str,
        parameters: &[Term],
        result: Type,
        body: Option<Term>,
    ) -> Result<String> {
        let mut text = header.to_owned();
        for &parameter in parameters {
            text += &format!(
                " ({} : {})",
                show(self.theory, parameter),
                self.sort(self.theory.type_of(parameter))
            );
        }
        self.fields = 0;
        let body = body.map_or(Ok("() [@@opaque]".into()), |body| self.cases(body, 1))?;
        Ok(format!("{text} : {} =\n  {body}", self.sort(result)))
    }

    /// A chain of tests on one value, as a `match`.
    fn cases(&mut self, mut body: Term, depth: usize) -> Result<String> {
        let Some((_, subject)) = self.tested(body) else { return self.text(body) };
        let mut remaining = self.theory.constructors(self.theory.type_of(subject));
        let mut lines = vec![format!("match {} with", self.text(subject)?)];
        while let Some((constructor, _)) = self.tested(body).filter(|test| test.1 == subject) {
            remaining.retain(|&other| other != constructor);
            lines.push(self.case(Some(constructor), subject, self.theory.args(body)[1], depth)?);
            body = self.theory.args(body)[2];
        }
        lines.push(self.case(
            remaining.pop().filter(|_| remaining.is_empty()),
            subject,
            body,
            depth,
        )?);
        let text = lines.join(&format!("\n{}", "  ".repeat(depth)));
        Ok(if depth == 1 { text } else { format!("({text})") })
    }

    /// Sharing can make nested cases exponentially long, so they end after a page or so of fields.
    fn tested(&self, body: Term) -> Option<(Constructor, Term)> {
        const MAX_FIELDS: usize = 1_000;
        let (Op::If, &[condition, ..]) = (self.theory.op(body), self.theory.args(body)) else {
            return None;
        };
        let Op::Test(constructor) = self.theory.op(condition) else { return None };
        (self.fields < MAX_FIELDS).then(|| (constructor, self.theory.args(condition)[0]))
    }

    fn case(
        &mut self,
        constructor: Option<Constructor>,
        subject: Term,
        body: Term,
        depth: usize,
    ) -> Result<String> {
        let (outer, ty) = (self.renamed.clone(), self.theory.type_of(subject));
        let mut pattern = "_".to_owned();
        if let Some(constructor) = constructor {
            let mut variables = Vec::new();
            for (field, field_type) in (0..).zip(self.theory.field_types(constructor, ty)?) {
                self.fields += 1;
                let variable = self.theory.var(&format!("x'{}", self.fields), field_type);
                self.renamed.insert(self.theory.select(constructor, field, subject), variable);
                variables.push(variable);
            }
            pattern = self.construction(constructor, ty, &variables);
        }
        let text = self.cases(body, depth + 1)?;
        self.renamed = outer;
        Ok(format!("| {pattern} -> {text}"))
    }

    fn construction(&self, constructor: Constructor, ty: Type, fields: &[Term]) -> String {
        let (name, fields) = (
            self.constructor(constructor, ty),
            fields.iter().map(|&field| show(self.theory, field)),
        );
        let fields: Vec<_> = fields.collect();
        if fields.is_empty() { name } else { format!("{name} ({})", fields.join(", ")) }
    }

    fn text(&mut self, term: Term) -> Result<String> {
        let mut done = self.renamed.clone();
        for part in self.theory.subterms(&[term]) {
            if !done.contains_key(&part) {
                let arguments: Vec<_> =
                    self.theory.args(part).iter().map(|argument| done[argument]).collect();
                done.insert(part, self.rename(part, &arguments)?);
            }
        }
        Ok(show(self.theory, done[&term]))
    }

    /// The term on other arguments, with a function in place of an operator of a datatype, so that
    /// it is printed under the name of its copy.
    fn rename(&mut self, term: Term, arguments: &[Term]) -> Result<Term> {
        let ty = self.theory.type_of(term);
        let of = arguments.first().map_or(ty, |&subject| self.theory.type_of(subject));
        let name = match self.theory.op(term) {
            Op::Construct(constructor) => self.constructor(constructor, ty),
            Op::Test(constructor) => format!("is_{}", self.constructor(constructor, of)),
            Op::Select(constructor, field) => {
                format!("{}.{field}", self.constructor(constructor, of))
            }
            _ => return Ok(self.theory.rebuild(term, arguments)),
        };
        if let (Op::Construct(_), [_, _, ..]) = (self.theory.op(term), arguments) {
            let fields: Vec<_> = arguments.iter().map(|&field| show(self.theory, field)).collect();
            let tuple = self.theory.var(&format!("({})", fields.join(", ")), Type::BOOL);
            return self.named(&name, &[tuple], ty);
        }
        self.named(&name, arguments, ty)
    }

    fn named(&mut self, name: &str, arguments: &[Term], ty: Type) -> Result<Term> {
        let parameters: Vec<_> = arguments
            .iter()
            .map(|&argument| self.theory.var("x", self.theory.type_of(argument)))
            .collect();
        let function = self.theory.declare_function(name, &parameters, ty)?;
        self.theory.term(Op::Call(function), arguments, ty)
    }
}
