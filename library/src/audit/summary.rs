//! What a reviewer should know first: the results, what they assume, what casts doubt on them, and
//! what they leave out.

use super::html::{count, escape};
use super::{Page, Part};
use certes_certs::Verdict;
use certes_checker::Subject;
use std::collections::BTreeSet;

/// One row of the summary's table.
fn row(title: &str, class: &str, content: &str) -> String {
    format!("<tr><th scope=\"row\" class=\"{class}\">{title}</th><td>{content}</td></tr>\n")
}

fn list(items: Vec<String>) -> String {
    match items.is_empty() {
        true => "None.".into(),
        false => format!("<ul><li>{}</li></ul>", items.join("</li>\n<li>")),
    }
}

impl Page<'_> {
    pub(super) fn summary(&self) -> String {
        let (results, steps) = (self.checked.results.len(), self.checked.steps);
        let basis = match self.sources {
            Some(_) => {
                "The source was read again, and its goals have the statement hashes of these results. Each \
                 item is shown as it is written, above the term that was checked. Nothing checks a comment."
            }
            None => {
                "There is no source to compare them with. Each item is shown as IML, by a printer that is not \
                 trusted, beside the checker's own text."
            }
        };
        format!(
            "<p>The kernel has checked {} in {}. {basis}</p>\n<table>\n{}{}{}{}</table>",
            count(results, "result"),
            count(steps, "step"),
            self.results(),
            self.assumptions(),
            self.warnings(),
            self.unmentioned()
        )
    }

    fn results_with(&self, verdict: Verdict) -> impl Iterator<Item = usize> {
        let results = self.checked.results.iter().enumerate();
        results.filter(move |(_, it)| it.finding.verdict == verdict).map(|(position, _)| position)
    }

    fn results(&self) -> String {
        let titles = [
            (Verdict::Proved, "Proved"),
            (Verdict::Refuted, "Refuted"),
            (Verdict::Found, "Instances found"),
            (Verdict::None, "No instance"),
        ];
        let mut rows = String::new();
        for (verdict, title) in titles {
            let links: Vec<_> =
                self.results_with(verdict).map(|it| self.link(Subject::Result(it))).collect();
            if !links.is_empty() || verdict == Verdict::Proved {
                rows += &row(&format!("{title}: {}", links.len()), verdict.name(), &links.concat());
            }
        }
        let uncertified = self.sources.iter().flat_map(|sources| &sources.uncertified);
        let goals: Vec<_> = uncertified
            .map(|(phrase, why)| format!("{}({})", self.link_to_phrase(*phrase, None), escape(why)))
            .collect();
        if !goals.is_empty() {
            rows += &row(&format!("Not certified: {}", goals.len()), "assumption", &list(goals));
        }
        rows
    }

    fn assumptions(&self) -> String {
        let results = (0..self.checked.results.len()).map(Subject::Result);
        let conditional = results.filter(|&result| self.is_conditional(result)).count();
        if conditional == 0 {
            return row("Assumptions: 0", "proved", "No result rests on an assumption.");
        }
        let assumptions = self.checked.assumptions.keys();
        let links: String = assumptions.map(|&it| self.link(Subject::Assumption(it))).collect();
        let content = format!(
            "Resting on {}: {conditional} of {}.<br>\n{links}",
            count(self.checked.assumptions.len(), "assumption"),
            count(self.checked.results.len(), "result")
        );
        row(&format!("Assumptions: {}", self.checked.assumptions.len()), "assumption", &content)
    }

    fn warnings(&self) -> String {
        let remarks = self.remarks.iter().map(|(result, remark)| {
            format!("{}{}", self.link(Subject::Result(*result)), escape(&remark.to_string()))
        });
        let of_source = self.sources.iter().flat_map(|sources| &sources.warnings);
        let warnings: Vec<_> = remarks.chain(of_source.map(|warning| escape(warning))).collect();
        let class =
            if warnings.is_empty() && self.sources.is_some() { "proved" } else { "assumption" };
        let caveat = match self.sources {
            Some(_) => "",
            None => {
                " The certificate's author could have left some out: only the source can show that."
            }
        };
        row(&format!("Warnings: {}", warnings.len()), class, &(list(warnings) + caveat))
    }

    fn unmentioned(&self) -> String {
        let (links, caveat): (Vec<_>, _) = match self.sources {
            Some(sources) => {
                let unmentioned = sources.unmentioned.iter();
                (
                    unmentioned
                        .map(|(phrase, name)| self.link_to_phrase(*phrase, Some(name)))
                        .collect(),
                    "",
                )
            }
            None => {
                let proved = self.results_with(Verdict::Proved);
                let beneath = proved.flat_map(|it| &self.checked.results[it].statement.functions);
                let mentioned: BTreeSet<_> = beneath.map(|&it| Subject::Function(it)).collect();
                let is_unmentioned = |it: &Subject| {
                    self.classify(*it).0 == Part::Definitions && !mentioned.contains(it)
                };
                let unmentioned = self.printout.items.keys().copied().filter(is_unmentioned);
                (
                    unmentioned.map(|it| self.link(it)).collect(),
                    " A certificate holds only what its results mention.",
                )
            }
        };
        let (class, content) = match &links[..] {
            [] => ("quiet", "None.".into()),
            _ => ("assumption", links.concat()),
        };
        row(
            &format!("Functions that no theorem mentions: {}", links.len()),
            class,
            &(content + caveat),
        )
    }
}
