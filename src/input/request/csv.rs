//! Requests as CSV rows.
//!
//! Cells are split here rather than by the csv crate, which keeps a quote that follows a stray
//! space, and lets one unclosed quote swallow every later row.

use std::borrow::Cow;

use super::{RequestKey, RequestSpec};
use crate::input::document::Document;
use crate::input::number::{ambiguous_mark, could_be_thousands};
use crate::input::scalar::{is_word, match_keyword};
use crate::input::{Invalid, invalid, shown, unknown};
use crate::model::Choice;

const DELIMITERS: [char; 4] = ['|', '\t', ';', ','];

#[derive(Debug, PartialEq, Eq)]
pub(super) enum BadQuote {
    /// The cell may go on in the next line.
    Unclosed,
    TextAfter,
}

#[derive(Debug)]
pub(super) struct Header {
    delimiter: char,
    columns: Vec<Column>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Column {
    Key(RequestKey),
    /// For people; its cells are skipped.
    Remark,
    Unnamed,
}

impl Column {
    fn headed(heading: &str) -> Result<Self, Invalid> {
        const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];
        let singular = heading.trim_end_matches(['s', 'S']);
        if let Some(key) = match_keyword(heading) {
            Ok(Self::Key(key))
        } else if heading.is_empty() {
            Ok(Self::Unnamed)
        } else if heading.starts_with('#') || REMARKS.iter().any(|word| is_word(singular, word)) {
            Ok(Self::Remark)
        } else {
            let cause = unknown("column", heading, RequestKey::ALL.iter().map(|key| key.keyword()));
            Err(invalid!("{cause} (to skip a column, start its heading with `#`)"))
        }
    }
}

impl Header {
    /// `None` if the line is no header, but a title above it.
    pub fn recognize(line: &str) -> Option<Result<Self, Invalid>> {
        // Some tools write the header as a comment, which must not cost it its first column.
        let starts_with_key = |rest: &&str| {
            rest.split(DELIMITERS).next().and_then(match_keyword::<RequestKey>).is_some()
        };
        let line = line.trim_start().strip_prefix('#').filter(starts_with_key).unwrap_or(line);
        let keys = |cells: &[Cow<str>]| -> Vec<RequestKey> {
            cells.iter().filter_map(|cell| match_keyword(cell)).collect()
        };
        let readings = DELIMITERS.iter().filter_map(|&it| Some((it, split(line, it).ok()?)));
        let (delimiter, cells) = readings.max_by_key(|(_, cells)| keys(cells).len())?;
        let keys = keys(&cells);
        let is_header = keys.len() >= 2 || keys.iter().any(|key| key.is_endpoint());
        is_header.then(|| Self::new(delimiter, &cells))
    }

    fn new(delimiter: char, headings: &[Cow<str>]) -> Result<Self, Invalid> {
        let mut columns = Vec::new();
        for heading in headings {
            let column = Column::headed(heading)?;
            if matches!(column, Column::Key(_)) && columns.contains(&column) {
                return Err(invalid!("the column {} is repeated", shown(heading)));
            }
            columns.push(column);
        }
        Ok(Self { delimiter, columns })
    }

    pub fn split<'r>(&self, row: &'r str) -> Result<Vec<Cow<'r, str>>, BadQuote> {
        split(row, self.delimiter)
    }

    /// Whether a row has nothing but empty cells.
    pub fn is_empty(&self, row: &str) -> bool {
        row.chars().all(|c| c == self.delimiter || c == '"' || c.is_whitespace())
    }

    pub fn name_in(&self, row: &str) -> Option<String> {
        let column = self.columns.iter().position(|&it| it == Column::Key(RequestKey::Name))?;
        let name = self.split(row).ok()?.into_iter().nth(column)?;
        (!name.is_empty()).then(|| name.into_owned())
    }

    pub fn parse(&self, row: &str) -> Result<RequestSpec, Invalid> {
        let cells = self.split(row).map_err(|fault| match fault {
            BadQuote::Unclosed => invalid!("a quote is never closed"),
            BadQuote::TextAfter => {
                invalid!("text follows a closing quote; double a quote within a cell")
            }
        })?;
        let mut spec = RequestSpec::default();
        for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            match self.columns.get(index) {
                Some(&Column::Key(key)) => self.set(&mut spec, key, cell)?,
                Some(Column::Remark) => {}
                // pandas and R number their rows in a first column without a heading.
                Some(Column::Unnamed)
                    if index == 0 && cell.bytes().all(|byte| byte.is_ascii_digit()) => {}
                _ => {
                    return Err(invalid!(
                        "cell {}, {}, has no column in the header; quote a value that holds {}",
                        index + 1,
                        shown(cell),
                        shown(&self.delimiter.to_string()),
                    ));
                }
            }
        }
        Ok(spec)
    }

    fn set(&self, spec: &mut RequestSpec, key: RequestKey, cell: &str) -> Result<(), Invalid> {
        if key.is_list() {
            return set_list(spec, key, cell);
        }
        // Spreadsheets that save semicolons write a thousand as 1.000.
        let number = cell.trim_end_matches(|c: char| !c.is_ascii_digit());
        if key.is_quantity() && self.delimiter == ';' && could_be_thousands(number, '.') {
            return Err(ambiguous_mark(cell, '.').under(key));
        }
        spec.set(key, cell)
    }
}

/// A list is `A|B`, or YAML's `[A, B]` where a name holds the separator.
fn set_list(spec: &mut RequestSpec, key: RequestKey, cell: &str) -> Result<(), Invalid> {
    if cell.starts_with('[') && cell.ends_with(']') {
        let document = Document::parse(cell).map_err(|misread| misread.cause.under(key))?;
        return spec.add_items(key, document.root()).map_err(|misread| misread.cause);
    }
    spec.add_split(key, cell, if key.splits_on_commas() { &['|', ',', ';'] } else { &['|'] })
}

/// The cells of a row (RFC 4180), without the spaces around them.
fn split(row: &str, delimiter: char) -> Result<Vec<Cow<'_, str>>, BadQuote> {
    let is_space = |c: char| c.is_whitespace() && c != delimiter;
    let (mut cells, mut rest) = (Vec::new(), row);
    loop {
        rest = rest.trim_start_matches(is_space);
        let cell = if let Some(quoted) = rest.strip_prefix('"') {
            let end = closing_quote(quoted).ok_or(BadQuote::Unclosed)?;
            rest = quoted[end + 1..].trim_start_matches(is_space);
            Cow::Owned(quoted[..end].trim().replace("\"\"", "\""))
        } else {
            let cell;
            (cell, rest) = rest.split_at(rest.find(delimiter).unwrap_or(rest.len()));
            Cow::Borrowed(cell.trim_end())
        };
        cells.push(cell);
        if rest.is_empty() {
            return Ok(cells);
        }
        rest = rest.strip_prefix(delimiter).ok_or(BadQuote::TextAfter)?;
    }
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
