//! Builders for code whose terms are well-typed by construction. They panic on an ill-typed term,
//! which is a bug in the caller; what comes from users goes through `Theory::term` instead.

use certes_kernel::*;

/// Runs `job` with that much kernel fuel, for rules whose cost the caller cannot foresee.
pub fn with_fuel<T>(theory: &mut Theory, fuel: u64, job: impl FnOnce(&mut Theory) -> T) -> T {
    let before = theory.fuel();
    theory.set_fuel(fuel.min(before));
    let result = job(theory);
    theory.set_fuel(before);
    result
}

pub trait Build {
    fn theory(&mut self) -> &mut Theory;

    #[track_caller]
    fn build(&mut self, op: Op, args: &[Term], ty: Type) -> Term {
        self.theory().term(op, args, ty).expect("the term is well-typed")
    }

    /// The same operator and type on other arguments.
    #[track_caller]
    fn rebuild(&mut self, term: Term, args: &[Term]) -> Term {
        let node = self.theory().node(term);
        let (op, ty, same) = (node.op, node.ty, *node.args == *args);
        if same { term } else { self.build(op, args, ty) }
    }

    #[track_caller]
    fn instance(&mut self, term: Term, substitution: &Substitution) -> Term {
        self.theory().substitute(term, substitution).expect("the substitution respects types")
    }

    fn var(&mut self, name: &str, ty: Type) -> Term {
        self.theory().variable(name, ty).expect("the type is of this theory")
    }

    fn int(&mut self, value: i64) -> Term {
        self.constant(value.into(), Type::INT)
    }

    #[track_caller]
    fn constant(&mut self, value: Number, ty: Type) -> Term {
        self.theory().numeral(value, ty).expect("the number fits its type")
    }

    /// Cancels a double negation, and negates constants.
    #[track_caller]
    fn not(&mut self, term: Term) -> Term {
        let literal = self.theory().literal(term);
        self.term_of(!literal)
    }

    fn term_of(&mut self, literal: Literal) -> Term {
        match literal {
            Literal::FALSE => Term::FALSE,
            _ if literal.is_positive() => literal.atom(),
            _ => self.build(Op::Not, &[literal.atom()], Type::BOOL),
        }
    }

    /// `true` for no operand, and the operand itself for one.
    #[track_caller]
    fn and(&mut self, operands: &[Term]) -> Term {
        match operands {
            [] => Term::TRUE,
            [only] => *only,
            _ => self.build(Op::And, operands, Type::BOOL),
        }
    }

    /// `false` for no operand, and the operand itself for one.
    #[track_caller]
    fn or(&mut self, operands: &[Term]) -> Term {
        match operands {
            [] => Term::FALSE,
            [only] => *only,
            _ => self.build(Op::Or, operands, Type::BOOL),
        }
    }

    /// `not premise || conclusion`, which is how `==>` is read and printed.
    #[track_caller]
    fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let denied = self.build(Op::Not, &[premise], Type::BOOL);
        self.or(&[denied, conclusion])
    }

    /// The disjunction of a clause's literals.
    fn disjunction(&mut self, clause: &[Literal]) -> Term {
        let operands: Vec<_> = clause.iter().map(|&literal| self.term_of(literal)).collect();
        self.or(&operands)
    }

    #[track_caller]
    fn equal(&mut self, left: Term, right: Term) -> Term {
        self.build(Op::Equal, &[left, right], Type::BOOL)
    }

    #[track_caller]
    fn less(&mut self, left: Term, right: Term) -> Term {
        self.build(Op::Less, &[left, right], Type::BOOL)
    }

    #[track_caller]
    fn less_equal(&mut self, left: Term, right: Term) -> Term {
        self.build(Op::LessEqual, &[left, right], Type::BOOL)
    }

    #[track_caller]
    fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let ty = self.theory().type_of(then);
        self.build(Op::If, &[condition, then, otherwise], ty)
    }

    /// An operator whose result has the type of its first argument: `+`, `*`, `-`, `/`, `mod`.
    #[track_caller]
    fn arithmetic_term(&mut self, op: Op, args: &[Term]) -> Term {
        let ty = self.theory().type_of(args[0]);
        self.build(op, args, ty)
    }

    #[track_caller]
    fn test(&mut self, constructor: Constructor, term: Term) -> Term {
        self.build(Op::Test(constructor), &[term], Type::BOOL)
    }

    #[track_caller]
    fn select(&mut self, constructor: Constructor, field: u32, term: Term) -> Term {
        let theory = self.theory();
        let ty = theory.field_type(constructor, field, theory.type_of(term));
        self.build(Op::Select(constructor, field), &[term], ty.expect("the field exists"))
    }

    fn size(&mut self, term: Term) -> Term {
        self.build(Op::Size, &[term], Type::INT)
    }

    #[track_caller]
    fn apply(&mut self, function: Term, argument: Term) -> Term {
        let theory = self.theory();
        let range = theory.shape(theory.type_of(function)).arguments()[1];
        self.build(Op::Apply, &[function, argument], range)
    }

    /// The function on its own parameters.
    fn generic_call(&mut self, function: Function) -> Term {
        let Declaration { parameters, result, .. } = self.theory().function(function).clone();
        self.build(Op::Call(function), &parameters, result)
    }

    /// The body of a defined function at a call with all its arguments. An operation on words
    /// gives none: the solver knows its meaning, and its body would only bury that.
    fn unfolded(&mut self, call: Term) -> Option<Term> {
        let theory = self.theory();
        let Op::Call(function) = theory.op(call) else { return None };
        let is_open = crate::words::of_function(theory, function).is_none();
        let body = theory.definition(function).filter(|_| is_open)?.body;
        let instance = theory.call_instance(call)?.ok()?;
        theory.substitute(body, &instance).ok()
    }
}

impl Build for Theory {
    fn theory(&mut self) -> &mut Theory {
        self
    }
}
