//! Fits a message to one screen. A paragraph is a line and the indented lines that follow it.

/// With the verdict, the indentation and a few notes, these come to 2,000 characters and 36 lines.
const MAX_CHARACTERS: usize = 1_600;
const MAX_LINES: usize = 32;
const MAX_CHECKPOINTS: usize = 3;
/// Less of a paragraph than this is not worth showing.
const LEAST_LINES: usize = 4;
/// Besides the first checkpoint, these are shown in part if they do not fit.
const ABRIDGED: [&str; 2] = ["the script stops", "it holds of this state"];

struct Room {
    characters: usize,
    lines: usize,
}

impl Room {
    fn take(&mut self, text: &str) -> bool {
        let lines = text.lines().count();
        let left = self.characters.checked_sub(text.chars().count() + 3 * lines);
        let Some((characters, lines)) = left.zip(self.lines.checked_sub(lines)) else {
            return false;
        };
        *self = Self { characters, lines };
        true
    }

    /// The heading and the end of a paragraph, where a checkpoint has its conclusion.
    fn take_ends(&mut self, paragraph: &str) -> Option<String> {
        let lines: Vec<_> = paragraph.lines().collect();
        let shortened = |kept: usize| {
            let omitted = lines.len() - 1 - kept;
            format!("{}\n  ... {omitted} lines ...\n{}", lines[0], lines[1 + omitted..].join("\n"))
        };
        let most = lines.len().saturating_sub(2).min(self.lines);
        (LEAST_LINES..=most).rev().map(shortened).find(|text| self.take(text))
    }
}

fn paragraphs(message: &str) -> Vec<String> {
    let mut paragraphs: Vec<String> = Vec::new();
    for line in message.lines() {
        match paragraphs.last_mut().filter(|_| line.starts_with(' ')) {
            Some(last) => *last += &format!("\n{line}"),
            None => paragraphs.push(line.into()),
        }
    }
    paragraphs
}

/// What to show, and the paragraphs that are left out of it or cut short. The first paragraph has
/// first call on the room, and then the first suggestion and the step that breaks an invariant.
/// What is to be pasted is never cut.
pub(super) fn divide(message: &str, suggestions: &[String]) -> (String, Vec<String>) {
    let mut all = paragraphs(message);
    let first_suggestion = all.len();
    all.extend_from_slice(suggestions);
    let mut order: Vec<_> = (0..all.len()).collect();
    order.sort_by_key(|&it| it != 0 && it != first_suggestion && !all[it].starts_with("after "));
    let mut room = Room { characters: MAX_CHARACTERS, lines: MAX_LINES };
    let (mut shown, mut checkpoints) = (vec![None; all.len()], 0);
    for position in order {
        let paragraph = &all[position];
        let is_checkpoint = paragraph.starts_with("checkpoint");
        checkpoints += usize::from(is_checkpoint);
        shown[position] = if is_checkpoint && checkpoints > MAX_CHECKPOINTS {
            None
        } else if room.take(paragraph) {
            Some(paragraph.clone())
        } else if position == 0 {
            let start: String = paragraph.chars().take(MAX_CHARACTERS / 2).collect();
            room.take(&start);
            Some(start + " ...")
        } else if is_checkpoint && checkpoints == 1
            || ABRIDGED.iter().any(|heading| paragraph.starts_with(heading))
        {
            room.take_ends(paragraph)
        } else {
            None
        };
    }
    let is_left = |(whole, shown): &(String, &Option<String>)| shown.as_ref() != Some(whole);
    let rest = all.into_iter().zip(&shown).filter(is_left).map(|(whole, _)| whole).collect();
    (shown.into_iter().flatten().collect::<Vec<_>>().join("\n"), rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_checkpoint_keeps_its_conclusion_and_a_lemma_stays_whole() {
        let hypotheses = "\n  && a hypothesis of some length".repeat(100);
        let long = format!("checkpoint:{hypotheses}\n  ==> the conclusion");
        let lemma = "this may help:\n  lemma a =\n    true".to_owned();
        let (shown, rest) =
            divide(&format!("no proof\n{long}\n{long}"), std::slice::from_ref(&lemma));
        assert!(shown.ends_with(&format!("==> the conclusion\n{lemma}")), "{shown}");
        assert!(shown.len() <= MAX_CHARACTERS && shown.lines().count() <= MAX_LINES);
        assert_eq!(rest, [long.clone(), long]);
    }

    #[test]
    fn a_large_state_leaves_room_for_the_step_from_it() {
        let state = format!("it holds of this state:{}", "\n  field = 0".repeat(MAX_LINES - 2));
        let step = "after one more step, this no longer holds:\n  n > 0";
        let (shown, rest) = divide(&format!("no proof\n{state}\n{step}"), &[]);
        assert!(shown.ends_with(&format!("field = 0\n{step}")), "{shown}");
        assert_eq!(rest, [state]);
    }

    #[test]
    fn only_three_checkpoints_are_shown() {
        let message = "no proof\ncheckpoint: a\ncheckpoint: b\ncheckpoint: c\ncheckpoint: d";
        let (shown, rest) = divide(message, &[]);
        assert_eq!(format!("{shown}\n{}", rest.concat()), message);
        assert_eq!(rest, ["checkpoint: d"]);
    }
}
