//! Cases whose patterns hold literals that OCaml cannot match on. Each becomes a variable and a
//! guard. This works on tokens, since a program need not parse as IML.

use crate::literals::{Dialect, Translation};
use crate::words::{Word, join, outermost, skip};
use certes_frontend::iml::syntax::Kind;

/// The name for the value that a case is tried on.
const SUBJECT: &str = "subject'";

pub fn rewrite(words: &mut [Word], dialect: Dialect) {
    let mut position = 0;
    while position < words.len() {
        let starts_case = matches!(&*words[position].text, "|" | "with" | "function")
            && words.get(position + 1).is_some_and(|next| next.text != "|");
        position += 1;
        if starts_case
            && let Some(end) = end_at(words, position, &["->", "when"], &["=", "of", ":", ";;"])
        {
            rewrite_case(words, position, end, dialect);
            position = end;
        }
    }
}

/// The first of the `wanted` words at this depth of brackets, unless another comes first.
fn end_at(words: &[Word], mut position: usize, wanted: &[&str], others: &[&str]) -> Option<usize> {
    loop {
        let word =
            words.get(position).filter(|word| !word.closes() && !others.contains(&&*word.text))?;
        if wanted.contains(&&*word.text) {
            return Some(position);
        }
        position = skip(words, position);
    }
}

/// The arrow of the case whose pattern ends at `position`. A guard may have cases of its own.
fn arrow_after(words: &[Word], mut position: usize) -> Option<usize> {
    let (mut inner_cases, mut in_pattern) = (0, false);
    loop {
        match &*words.get(position).filter(|word| !word.closes())?.text {
            "->" if inner_cases == 0 => return Some(position),
            "->" => (inner_cases, in_pattern) = (inner_cases - 1, false),
            "when" => in_pattern = false,
            "with" | "function" | "fun" | "|" if !in_pattern => {
                (inner_cases, in_pattern) = (inner_cases + 1, true);
            }
            _ => {}
        }
        position = skip(words, position);
    }
}

/// `words[start..end]` is the pattern.
fn rewrite_case(words: &mut [Word], start: usize, end: usize, dialect: Dialect) {
    let is_computed =
        |word: &Word| matches!(dialect.translate(word), Some(Translation::Computed { .. }));
    let Some(arrow) = arrow_after(words, end).filter(|_| words[start..end].iter().any(is_computed))
    else {
        return;
    };
    let lines = "\n".repeat(
        join(&words[start..end]).matches('\n').count() - words[start].gap.matches('\n').count(),
    );
    let choices: Vec<_> =
        alternatives(&words[start..end]).iter().map(|choice| guarded(choice, dialect)).collect();
    let variables = format!("({})", variables(&words[start..end]).join(", "));
    // An or-pattern binds by its first alternative that matches, whatever the guard then says.
    let choose = |result: &str, otherwise: &str| {
        let cases =
            choices.iter().map(|(pattern, tests)| format!("{pattern} when {tests} -> {result} | "));
        format!("(match {SUBJECT} with {}_ -> {otherwise})", cases.collect::<String>())
    };
    let (head, binding) = match &choices[..] {
        [(pattern, tests)] => (format!("{pattern} when {tests}"), String::new()),
        _ if variables == "()" => {
            (format!("{SUBJECT} when {}", choose("true", "false")), String::new())
        }
        _ => (
            format!("{SUBJECT} when {}", choose("true", "false")),
            format!(" let {variables} = {} in", choose(&variables, "assert false")),
        ),
    };
    for word in &mut words[start + 1..end] {
        word.replace("");
        word.gap.clear();
    }
    words[start].replace(head + &lines);
    if arrow != end {
        words[end].replace(format!("&& ({binding}"));
        words[end].kind = Kind::Operator;
        words[arrow - 1].after.push(')');
    }
    words[arrow].after.push_str(&binding);
}

/// The patterns without `|` that together match what this one does, in order.
fn alternatives(pattern: &[Word]) -> Vec<Vec<Word>> {
    let last =
        |text: &str| outermost(pattern).filter(|&position| pattern[position].text == text).last();
    let in_sequence = |left: Vec<Vec<Word>>, middle: &[Word], right: Vec<Vec<Word>>| {
        let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
        pairs.map(|(left, right)| [left, middle, right].concat()).collect()
    };
    // Loosest first. An alias takes in all that is to its left, so only a later `|` is looser.
    let alias = last("as");
    let bar = last("|").filter(|&bar| alias.is_none_or(|alias| alias < bar));
    match (last(";").or(last("=")).or(last(":")), bar, alias) {
        (None, Some(bar), _) => {
            [alternatives(&pattern[..bar]), alternatives(&pattern[bar + 1..])].concat()
        }
        (Some(split), ..) | (None, None, Some(split)) => in_sequence(
            alternatives(&pattern[..split]),
            &pattern[split..=split],
            alternatives(&pattern[split + 1..]),
        ),
        (None, None, None) => outermost(pattern).fold(vec![Vec::new()], |done, start| {
            let end = skip(pattern, start);
            let done = in_sequence(
                done,
                &pattern[start..=start],
                alternatives(pattern.get(start + 1..end - 1).unwrap_or(&[])),
            );
            in_sequence(done, &pattern[(start + 1).max(end - 1)..end], vec![Vec::new()])
        }),
    }
}

/// A pattern with variables for its computed literals, and the tests on those.
fn guarded(pattern: &[Word], dialect: Dialect) -> (String, String) {
    let (mut parts, mut tests, mut position) = (Vec::new(), Vec::new(), 0);
    while let Some(word) = pattern.get(position) {
        let variable = format!("literal'{}", tests.len());
        position += 1;
        parts.push(match (dialect.translate(word), &pattern[position..]) {
            (None, _) => format!("{}{}", word.before, word.text),
            (Some(Translation::Native(text)), _) => text,
            (Some(_), [dots, last, ..]) if dots.text == ".." => {
                position += 2;
                tests.push(format!("Certes.between {} {} {variable}", word.text, last.text));
                variable
            }
            (Some(Translation::Computed { expression, equal }), _) => {
                tests.push(format!("{equal} {variable} {expression}"));
                variable
            }
        });
    }
    (parts.join(" "), if tests.is_empty() { "true".into() } else { tests.join(" && ") })
}

/// The variables that a pattern binds: the names that are neither fields nor types.
fn variables(pattern: &[Word]) -> Vec<&str> {
    let (mut names, mut position) = (Vec::new(), 0);
    while let Some(word) = pattern.get(position) {
        position += 1;
        if word.text == ":" {
            while pattern
                .get(position)
                .is_some_and(|word| !word.closes() && !matches!(&*word.text, ";" | "="))
            {
                position = skip(pattern, position);
            }
        } else if word.kind == Kind::Lower
            && pattern.get(position).is_none_or(|next| next.text != "=")
            && !names.contains(&&*word.text)
        {
            names.push(&*word.text);
        }
    }
    names
}
