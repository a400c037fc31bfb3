//! Decompositions for people and for programs: as lines of text, as JSON and as a page.

mod page;
mod wording;

pub use page::page;
pub use wording::Writer;

use crate::{Decomposition, Region, Sample, Status};
use certes_base::escape;
use serde_json::{Map, Value, json};
use std::fmt::Write;

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

impl Sample {
    /// Such as `x = 1; y = 2`.
    pub fn inputs(&self) -> String {
        let values = self.values.iter().map(|(name, value)| format!("{name} = {value}"));
        values.collect::<Vec<_>>().join("; ")
    }
}

impl Region {
    /// Each line's heading, which is empty if it goes on from the line before, and its text.
    fn lines(&self) -> Vec<(&'static str, String)> {
        let wording = &self.with_patterns;
        let headings = ["when"].into_iter().chain(std::iter::repeat(""));
        let mut lines: Vec<_> = headings.zip(wording.constraints.iter().cloned()).collect();
        if lines.is_empty() {
            lines.push(("when", "true".into()));
        }
        lines.push(("result", wording.result.clone()));
        lines.extend(wording.old_result.clone().map(|old| ("was", old)));
        if let Some(sample) = &self.sample {
            let text = |value: &Option<String>| value.clone().unwrap_or("(* unspecified *)".into());
            lines.extend(Some(("sample", sample.inputs())).filter(|_| !sample.values.is_empty()));
            lines.push(("value", text(&sample.value)));
            lines.extend(wording.old_result.as_ref().map(|_| ("was", text(&sample.old_value))));
        }
        lines
    }
}

impl Decomposition {
    /// What is proved of it, in a line.
    pub fn summary(&self) -> String {
        let with = |status| self.regions.iter().filter(|region| region.status == status).count();
        let regions = count(self.regions.len(), "region", "regions");
        let inputs = self
            .assuming
            .as_ref()
            .map_or("every input".into(), |it| format!("every input with {it}"));
        let mut summary = match (self.is_comparison, self.regions.len()) {
            (true, 0) => return format!("the two versions agree on {inputs}"),
            (true, _) if with(Status::Feasible) == 0 => {
                format!("the two versions may differ in {regions}, and agree elsewhere")
            }
            (true, _) => format!("the two versions differ in {regions}, and agree elsewhere"),
            (false, _) => format!("{regions}; {inputs} is in exactly one"),
        };
        let mut remarks = Vec::new();
        for status in [Status::Undecided, Status::Empty].into_iter().filter(|&it| with(it) > 0) {
            remarks.push(format!("{} {}", with(status), status.name()));
        }
        if self.pruned > 0 && !self.is_comparison {
            remarks.push(count(self.pruned, "empty branch pruned", "empty branches pruned"));
        }
        if !remarks.is_empty() {
            let _ = write!(summary, " ({})", remarks.join(", "));
        }
        summary
    }

    /// Its summary, and at most so many of its regions. A terminal shows it as it is.
    pub fn text(&self, most_regions: usize) -> String {
        let mut lines = vec![format!("{}: {}", self.name, self.summary())];
        lines.extend(self.notes.iter().map(|note| format!("  note: {note}")));
        lines.extend(self.assumes.iter().map(|name| format!("  assumes {name}")));
        for (number, region) in (1..).zip(&self.regions).take(most_regions) {
            lines.push(match region.status {
                Status::Feasible => format!("  region {number}"),
                Status::Undecided => format!("  region {number}, undecided: no input was found, and no proof that there is none"),
                Status::Empty => format!("  region {number}, empty"),
            });
            lines.extend(
                region.lines().iter().map(|(heading, text)| format!("    {heading:<8}{text}")),
            );
        }
        if let Some(more @ 1..) = self.regions.len().checked_sub(most_regions) {
            lines.push(format!("  and {more} more, which `certes decompose` lists"));
        }
        lines.iter().map(|line| escape(line) + "\n").collect()
    }

    /// One object for each region.
    pub fn to_json(&self, certificate: &str) -> Vec<Value> {
        let object = |(number, region): (usize, &Region)| {
            let sample = region.sample.as_ref();
            let values =
                sample.map(|it| it.values.iter().map(|(name, value)| (name.clone(), json!(value))));
            let mut object = json!({
                "function": self.function,
                "name": self.name,
                "region": number,
                "status": region.status.name(),
                "constraints": region.closed.constraints,
                "result": region.closed.result,
                "values": values.map(Map::from_iter),
                "value": sample.and_then(|it| it.value.as_ref()),
                "assumes": self.assumes,
                "certificate": certificate,
            });
            if self.is_comparison {
                object["old_result"] = json!(region.closed.old_result);
                object["old_value"] = json!(sample.and_then(|it| it.old_value.as_ref()));
            }
            object
        };
        (1..).zip(&self.regions).map(object).collect()
    }
}
