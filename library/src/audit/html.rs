//! Users' text as HTML that shows it and does nothing else.

use certes_checker::Subject;

/// Also spells out control characters and direction marks, which could reorder what is read.
pub fn escape(text: &str) -> String {
    let lines: Vec<_> =
        text.lines().map(|it| certes_base::escape(&it.replace('\t', "    "))).collect();
    let text = lines.join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn anchor(subject: Subject) -> String {
    match subject {
        Subject::Datatype(datatype) => format!("type-{}", datatype.index()),
        Subject::Abbreviation(position) => format!("abbreviation-{position}"),
        Subject::Function(function) => format!("function-{}", function.index()),
        Subject::Assumption(assumption) => format!("assumption-{}", assumption.index()),
        Subject::Result(position) => format!("result-{position}"),
    }
}

pub fn link(kind: &str, anchor: &str, name: &str) -> String {
    format!("<a class=\"{kind}\" href=\"#{anchor}\">{}</a>\n", escape(name))
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
