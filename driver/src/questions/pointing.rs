//! The questions that pointing at a place in an editor asks.

use super::stepper::{listed, marked_goals, then_markers};
use super::theorems;
use super::written::Phrase;
use crate::regions::{Regions, Request, in_a_line};
use crate::workbench::Workbench;
use crate::{Control, Survey};
use certes_advice::stepping::MARKER;
use certes_frontend::iml::{Source, Span};
use std::sync::Arc;
use std::time::Duration;

/// For each run of a script. The editor waits meanwhile.
const PATIENCE: Duration = Duration::from_secs(1);
const REGIONS_PATIENCE: Duration = Duration::from_secs(5);
const MAX_REGIONS: usize = 20;
const MAX_GOALS: usize = 4;
const MAX_LINES: usize = 80;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct About {
    /// IML, with its headings as comments.
    pub text: String,
    /// The tactic or the request for regions at the place, if there is one.
    pub tactic: Option<Span>,
}

/// On a tactic: the goals before and after it, and if `name` is a theorem's, what that does to them
/// as a rule. On `[@@decomp]`: the regions. Elsewhere: the theorems about `name`.
pub fn at(
    survey: &mut Survey,
    source: &Arc<Source>,
    offset: u32,
    name: Option<&str>,
) -> Option<About> {
    let engine = survey.engine().clone();
    let (mut workbench, place) = survey.workbench(source, offset)?;
    if let Some(request) = survey.region_request(source, offset) {
        return Some(About {
            text: regions(workbench, &request),
            tactic: Some(request.place.span),
        });
    }
    let in_script = place.and_then(|place| {
        let phrase = Phrase::new(place.text());
        let tactic = phrase.script.as_ref()?.0.tactic_at(offset - place.span.start, 0)?;
        Some((place.span.start, phrase, tactic))
    });
    let Some((start, phrase, (span, branches))) = in_script else {
        let theorems = theorems::about(&mut workbench, name?).ok()??;
        return Some(About {
            text: shortened(format!("(* theorems about it *)\n{theorems}")),
            tactic: None,
        });
    };
    let mut run = |script: &str, rule| {
        let phrase = phrase.replacing(span, &format!("({script})"));
        marked_goals(&engine, &mut workbench, &phrase, rule, &Control::default(), Some(PATIENCE))
    };
    let mut parts = Vec::new();
    match run(MARKER, None) {
        Err(cause) => parts.push(format!("(* the script stops before here: {cause} *)")),
        Ok(goals) if goals.is_empty() => parts.push("(* no goal comes to this tactic *)".into()),
        Ok(goals) => {
            parts.push(format!("(* before this tactic *)\n{}", listed(&goals, MAX_GOALS)));
            parts.push(match run(&then_markers(&phrase.text[span.range()], branches), None) {
                Err(cause) => format!("(* the script stops here: {cause} *)"),
                Ok(left) if left.is_empty() => "(* it leaves no goal *)".into(),
                Ok(left) if left == goals => "(* it changes nothing in a second's search *)".into(),
                Ok(left) => format!("(* after it *)\n{}", listed(&left, MAX_GOALS)),
            });
            let effects = name.and_then(|name| run(MARKER, Some(name)).ok()).unwrap_or_default();
            parts.extend(
                effects
                    .first()
                    .filter(|it| it.starts_with("the rule"))
                    .map(|it| format!("(* {it} *)")),
            );
        }
    }
    let tactic = Span { start: start + span.start, end: start + span.end };
    Some(About { text: shortened(parts.join("\n")), tactic: Some(tactic) })
}

/// Theorems and termination are taken for granted here, so what that assumes is not listed.
fn regions(Workbench { theory, background, .. }: Workbench, request: &Request) -> String {
    let mut regions =
        Regions::new(theory, background.lessons().cloned().collect(), Some(REGIONS_PATIENCE));
    match regions.run(request, None, &Control::default(), &mut drop) {
        Ok(mut decompositions) => {
            decompositions.iter_mut().for_each(|decomposition| decomposition.assumes.clear());
            decompositions.iter().map(|it| it.text(MAX_REGIONS)).collect()
        }
        Err(failure) => {
            format!("(* {}; or run `certes decompose` *)", in_a_line(failure.diagnostic))
        }
    }
}

fn shortened(mut text: String) -> String {
    if let Some((cut, _)) = text.match_indices('\n').nth(MAX_LINES) {
        text.replace_range(cut.., "\n...");
    }
    text
}
