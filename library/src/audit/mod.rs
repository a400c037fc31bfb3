//! One HTML page on all that a certificate says, for a reviewer who did not write the model. It needs
//! no network. Every item has the checker's own print-out, and a form that is easier to read: the
//! source if there is one, and else the untrusted printer's IML.

mod html;
mod readable;
mod sources;
mod summary;

pub use sources::{Excerpt, Sources};

use crate::graph::Graph;
use crate::remarks::of_result;
use crate::{Remark, remarks};
use certes_certs::{Checked, Hash, Verdict};
use certes_checker::{Printout, Subject, quote};
use html::{anchor, escape};
use readable::{Readable, is_lambda};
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
    /// Phrases of the source for which the certificate has no item.
    Uncertified,
    Prelude,
    /// What only the checker's text refers to.
    Auxiliaries,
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
            Self::Uncertified => "Only in the source",
            Self::Prelude => "Prelude",
            Self::Auxiliaries => "Parts of checked terms",
        }
    }
}

type Links = BTreeMap<Subject, BTreeSet<Subject>>;

struct Page<'a> {
    checked: &'a Checked,
    sources: Option<&'a Sources>,
    printout: &'a Printout,
    readable: Readable<'a>,
    uses: Links,
    users: Links,
    remarks: Vec<(usize, Remark)>,
    /// For each phrase, the item that shows its text. Others that it states refer to that one.
    owners: BTreeMap<usize, Subject>,
}

/// `file` is the hash of the certificate, which ties the page to it.
pub fn audit(checked: &Checked, title: &str, file: Hash) -> String {
    on_deep_stack(checked, title, file, None)
}

/// As [`audit`], with the phrases of a source that the caller has tied to the certificate.
pub fn audit_with_sources(checked: &Checked, title: &str, file: Hash, sources: &Sources) -> String {
    on_deep_stack(checked, title, file, Some(sources))
}

/// The printer recurses over terms, and the caller's stack may be small.
fn on_deep_stack(checked: &Checked, title: &str, file: Hash, sources: Option<&Sources>) -> String {
    let page = || Page::new(checked, &Printout::new(checked), sources).render(title, file);
    std::thread::scope(|scope| {
        let builder = certes_base::thread();
        match builder.spawn_scoped(scope, page) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => page(),
        }
    })
}

impl<'a> Page<'a> {
    fn new(checked: &'a Checked, printout: &'a Printout, sources: Option<&'a Sources>) -> Self {
        let (graph, mut uses, mut users) = (Graph::new(checked), Links::new(), Links::new());
        for &subject in printout.items.keys() {
            let mut used = graph.uses(subject);
            // A lambda is read where it stands, so what it uses counts as used there. It is older.
            let lambdas = used.iter().filter(|it| {
                matches!(it, Subject::Function(function) if is_lambda(&checked.theory, *function))
            });
            let inherited: Vec<_> =
                lambdas.filter_map(|it| uses.get(it)).flatten().copied().collect();
            let is_named = |it: &Subject| !matches!(it, Subject::Function(function) if is_lambda(&checked.theory, *function));
            used.extend(inherited.into_iter().filter(is_named));
            used.iter().for_each(|&used| _ = users.entry(used).or_default().insert(subject));
            uses.insert(subject, used);
        }
        let remarks = remarks(checked);
        let (readable, owners) = (Readable::new(checked, printout), BTreeMap::new());
        let mut page = Self { checked, sources, printout, readable, uses, users, remarks, owners };
        for &subject in printout.items.keys() {
            if let Some((phrase, excerpt)) = page.excerpt(subject)
                && (!page.owners.contains_key(&phrase)
                    || printout.items[&subject].name.split('#').next() == Some(&excerpt.name))
            {
                page.owners.insert(phrase, subject);
            }
        }
        page
    }

    fn excerpt(&self, subject: Subject) -> Option<(usize, &'a Excerpt)> {
        let (sources, theory) = (self.sources?, &self.checked.theory);
        let is_own = !matches!(subject, Subject::Function(function) if is_lambda(theory, function));
        let phrase = *sources.written.get(&subject).filter(|_| is_own)?;
        Some((phrase, sources.phrases.get(phrase)?))
    }

