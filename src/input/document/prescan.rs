//! A quick look through YAML text for what serde_yaml must not be given.
//!
//! Its scanner takes time in the square of the nesting depth, and it parses a whole document
//! before anyone can object. It also resolves an anchor that is defined twice to the wrong value,
//! and drops the tag of a string without a word.

use rustc_hash::FxHashSet;

use super::{Misread, too_deep};
use crate::input::{invalid, limits, shown};

pub fn check(text: &str) -> Result<(), Misread> {
    let mut scanner = Scanner { text: text.as_bytes(), ..Scanner::default() };
    let mut anchors = FxHashSet::default();
    while let Some(first) = scanner.peek(0) {
        let offset = scanner.at;
        scanner.skip_token(first);
        if scanner.blocks.len() + scanner.brackets > limits::NESTING {
            return Err(Misread { offset, cause: too_deep() });
        }
        if first == b'!' && !text[offset..].starts_with("!!") {
            let cause = invalid!("YAML tags are not supported; quote a name that starts with `!`");
            return Err(Misread { offset, cause });
        }
        if first == b'&' && !anchors.insert(&text[offset..scanner.at]) {
            let anchor = shown(&text[offset..scanner.at]);
            let cause = invalid!("the anchor {anchor} is defined twice; rename one");
            return Err(Misread { offset, cause });
        }
    }
    Ok(())
}

/// Follows just enough of YAML to tell structure from the text of scalars and comments.
#[derive(Default)]
struct Scanner<'t> {
    text: &'t [u8],
    at: usize,
    line_start: usize,
    /// Where the value starts that a colon on this line would make a key.
    key_start: Option<usize>,
    /// The columns of the open block collections.
    blocks: Vec<usize>,
    /// How many flow collections are open.
    brackets: usize,
}

impl Scanner<'_> {
    fn peek(&self, ahead: usize) -> Option<u8> {
        self.text.get(self.at + ahead).copied()
    }

    fn is_blank(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), None | Some(b' ' | b'\t' | b'\r' | b'\n'))
    }

    fn skip_while(&mut self, keep_going: impl Fn(u8) -> bool) {
        let rest = self.text.get(self.at..).unwrap_or_default();
        self.at += rest.iter().position(|&byte| !keep_going(byte)).unwrap_or(rest.len());
    }

    fn skip_line(&mut self) {
        self.skip_while(|byte| byte != b'\n' && byte != b'\r');
    }

    fn skip_token(&mut self, first: u8) {
        let (start, in_block) = (self.at, self.brackets == 0);
        let starts_line = start == self.line_start;
        self.at += 1;
        match first {
            b' ' | b'\t' | b',' => self.skip_while(|byte| byte == b' '),
            b'\n' | b'\r' => (self.line_start, self.key_start) = (self.at, None),
            b'#' => self.skip_line(),
            b'%' if starts_line => self.skip_line(),
            b'-' if starts_line && self.text[start..].starts_with(b"---") && self.is_blank(2) => {
                self.at += 2;
            }
            b']' | b'}' => self.brackets = self.brackets.saturating_sub(1),
            b':' | b'?' if !in_block => self.skip_while(|byte| byte == b' '),
            b'-' | b'?' | b':' if in_block && self.is_blank(0) => {
                let column = self.key_start.take().unwrap_or(start) - self.line_start;
                self.blocks.truncate(self.blocks.partition_point(|&open| open < column));
                self.blocks.push(column);
            }
            _ => {
                self.key_start.get_or_insert(start);
                self.skip_value(first);
            }
        }
    }

    fn skip_value(&mut self, first: u8) {
        match first {
            b'[' | b'{' => self.brackets += 1,
            b'"' | b'\'' => self.skip_quoted(first),
            b'&' | b'*' => {
                self.skip_while(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
            }
            b'!' => self.skip_while(|byte| !byte.is_ascii_whitespace() && byte != b','),
            b'|' | b'>' if self.brackets == 0 => self.skip_continued_line(),
            _ => self.skip_plain(),
        }
    }

    /// A doubled single quote reads as two scalars, which does as well here.
    fn skip_quoted(&mut self, quote: u8) {
        while let Some(byte) = self.peek(0) {
            self.at += if byte == b'\\' && quote == b'"' { 2 } else { 1 };
            if byte == quote {
                break;
            }
        }
    }

    fn skip_plain(&mut self) {
        let in_block = self.brackets == 0;
        loop {
            self.skip_while(|byte| byte.is_ascii_alphanumeric());
            let Some(byte) = self.peek(0) else { return };
            match byte {
                b':' if self.is_blank(1) => return,
                b'#' if self.text[self.at - 1].is_ascii_whitespace() => return,
                b',' | b'[' | b']' | b'{' | b'}' if !in_block => return,
                b'\n' | b'\r' if in_block => return self.skip_continued_line(),
                _ => self.at += 1,
            }
        }
    }

    /// A scalar goes on over every line that is indented deeper than its key or dash.
    fn skip_continued_line(&mut self) {
        let parent = self.blocks.last().copied().unwrap_or(0);
        loop {
            self.skip_line();
            let line_end = self.at;
            self.skip_while(|byte| byte.is_ascii_whitespace());
            let gap = self.text[line_end..self.at].iter().rev();
            if gap.take_while(|&&byte| byte == b' ' || byte == b'\t').count() <= parent {
                self.at = line_end;
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_scalars_and_comments_are_not_structure() {
        let many = "[".repeat(200);
        for text in [
            format!("a: \"\\\"{many}\""),
            format!("a: ['it''s {many}']"),
            format!("a: b{many} # {many}"),
            format!("a: |\n  {many}\n\n  {many}\nb: 1"),
            format!("- a: first\n    {many}\n"),
        ] {
            assert!(check(&text).is_ok(), "{text}");
        }
    }

    #[test]
    fn depth_is_seen_however_it_is_written() {
        let many = "[".repeat(200);
        for text in [
            "[\"]\", ".repeat(200),
            "{a: ".repeat(200),
            "- ".repeat(200),
            (0..200).map(|depth| format!("{:depth$}a:\n", "")).collect(),
            format!("a: it's\nb: {many}"),
            format!("a: |\n  \"\nb: {many}"),
            format!("%YAML 1.2\n--- {many}"),
        ] {
            assert_eq!(check(&text).unwrap_err().cause, too_deep(), "{text}");
        }
    }
}
