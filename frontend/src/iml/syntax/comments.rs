//! Takes the comments out of a text.

use super::lexer::tokenize;

/// The same tokens, each on the line where it was.
pub fn without_comments(text: &str) -> String {
    let (mut kept, mut end) = (String::new(), 0);
    for token in tokenize(text) {
        let (start, gap) = (token.span.start as usize, &text[end..token.span.start as usize]);
        let last_line = gap.rsplit('\n').next().unwrap_or_default();
        kept.extend(gap.matches('\n'));
        kept.extend(std::iter::repeat_n(' ', last_line.len()));
        end = token.span.end as usize;
        kept.push_str(&text[start..end]);
    }
    kept
}
