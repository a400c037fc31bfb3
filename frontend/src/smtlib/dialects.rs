//! What scripts for other solvers use beside SMT-LIB 2.6: sort parameters that belong to a whole
//! command, and Z3's own sorts and operators.

use super::scope::Sort;
use super::syntax::{self, Expression};
use super::terms::Context;
use super::{Reader, survey};
use crate::iml::error::{Error, Result};
use certes_base::Build;
use certes_kernel::{Op, Term, Type};

const LIST: &str = "(declare-datatype List (par (T) ((nil) (insert (head T) (tail (List T))))))";
/// A power is written out as a product.
const MAX_EXPONENT: usize = 1_024;

impl<'a> Reader<'a, '_> {
    pub(super) fn declare_sort_parameter(&mut self, name: &Expression<'a>) -> Result<()> {
        self.sorts.bind(self.new_sort_name(name)?, Sort::Parameter);
        Ok(())
    }

    /// Notes the sort parameters of a whole command: those of the `par` that TIP once put around a
    /// definition, and those of `declare-sort-parameter` that it mentions.
    pub(super) fn note_command_sorts(&mut self, command: &Expression<'a>) {
        let Some((head, sorts, _)) = survey::command_parts(command) else { return };
        let mut names: Vec<_> = sorts.iter().filter_map(Expression::as_symbol).collect();
        // These have lists of parameters, whose length is the arity of a sort.
        let defines_sort = head == "define-sort" || head.starts_with("declare-datatype");
        for name in command.descendants().filter_map(Expression::as_symbol) {
            let is_parameter = matches!(self.sorts.get(name), Some(Sort::Parameter));
            if is_parameter && !defines_sort && !names.contains(&name) {
                names.push(name);
            }
        }
        self.command_sorts = names;
    }

    /// Declares Z3's `List` for a command that failed for want of it, and tells whether it did.
    pub(super) fn supply_list(
        &mut self,
        command: &Expression<'a>,
        sorts: usize,
        symbols: usize,
    ) -> bool {
        if !self.command.lacks_list || survey::bound_names(command).0.contains(&"List") {
            return false;
        }
        self.sorts.restore(sorts);
        self.symbols.restore(symbols);
        self.command_sorts.clear();
        let (declaration, _) = syntax::parse(LIST);
        let is_declared = self.execute(&declaration[0]).is_ok();
        self.sort_parameters.restore(0);
        is_declared
    }

    /// Z3's `rem`, which has the sign of the divisor.
    pub(super) fn remainder(&mut self, operands: &[Term]) -> Term {
        let (modulus, zero) = (self.arithmetic_term(Op::Modulo, operands), self.int(0));
        let (is_negative, negated) = (self.less(operands[1], zero), self.negate(modulus));
        self.ite(is_negative, negated, modulus)
    }

    /// `^`, where the exponent is a positive numeral.
    pub(super) fn power(&mut self, base: Term, exponent: &Expression<'a>) -> Result<Term> {
        let value = self.term(exponent, Context::of(Type::INT))?;
        let count = self.theory().number(value).and_then(|it| it.to_string().parse().ok());
        match count {
            Some(1) => Ok(base),
            Some(count @ 2..=MAX_EXPONENT) => {
                Ok(self.arithmetic_term(Op::Multiply, &vec![base; count]))
            }
            _ => {
                let message = format!("an exponent must be a numeral from 1 to {MAX_EXPONENT}");
                Err(Error::new(exponent.span, message).help("define other powers by recursion"))
            }
        }
    }
}
