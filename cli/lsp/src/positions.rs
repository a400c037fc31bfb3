//! Between the protocol's lines, UTF-16 columns and URIs, and the frontend's bytes and paths.

use certes_frontend::iml::Span;
use lsp_types::{Position, Range, Uri};
use percent_encoding::{
    AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_');

pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let ends = text.match_indices(['\r', '\n']).map(|(end, _)| end);
        let starts = ends.filter(|&end| !text[end..].starts_with("\r\n")).map(|end| end + 1);
        Self { text, starts: std::iter::once(0).chain(starts).collect() }
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset as usize) - 1;
        let before = self.text.get(self.starts[line]..offset as usize).unwrap_or_default();
        Position::new(line as u32, before.encode_utf16().count() as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let (mut offset, mut column) = (start, 0);
        for character in self.text[start..].chars().take_while(|it| !matches!(it, '\r' | '\n')) {
            column += character.len_utf16();
            if column > position.character as usize {
                break;
            }
            offset += character.len_utf8();
        }
        offset
    }
}

/// The text with a line feed for each carriage return that ends a line alone. No offset changes.
pub fn with_line_feeds(text: &str) -> String {
    let lines: Vec<_> = text.split("\r\n").map(|line| line.replace('\r', "\n")).collect();
    lines.join("\r\n")
}

/// Some editors leave characters such as `[` in a URI as they are. None if it needs no mending.
pub fn mended_uri(uri: &str) -> Option<String> {
    let (scheme, rest) = uri.split_once(':').filter(|_| uri.parse::<Uri>().is_err())?;
    let rest: Vec<_> = percent_decode_str(rest).collect();
    Some(format!("{scheme}:{}", percent_encode(&rest, ESCAPED)))
}

/// A document that is no file, such as `untitled:1`, imports from the working directory.
pub fn path(uri: &Uri) -> PathBuf {
    percent_decode_str(uri.path().as_str()).decode_utf8_lossy().into_owned().into()
}

/// None unless there is such a file.
pub fn uri(path: &Path) -> Option<Uri> {
    let path = path.canonicalize().ok()?;
    format!("file://{}", utf8_percent_encode(path.to_str()?, ESCAPED)).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "a\r\né𝔸x\r\n";
        let (lines, x) = (Lines::new(text), text.find('x').unwrap());
        assert_eq!(lines.position(x as u32), Position::new(1, 3));
        assert_eq!(lines.offset(Position::new(1, 3)), x);
        assert_eq!(lines.offset(Position::new(1, 2)), text.find('𝔸').unwrap());
        assert_eq!(lines.offset(Position::new(1, 99)), x + 1);
        assert_eq!(lines.offset(Position::new(99, 0)), text.len());
    }
}
