//! One HTML page on all that a certificate says. It needs no network, and every text in it is the
//! checker's own print-out, escaped.

use crate::graph::Graph;
use crate::remarks::of_result;
use crate::{Remark, remarks};
use certes_certs::{Checked, Hash, Verdict};
use certes_checker::{Printout, Subject, quote};
use std::collections::{BTreeMap, BTreeSet};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The page may load nothing and send nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The parts of the page, in the order in which an auditor should read them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Assumptions,
    Counterexamples,
    Theorems,
    Instances,
    Definitions,
    Types,
}

impl Part {
    fn title(self) -> &'static str {
        match self {
            Self::Assumptions => "Assumptions",
            Self::Counterexamples => "Counterexamples",
            Self::Theorems => "Theorems",
            Self::Instances => "Instances",
            Self::Definitions => "Definitions",
            Self::Types => "Types",
        }
    }
}

type Links = BTreeMap<Subject, BTreeSet<Subject>>;

struct Page<'a> {
    checked: &'a Checked,
    printout: Printout,
    uses: Links,
    users: Links,
    remarks: Vec<(usize, Remark)>,
}

/// `file` is the hash of the certificate, which ties the page to it.
pub fn audit(checked: &Checked, title: &str, file: Hash) -> String {
    let (printout, graph) = (Printout::new(checked), Graph::new(checked));
    let uses: Links = printout.items.keys().map(|&item| (item, graph.uses(item))).collect();
    let mut users = Links::new();
    for (&user, used) in &uses {
        used.iter().for_each(|&used| _ = users.entry(used).or_default().insert(user));
    }
    Page { checked, printout, uses, users, remarks: remarks(checked) }.render(title, file)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn anchor(subject: Subject) -> String {
    match subject {
        Subject::Datatype(datatype) => format!("type-{}", datatype.index()),
        Subject::Abbreviation(position) => format!("abbreviation-{position}"),
        Subject::Function(function) => format!("function-{}", function.index()),
        Subject::Assumption(assumption) => format!("assumption-{}", assumption.index()),
        Subject::Result(position) => format!("result-{position}"),
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Page<'_> {
    fn render(&self, title: &str, file: Hash) -> String {
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for &subject in self.printout.items.keys() {
            parts.entry(self.classify(subject).0).or_default().push(subject);
        }
        let (mut contents, mut sections) = (String::new(), String::new());
        for (part, subjects) in parts {
            let heading = format!("<h2>{} <span>{}</span></h2>", part.title(), subjects.len());
            let links: String = subjects.iter().map(|&subject| self.link(subject)).collect();
            let articles: String = subjects.iter().map(|&subject| self.article(subject)).collect();
            contents += &format!("<section>{heading}\n{links}</section>\n");
            sections += &format!("<section>{heading}\n{articles}</section>\n");
        }
        let title = escape(quote(title).trim_matches('"'));
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Audit of {title}</title>
<style>
{STYLE}</style>
</head>
<body>
<nav aria-label="Contents">
<input id="search" type="search" placeholder="Search (press /)" aria-label="Search" hidden>
<p id="matches" role="status"></p>
{contents}</nav>
<main>
<header>
<h1>Audit of {title}</h1>
{summary}
<p class="hash">BLAKE3 of the file: {file}</p>
</header>
{sections}</main>
<aside id="graph" aria-label="Dependency graph" hidden></aside>
<script>
{SCRIPT}</script>
</body>
</html>
"#,
            summary = self.summary() + &self.remarked()
        )
    }

    fn summary(&self) -> String {
        let Checked { results, assumptions, steps, .. } = self.checked;
        let checked = format!(
            "<p>The kernel has checked {} in {}. All below is printed from the terms that it checked.</p>",
            count(results.len(), "result"),
            count(*steps, "step")
        );
        let subjects = (0..results.len()).map(Subject::Result);
        match subjects.filter(|&result| self.is_conditional(result)).count() {
            0 => format!(
                "{checked}\n<p class=\"verdict proved\">No result rests on an assumption.</p>"
            ),
            conditional => format!(
                "{checked}\n<p class=\"verdict assumption\">Resting on {}: {} of {}.</p>",
                count(assumptions.len(), "assumption"),
                conditional,
                count(results.len(), "result")
            ),
        }
    }

    /// Every remark, with a link to its result.
    fn remarked(&self) -> String {
        let line = |(result, remark): &(usize, Remark)| {
            let (link, text) = (self.link(Subject::Result(*result)), escape(&remark.to_string()));
            format!("\n<p class=\"verdict assumption\">{link}{text}</p>")
        };
        self.remarks.iter().map(line).collect()
    }

    fn remarks_on(&self, subject: Subject) -> String {
        let Subject::Result(position) = subject else { return String::new() };
        let line = |it: &Remark| {
            format!("<p class=\"verdict assumption\">{}</p>", escape(&it.to_string()))
        };
        of_result(&self.remarks, position).map(line).collect()
    }

    fn is_conditional(&self, subject: Subject) -> bool {
        self.uses[&subject].iter().any(|used| matches!(used, Subject::Assumption(_)))
    }

    /// Where an item goes, and the word that says what it is.
    fn classify(&self, subject: Subject) -> (Part, &'static str) {
        let theory = &self.checked.theory;
        match subject {
            Subject::Assumption(_) => (Part::Assumptions, "assumption"),
            Subject::Datatype(of) if theory.variants(of).is_empty() => (Part::Types, "opaque"),
            Subject::Datatype(_) | Subject::Abbreviation(_) => (Part::Types, "type"),
            Subject::Function(of) if theory.group(of).is_none() => (Part::Definitions, "opaque"),
            Subject::Function(_) => (Part::Definitions, "function"),
            Subject::Result(position) => match self.checked.results[position].finding.verdict {
                Verdict::Proved => (Part::Theorems, "proved"),
                Verdict::Refuted => (Part::Counterexamples, "refuted"),
                verdict => (Part::Instances, verdict.name()),
            },
        }
    }

    fn link(&self, subject: Subject) -> String {
        let (name, kind) = (escape(&self.printout.items[&subject].name), self.classify(subject).1);
        format!("<a class=\"{kind}\" href=\"#{}\">{name}</a>\n", anchor(subject))
    }

    fn links(&self, class: &str, label: &str, subjects: Option<&BTreeSet<Subject>>) -> String {
        let links: String = subjects.into_iter().flatten().map(|&to| self.link(to)).collect();
        if links.is_empty() { links } else { format!("<p class=\"{class}\">{label}: {links}</p>") }
    }

    fn article(&self, subject: Subject) -> String {
        let (item, kind) = (&self.printout.items[&subject], self.classify(subject).1);
        let warning = "<span class=\"badge assumption\">rests on assumptions</span>";
        format!(
            "<article id=\"{id}\" data-kind=\"{kind}\">\
             <h3>{link}<span class=\"badge {kind}\">{kind}</span>{warning}</h3>\n\
             <pre>{text}</pre>\n{remarks}{uses}{users}</article>\n",
            id = anchor(subject),
            link = self.link(subject),
            warning = if self.is_conditional(subject) { warning } else { "" },
            text = escape(&item.text),
            remarks = self.remarks_on(subject),
            uses = self.links("uses", "Uses", self.uses.get(&subject)),
            users = self.links("users", "Used by", self.users.get(&subject)),
        )
    }
}
