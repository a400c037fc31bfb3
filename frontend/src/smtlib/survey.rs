//! A look at the whole script before it is read: the order of its commands, and which declared
//! symbols cannot be variables.

use super::quantifiers::acting;
use super::syntax::{Expression, Form};
use certes_base::quantifiers::Quantifier;
use rustc_hash::{FxHashMap, FxHashSet};

/// Drops what follows `exit`, and puts each `prove` after the `assert`s that directly follow it,
/// which is where TIP lists a problem's lemmas.
pub fn arrange(commands: &mut Vec<Expression>) {
    let is = |command: &Expression, name| command.call().is_some_and(|(head, _)| head == name);
    if let Some(exit) = commands.iter().position(|command| is(command, "exit")) {
        commands.truncate(exit + 1);
    }
    for next in 1..commands.len() {
        if is(&commands[next - 1], "prove") && is(&commands[next], "assert") {
            commands.swap(next - 1, next);
        }
    }
}

/// The names that universal assertions and polymorphic declarations reach, through definitions
/// too. An axiom would hold for all values of a variable, so these must be constants. Scopes are
/// ignored: a needless constant changes no meaning.
pub fn rigid_names<'a>(commands: &[Expression<'a>]) -> FxHashSet<&'a str> {
    let parameter = |command: &Expression<'a>| match command.call()? {
        ("declare-sort-parameter" | "declare-type-var", [name]) => name.as_symbol(),
        _ => None,
    };
    let parameters: FxHashSet<_> = commands.iter().filter_map(parameter).collect();
    let mut pending: Vec<_> = commands.iter().filter(|it| is_rigid(it, &parameters)).collect();
    let mut rigid = FxHashSet::default();
    if pending.is_empty() {
        return rigid;
    }
    // Beside an axiom, an assertion with quantifiers inside becomes one too.
    let has_inner_quantifier = |command: &&Expression| match command.call() {
        Some(("assert", [formula])) => {
            let binds = |it: &Expression| matches!(it.construct(), Some(("forall" | "exists", [list, _])) if !list.items().is_empty());
            prefix(formula).is_none() && formula.descendants().any(binds)
        }
        _ => false,
    };
    pending.extend(commands.iter().filter(has_inner_quantifier));
    let mut origins: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (position, command) in commands.iter().enumerate() {
        let (sorts, symbols) = bound_names(command);
        for name in sorts.into_iter().chain(symbols) {
            origins.entry(name).or_default().push(position);
        }
    }
    let mut visited = FxHashSet::default();
    while let Some(command) = pending.pop() {
        for name in command.descendants().filter_map(Expression::as_symbol) {
            let name =
                name.strip_prefix("is-").filter(|_| !origins.contains_key(name)).unwrap_or(name);
            if rigid.insert(name) {
                let origins = origins.get(name).into_iter().flatten();
                pending.extend(origins.filter(|&&at| visited.insert(at)).map(|&at| &commands[at]));
            }
        }
    }
    rigid
}

/// No name is rigid in a script that has no such command.
pub fn may_make_rigid(command: &Expression) -> bool {
    let words = ["forall", "exists", "par", "declare-sort-parameter", "declare-type-var"];
    command.descendants().filter_map(Expression::as_symbol).any(|name| words.contains(&name))
}

fn is_rigid(command: &Expression, sort_parameters: &FxHashSet<&str>) -> bool {
    let is_written_so = match command_parts(command) {
        Some(("assert", _, [formula])) => {
            is_parametric(formula)
                || prefix(formula) == Some(Quantifier::Forall)
                || looks_universal(formula, true)
        }
        Some(("declare-fun" | "declare-const", sorts, rest)) => {
            !sorts.is_empty() || matches!(rest, [_, signature] if is_parametric(signature))
        }
        _ => return false,
    };
    let mut names = command.descendants().filter_map(Expression::as_symbol);
    is_written_so || (!sort_parameters.is_empty() && names.any(|it| sort_parameters.contains(it)))
}

/// Whether a `forall` that is no quantifier stands where a universal one would: a function of that
/// name, or one with no variables. Stored statement hashes have constants for the symbols there.
fn looks_universal(formula: &Expression, positive: bool) -> bool {
    match formula.call() {
        Some((word @ ("forall" | "exists"), rest))
            if positive == (word == "forall")
                && (formula.construct().is_none()
                    || rest.first().is_some_and(|it| it.items().is_empty())) =>
        {
            true
        }
        Some(("not", [operand])) => looks_universal(operand, !positive),
        Some(("=>" | "implies", [premises @ .., conclusion])) => {
            premises.iter().any(|premise| looks_universal(premise, !positive))
                || looks_universal(conclusion, positive)
        }
        _ => formula.items().iter().any(|item| looks_universal(item, positive)),
    }
}

