//! Macros such as `let*`, which call a lambda once. The lambda's body is lowered in place, since
//! lifting it only to inline it again would make a chain of them quadratic.

use certes_kernel::{self as kernel, Op, Term, Theory};
use rustc_hash::FxHashMap;

use super::Lower;
use crate::iml::check::typed::{Kind, Typed};
use crate::iml::error::{At, Result};
use crate::iml::scope::{Meaning, Template};

/// A macro in two parts, each over its other parameters.
struct Parts {
    /// What it gives to the function.
    argument: Template,
    /// What it makes of the function's result, which is one more parameter.
    context: Template,
}

/// None unless the macro's only use of its last parameter is one call.
fn split(theory: &mut Theory, template: &Template) -> Option<Parts> {
    let (&function, others) = template.parameters.split_last()?;
    let terms = theory.subterms(&[template.body]);
    let mut users = terms.iter().filter(|&&term| theory.args(term).contains(&function));
    let (&call, None) = (users.next()?, users.next()) else { return None };
    if theory.op(call) != Op::Apply || theory.args(call)[0] != function {
        return None;
    }
    let argument = Template::new(others.to_vec(), theory.args(call)[1]);
    let result = theory.variable("the result", theory.type_of(call)).ok()?;
    let mut replaced = FxHashMap::default();
    for term in terms {
        let arguments: Vec<_> = theory.args(term).iter().map(|it| replaced[it]).collect();
        let rebuilt = theory.term(theory.op(term), &arguments, theory.type_of(term)).ok()?;
        replaced.insert(term, if term == call { result } else { rebuilt });
    }
    let parameters = [others, &[result]].concat();
    Some(Parts { argument, context: Template::new(parameters, replaced[&template.body]) })
}

impl Lower<'_> {
    /// The application, if it is of a lambda, or of such a macro to a lambda of one parameter.
    pub(super) fn continued(
        &mut self,
        function: &Typed,
        arguments: &[Typed],
        ty: kernel::Type,
    ) -> Result<Option<Term>> {
        if let Kind::Function(patterns, body) = &function.kind
            && patterns.len() == arguments.len()
        {
            let (arguments, outer) = (self.terms(arguments)?, self.defaults.len());
            for (pattern, &argument) in patterns.iter().zip(&arguments) {
                self.bind(pattern, argument)?;
            }
            let body = self.body(body, outer)?;
            return self.after(&arguments, body, function.span).map(Some);
        }
        if let Kind::Global(value) = &function.kind
            && let Meaning::Inline(template) = &value.meaning
            && template.parameters.len() == arguments.len()
            && self.twin_for(value, &[]).is_none()
            && let Some((lambda, others)) = arguments.split_last()
            && let Kind::Function(patterns, body) = &lambda.kind
            && let [pattern] = &patterns[..]
            && let Some(Parts { argument, context }) = split(self.theory(), template)
        {
            let (mut given, span) = (self.terms(others)?, function.span);
            let domain = self.ty(&pattern.ty, span)?;
            let argument = self.rewriter.expand(self.host.theory(), &argument, &given, domain);
            let (argument, outer) = (argument.at(span)?, self.defaults.len());
            self.bind(pattern, argument)?;
            let body = self.body(body, outer)?;
            given.push(self.after(&[argument], body, span)?);
            let term = self.rewriter.expand(self.host.theory(), &context, &given, ty).at(span)?;
            return self.after(&given[..others.len()], term, span).map(Some);
        }
        Ok(None)
    }
}