    fn render(&self, title: &str, file: Hash) -> String {
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for &subject in self.printout.items.keys() {
            let entry = (self.link(subject), self.article(subject));
            parts.entry(self.classify(subject).0).or_default().push(entry);
        }
        for (phrase, excerpt) in self.sources.iter().flat_map(|it| it.phrases.iter().enumerate()) {
            if !excerpt.is_in_prelude && !self.owners.contains_key(&phrase) {
                let link = self.link_to_phrase(phrase, None);
                let article = format!(
                    "<article id=\"phrase-{phrase}\" data-kind=\"unchecked\"><h3>{link}\
                     <span class=\"badge unchecked\">not in the certificate</span>{}</h3>\n{}</article>\n",
                    location(excerpt),
                    as_written(excerpt)
                );
                parts.entry(Part::Uncertified).or_default().push((link, article));
            }
        }
        let (mut contents, mut sections) = (String::new(), String::new());
        for (part, entries) in parts {
            let heading = format!("<h2>{} <span>{}</span></h2>", part.title(), entries.len());
            let (links, articles): (String, String) = entries.into_iter().unzip();
            let is_hidden_on_paper = part == Part::Auxiliaries && self.sources.is_some();
            let class = if is_hidden_on_paper { " class=\"auxiliary\"" } else { "" };
            contents += &format!("<section>{heading}\n{links}</section>\n");
            sections += &format!("<section{class}>{heading}\n{articles}</section>\n");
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
<label id="unfold" hidden><input type="checkbox"> Show every checked term</label>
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
            summary = self.summary()
        )
    }

    fn is_conditional(&self, subject: Subject) -> bool {
        self.uses[&subject].iter().any(|used| matches!(used, Subject::Assumption(_)))
    }

    /// Where an item goes, and the word that says what it is.
    fn classify(&self, subject: Subject) -> (Part, &'static str) {
        let (theory, excerpt) = (&self.checked.theory, self.excerpt(subject));
        let (part, kind) = match subject {
            Subject::Assumption(_) => return (Part::Assumptions, "assumption"),
            Subject::Abbreviation(_) => (Part::Auxiliaries, "type"),
            Subject::Datatype(of) if theory.variants(of).is_empty() => (Part::Types, "opaque"),
            Subject::Datatype(_) if self.sources.is_some() && excerpt.is_none() => {
                (Part::Auxiliaries, "type")
            }
            Subject::Datatype(_) => (Part::Types, "type"),
            Subject::Function(of) if theory.group(of).is_none() => (Part::Definitions, "opaque"),
            Subject::Function(of) if is_lambda(theory, of) => (Part::Auxiliaries, "function"),
            Subject::Function(_) => (Part::Definitions, "function"),
            Subject::Result(position) => match self.checked.results[position].finding.verdict {
                Verdict::Proved => (Part::Theorems, "proved"),
                Verdict::Refuted => (Part::Counterexamples, "refuted"),
                verdict => (Part::Instances, verdict.name()),
            },
        };
        (if excerpt.is_some_and(|(_, it)| it.is_in_prelude) { Part::Prelude } else { part }, kind)
    }

    /// A goal without a name of its own goes by its line too.
    fn link(&self, subject: Subject) -> String {
        let mut name = self.printout.items[&subject].name.clone();
        if let Some((_, excerpt)) =
            self.excerpt(subject).filter(|_| matches!(subject, Subject::Result(_)))
            && ["verify", "instance", "test", "check-sat", "prove"].contains(&excerpt.name.as_str())
        {
            name = format!(
                "{}, line {}",
                excerpt.name,
                excerpt.location.rsplit(':').next().unwrap_or_default()
            );
        }
        html::link(self.classify(subject).1, &anchor(subject), &name)
    }