/// A command's name, sort parameters and arguments. TIP once wrote `(define-fun (par (a) (f ..)))`.
pub fn command_parts<'a, 'e>(
    command: &'e Expression<'a>,
) -> Option<(&'a str, &'e [Expression<'a>], &'e [Expression<'a>])> {
    Some(match command.call()? {
        (head, [only])
            if head.starts_with("de") && only.construct().is_some_and(|it| it.0 == "par") =>
        {
            (head, only.parametric().0, only.parametric().1.items())
        }
        (head, arguments) => (head, &[], arguments),
    })
}

fn is_parametric(expression: &Expression) -> bool {
    !expression.parametric().0.is_empty()
}

/// The kind of quantifier that moves to the front of an assertion. Existential ones go first, so that
/// a counterexample gives their values.
pub fn prefix(assertion: &Expression) -> Option<Quantifier> {
    let (mut pending, mut found) = (vec![(assertion, true)], None);
    while let Some((formula, asserted)) = pending.pop() {
        let (denied, kept): (&[_], &[_]) = match (formula.construct(), formula.call()) {
            (Some((binder @ ("forall" | "exists"), [variables, body])), _) => {
                let written =
                    if binder == "forall" { Quantifier::Forall } else { Quantifier::Exists };
                if variables.items().is_empty() {
                    pending.push((body, asserted));
                } else if acting(written, asserted) == Quantifier::Exists {
                    return Some(Quantifier::Exists);
                } else {
                    found = Some(Quantifier::Forall);
                }
                continue;
            }
            (Some(("match", [_, cases @ ..])), _) => {
                let bodies = match_cases(cases).iter().filter_map(|case| case.items().last());
                pending.extend(bodies.map(|body| (body, asserted)));
                continue;
            }
            (Some(("let", [_, body]) | ("!", [body, ..])), _) => (&[], std::slice::from_ref(body)),
            (_, Some(("not", operands))) => (operands, &[]),
            (_, Some(("and" | "or", operands) | ("ite" | "if", [_, operands @ ..]))) => {
                (&[], operands)
            }
            (_, Some(("=>" | "implies", operands @ [_, ..]))) => {
                operands.split_at(operands.len() - 1)
            }
            _ => continue,
        };
        pending.extend(denied.iter().map(|operand| (operand, !asserted)));
        pending.extend(kept.iter().map(|operand| (operand, asserted)));
    }
    found
}

/// The cases among what follows the subject of a `match`: one list of `(pattern term)`, or as TIP
/// once wrote them, `(case pattern term)` for each.
pub fn match_cases<'a, 'e>(rest: &'e [Expression<'a>]) -> &'e [Expression<'a>] {
    match rest {
        [list] if !matches!(list.call(), Some(("case", _))) => list.items(),
        _ => rest,
    }
}

/// The sorts and the other symbols that a command sets out to bind.
pub fn bound_names<'a>(command: &Expression<'a>) -> (Vec<&'a str>, Vec<&'a str>) {
    let head = |item: &Expression<'a>| item.as_symbol().or(item.call().map(|(name, _)| name));
    let heads = |list: &Expression<'a>| list.items().iter().filter_map(head).collect::<Vec<_>>();
    let members = |variants: &[Expression<'a>]| -> Vec<_> {
        let constructors = variants.iter().filter_map(Expression::as_symbol);
        constructors.chain(variants.iter().flat_map(heads)).collect()
    };
    let only = |name| head(name).into_iter().collect();
    match command_parts(command).map(|(head, _, arguments)| (head, arguments)) {
        Some(("declare-sort" | "define-sort" | "declare-sort-parameter", [name, ..])) => {
            (only(name), Vec::new())
        }
        Some(("declare-datatype", [name, variants])) => {
            (only(name), members(variants.parametric().1.items()))
        }
        Some(("declare-datatypes", [sorts, datatypes])) => {
            let current = sorts.items().first().is_some_and(|sort| sort.call().is_some());
            let variants = datatypes.items().iter().map(|datatype| datatype.parametric().1.items());
            let symbols = variants
                .flat_map(|all| members(all.get(usize::from(!current)..).unwrap_or_default()));
            (heads(if current { sorts } else { datatypes }), symbols.collect())
        }
        Some(("define-funs-rec", [signatures, _])) => {
            let names = signatures.items().iter().filter_map(|item| head(item.parametric().1));
            (Vec::new(), names.collect())
        }
        Some((
            "declare-fun" | "declare-const" | "define-fun" | "define-const" | "define-fun-rec",
            [name, ..],
        )) => (Vec::new(), only(name)),
        _ => (Vec::new(), command.descendants().flat_map(labels).map(|(name, _)| name).collect()),
    }
}

/// The names that `(! term :named name)` gives.
pub fn labels<'a, 'e>(
    annotation: &'e Expression<'a>,
) -> impl Iterator<Item = (&'a str, &'e Expression<'a>)> {
    let attributes = if let Some(("!", rest)) = annotation.construct() { rest } else { &[] };
    let named =
        attributes.windows(2).filter(|pair| matches!(pair[0].form, Form::Keyword(":named")));
    named.filter_map(|pair| Some((pair[1].as_symbol()?, &pair[1])))
}
