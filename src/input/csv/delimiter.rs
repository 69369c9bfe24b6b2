//! Lines into rows, and rows into cells (RFC 4180).

use std::borrow::Cow;

use crate::input::number::{ambiguous_mark, could_be_thousands};
use crate::input::{Invalid, invalid, limits};

/// What stands between two cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    Comma,
    Semicolon,
    Tab,
    Bar,
    /// Any run of spaces and tabs. In such a row, a word that starts with `#` opens a comment.
    Spaces,
}

#[derive(Debug, PartialEq, Eq)]
enum BadQuote {
    /// The cell may go on in the next line.
    Unclosed,
    TextAfter,
}

impl Delimiter {
    pub fn character(self) -> char {
        match self {
            Self::Comma => ',',
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Bar => '|',
            Self::Spaces => ' ',
        }
    }

    /// The cells of a row, without their quotes and the spaces around them.
    pub fn cells(self, row: &str) -> Result<Vec<Cow<'_, str>>, Invalid> {
        if row.len() > limits::ROW_BYTES {
            return Err(limits::row_too_long());
        }
        self.split(row).map_err(|fault| match fault {
            BadQuote::Unclosed => invalid!("a quote is never closed"),
            BadQuote::TextAfter => {
                invalid!("text follows a closing quote; double a quote within a cell")
            }
        })
    }

    /// Whether a row has nothing but empty cells.
    pub fn is_empty(self, row: &str) -> bool {
        row.chars().all(|c| c == self.character() || c == '"' || c.is_whitespace())
    }

    /// Refuses `2.000` between semicolons: the spreadsheets that save those write two thousand so.
    pub fn check_number(self, cell: &str) -> Result<(), Invalid> {
        let number = cell.trim_end_matches(|c: char| !c.is_ascii_digit());
        if self == Self::Semicolon && could_be_thousands(number, '.') {
            return Err(ambiguous_mark(cell, '.'));
        }
        Ok(())
    }

    /// How many of `lines` the first row takes: one, or several if a quoted cell spans them.
    /// A quote that is never properly closed spoils only its own line. The answer is `None` if
    /// the lines run out before the row ends.
    pub fn row_length<'t>(self, mut lines: impl Iterator<Item = &'t str>) -> Option<usize> {
        let first = lines.next()?;
        let may_go_on = first.len() <= limits::ROW_BYTES && first.contains('"');
        if !may_go_on || self.split(first) != Err(BadQuote::Unclosed) {
            return Some(1);
        }
        let mut row = first.to_owned();
        for length in 2..=limits::ROW_LINES {
            let line = lines.next()?;
            if row.len() + line.len() > limits::ROW_BYTES {
                break;
            }
            row.extend(["\n", line]);
            match self.split(&row) {
                Ok(_) => return Some(length),
                Err(BadQuote::Unclosed) => {}
                Err(BadQuote::TextAfter) => break,
            }
        }
        Some(1)
    }

    /// The rows of a whole text, except those that are empty or start with `#`.
    pub fn rows(self, mut text: &str) -> impl Iterator<Item = &str> {
        let is_comment = |row: &str| row.trim_start().starts_with('#');
        let rows = std::iter::from_fn(move || {
            let length = match lines(text).next()? {
                first if is_comment(first) => 1,
                _ => self.row_length(lines(text)).unwrap_or(1),
            };
            let row;
            (row, text) = text.split_at(lines(text).take(length).map(str::len).sum());
            Some(row)
        });
        rows.filter(move |row| !self.is_empty(row) && !is_comment(row))
    }

    fn separates(self, c: char) -> bool {
        if self == Self::Spaces { c.is_whitespace() } else { c == self.character() }
    }

    fn split(self, row: &str) -> Result<Vec<Cow<'_, str>>, BadQuote> {
        let is_padding = |c: char| c.is_whitespace() && (self != Self::Tab || c != '\t');
        let (mut cells, mut rest) = (Vec::new(), row);
        loop {
            rest = rest.trim_start_matches(is_padding);
            if self == Self::Spaces && (rest.is_empty() || rest.starts_with('#')) {
                return Ok(cells);
            }
            if let Some(quoted) = rest.strip_prefix('"') {
                let end = closing_quote(quoted).ok_or(BadQuote::Unclosed)?;
                cells.push(Cow::Owned(quoted[..end].trim().replace("\"\"", "\"")));
                rest = quoted[end + 1..].trim_start_matches(is_padding);
            } else {
                let cell;
                (cell, rest) =
                    rest.split_at(rest.find(|c| self.separates(c)).unwrap_or(rest.len()));
                cells.push(Cow::Borrowed(cell.trim_end()));
            }
            if rest.is_empty() {
                return Ok(cells);
            }
            if self != Self::Spaces {
                rest = rest.strip_prefix(self.character()).ok_or(BadQuote::TextAfter)?;
            }
        }
    }
}

/// The lines of a text, each with its ending: LF, CRLF or CR.
fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.find(['\n', '\r']) {
            Some(end) if text[end..].starts_with("\r\n") => end + 2,
            Some(end) => end + 1,
            None => text.len(),
        };
        let line;
        (line, text) = text.split_at(length);
        (!line.is_empty()).then_some(line)
    })
}

fn closing_quote(quoted: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += quoted[at..].find('"')?;
        if !quoted[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}