    /// Under the phrase's own name, unless another is given.
    fn link_to_phrase(&self, phrase: usize, name: Option<&str>) -> String {
        let own = self.sources.and_then(|sources| sources.phrases.get(phrase)).map(|it| &*it.name);
        let name = name.or(own).unwrap_or_default();
        match self.owners.get(&phrase) {
            Some(&owner) => html::link(self.classify(owner).1, &anchor(owner), name),
            None => html::link("unchecked", &format!("phrase-{phrase}"), name),
        }
    }

    fn links(&self, class: &str, label: &str, subjects: Option<&BTreeSet<Subject>>) -> String {
        let subjects =
            subjects.into_iter().flatten().filter(|&&it| self.classify(it).0 != Part::Auxiliaries);
        let links: String = subjects.map(|&to| self.link(to)).collect();
        if links.is_empty() { links } else { format!("<p class=\"{class}\">{label}: {links}</p>") }
    }

    fn article(&self, subject: Subject) -> String {
        let kind = self.classify(subject).1;
        let warning = "<span class=\"badge assumption\">rests on assumptions</span>";
        let remark = |it: &Remark| {
            format!("<p class=\"verdict assumption\">{}</p>", escape(&it.to_string()))
        };
        let remarks: String = match subject {
            Subject::Result(position) => of_result(&self.remarks, position).map(remark).collect(),
            _ => String::new(),
        };
        format!(
            "<article id=\"{id}\" data-kind=\"{kind}\">\
             <h3>{link}<span class=\"badge {kind}\">{kind}</span>{warning}{location}</h3>\n\
             {remarks}{forms}\n{uses}{users}</article>\n",
            id = anchor(subject),
            link = self.link(subject),
            warning = if self.is_conditional(subject) { warning } else { "" },
            location = self.excerpt(subject).map_or(String::new(), |(_, it)| location(it)),
            forms = self.forms(subject),
            uses = self.links("uses", "Uses", self.uses.get(&subject)),
            users = self.links("users", "Used by", self.users.get(&subject)),
        )
    }

    /// The item's easier form if it has one, and the checker's text.
    fn forms(&self, subject: Subject) -> String {
        let is_auxiliary = |it: &&Subject| self.classify(**it).0 == Part::Auxiliaries;
        let auxiliaries: String =
            self.uses[&subject].iter().filter(is_auxiliary).map(|&it| self.link(it)).collect();
        let mut checked =
            format!("<pre class=\"checked\">{}</pre>", escape(&self.printout.items[&subject].text));
        if !auxiliaries.is_empty() {
            checked += &format!("<p class=\"see\">See: {auxiliaries}</p>");
        }
        let values = self.readable.values(subject);
        let has_hidden_values = values.is_none()
            && matches!(subject, Subject::Result(it) if !self.checked.results[it].finding.values.terms.is_empty());
        let values = values.map_or(String::new(), |it| {
            format!("<p class=\"see\">At these values:</p><pre>{}</pre>", escape(&it))
        });
        let Some((phrase, excerpt)) = self.excerpt(subject) else {
            return match self.readable.text(subject) {
                Some(text) => format!(
                    "<div class=\"beside\"><div><h4>As IML</h4><pre>{}</pre>{values}</div>\
                     <div><h4>As checked</h4>{checked}</div></div>",
                    escape(&text)
                ),
                None => checked,
            };
        };
        let written = match self.owners[&phrase] {
            owner if owner == subject => as_written(excerpt),
            owner => format!("<p class=\"see\">Written with {}</p>", self.link(owner)),
        };
        let open = if has_hidden_values { " open" } else { "" };
        format!(
            "{written}{values}<details{open}><summary>The term that was checked</summary>{checked}</details>"
        )
    }
}

fn location(excerpt: &Excerpt) -> String {
    format!("<span class=\"location\">{}</span>", escape(&excerpt.location))
}

fn as_written(Excerpt { comment, text, .. }: &Excerpt) -> String {
    let comment = comment.as_ref().map(|it| format!("<blockquote>{}</blockquote>", escape(it)));
    format!("{}<pre>{}</pre>", comment.unwrap_or_default(), escape(text))
}
