//! Events as a notebook shows them: values in tables, and proofs as trees that fold.

use certes_driver::regions::Shown;
use certes_driver::render::{Format, details, discoveries, escape_lines, more};
use certes_driver::{Admitted, Answer, Event, TraceLine, Verdict};
use serde_json::{Value, json};

const CODE: &str = "white-space:pre-wrap;font-family:var(--jp-code-font-family,monospace)";

pub fn text(event: &Event, colour: bool) -> String {
    Format { colour, located: false }.event(event)
}

/// For a verdict of a cell other than the one being run.
pub fn changed(event: &Event) -> String {
    format!("in an earlier cell that was read again, {}", text(event, false))
}

/// The forms of one event, by media type.
pub fn bundle(event: &Event) -> Value {
    match event {
        Event::Answer(answer) => {
            let brief = Answer { trace: Vec::new(), ..Answer::clone(answer) };
            json!({ "text/plain": text(&brief.into(), false).trim_end(), "text/html": verdict(answer) })
        }
        Event::Admitted(admitted) => {
            json!({ "text/plain": text(event, false).trim_end(), "text/html": termination(admitted) })
        }
        _ => json!({ "text/plain": text(event, false) }),
    }
}

/// The page, in a frame that can reach nothing of the notebook's, and the text for where none runs.
pub fn regions(Shown { text, page }: &Shown) -> Value {
    let page = page.as_deref().unwrap_or_default().replace('&', "&amp;").replace('"', "&quot;");
    let style = "width:100%;height:36em;border:1px solid #8884";
    let frame =
        format!("<iframe sandbox=\"allow-scripts\" style=\"{style}\" srcdoc=\"{page}\"></iframe>");
    json!({ "text/plain": text.trim_end(), "text/html": frame + &folded("As text", &code(text)) })
}

fn verdict(answer: &Answer) -> String {
    let colour = match answer.verdict {
        Verdict::Assumed | Verdict::Bounded | Verdict::Unknown => "#b07000",
        _ if answer.as_asked => "#218739",
        _ => "#d1342f",
    };
    let (name, verdict) = (code(&answer.name), answer.verdict.name());
    let mut body = format!("<div>{name}: <b style=\"color:{colour}\">{verdict}</b></div>");
    if !answer.values.is_empty() {
        body += &table(["variable", "value"], &answer.values);
    }
    for detail in &details(answer)[answer.values.len()..] {
        body += &format!("<div>{}</div>", code(detail));
    }
    let more: String = more(answer).iter().map(|it| format!("<div>{}</div>", code(it))).collect();
    if !more.is_empty() {
        body += &folded(&discoveries(answer).unwrap_or("More".into()), &more);
    }
    if !answer.trace.is_empty() && answer.verdict != Verdict::Unknown {
        let title = if answer.verdict.is_certified() { "Proof" } else { "Search" };
        body += &folded(title, &tree(&answer.trace));
    }
    format!("<div style=\"border-left:3px solid {colour};padding-left:0.7em\">{body}</div>")
}

fn termination(Admitted { head: (head, measure), calls, .. }: &Admitted) -> String {
    let summary = format!("{} terminates, by the measure {}", code(head), code(measure));
    folded(&summary, &table(["recursive call", "measure there"], calls))
}

/// Each line holds the deeper lines that follow it.
fn tree(mut lines: &[TraceLine]) -> String {
    let mut out = String::new();
    while let Some((line, rest)) = lines.split_first() {
        let (inner, later) =
            rest.split_at(rest.iter().take_while(|it| it.depth > line.depth).count());
        out += &match inner {
            [] => format!("<div style=\"margin-left:1.05em\">{}</div>", code(&line.text)),
            _ => folded(&code(&line.text), &tree(inner)),
        };
        lines = later;
    }
    out
}

fn folded(summary: &str, body: &str) -> String {
    let summary = format!("<summary style=\"cursor:pointer\">{summary}</summary>");
    format!("<details>{summary}<div style=\"margin-left:1.2em\">{body}</div></details>")
}

fn table([left, right]: [&str; 2], rows: &[(String, String)]) -> String {
    let row = |tag, left: &str, right: &str| {
        let cell = |html| format!("<{tag} style=\"text-align:left\">{html}</{tag}>");
        format!("<tr>{}{}</tr>", cell(left), cell(right))
    };
    let body: String =
        rows.iter().map(|(left, right)| row("td", &code(left), &code(right))).collect();
    let head = row("th", left, right);
    format!("<table style=\"margin:0.3em 0\"><thead>{head}</thead><tbody>{body}</tbody></table>")
}

/// The user's text stays text. Inside `code`, Jupyter does not typeset what stands between dollars.
fn code(text: &str) -> String {
    let text = escape_lines(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<code style=\"{CODE};background:none;padding:0\">{text}</code>")
}
