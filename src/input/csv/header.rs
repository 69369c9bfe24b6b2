//! Finding a table's header, and reading rows by it.

use std::borrow::Cow;

use super::Delimiter;
use crate::input::scalar::{is_word, match_keyword};
use crate::input::{Invalid, invalid, shown, unknown};
use crate::model::Choice;

/// What the columns of one kind of table can mean.
pub trait Heading: Choice + PartialEq {
    const FROM: Self;
    const TO: Self;
    /// Of two that find equally many keys in a line, the later is taken.
    const DELIMITERS: &'static [Delimiter];

    /// The other headings that mean this key. [`end_headed`] has those of `FROM` and `TO`.
    fn synonyms(self) -> &'static [&'static str];

    /// Whether a line with this heading is a header even if it has no other key.
    fn is_endpoint(self) -> bool;

    /// Whether its cells are numbers, with or without a unit.
    fn is_quantity(self) -> bool;

    /// Whether its numbers can be in this unit.
    fn has_unit(self, unit: &str) -> bool;
}

/// Which end of a link or request a heading names, if either.
pub fn end_headed<K: Heading>(heading: &str) -> Option<K> {
    let is_any = |words: &[&str]| words.iter().any(|word| is_word(heading, word));
    if is_any(&["from", "source", "src", "origin", "ingress", "headend"]) {
        Some(K::FROM)
    } else if is_any(&["to", "destination", "dest", "dst", "target", "egress", "tailend"]) {
        Some(K::TO)
    } else {
        None
    }
}

fn key_headed<K: Heading>(heading: &str) -> Option<K> {
    let is_synonym = |key: &K| key.synonyms().iter().any(|word| is_word(heading, word));
    match_keyword(heading)
        .or_else(|| end_headed(heading))
        .or_else(|| K::ALL.iter().copied().find(is_synonym))
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CsvColumn<K> {
    /// `unit` is what the heading says that bare numbers count, as in `bandwidth (Mbps)`.
    Key {
        key: K,
        unit: Option<String>,
    },
    /// For people; its cells are skipped.
    Remark,
    Unnamed,
}

impl<K: Heading> CsvColumn<K> {
    /// `None` if the heading means nothing in this kind of table.
    pub fn headed(heading: &str) -> Option<Self> {
        const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];
        let singular = heading.trim_end_matches(['s', 'S']);
        if let Some(key) = key_headed(heading) {
            Some(Self::Key { key, unit: None })
        } else if heading.is_empty() {
            Some(Self::Unnamed)
        } else if heading.starts_with('#') || REMARKS.iter().any(|word| is_word(singular, word)) {
            Some(Self::Remark)
        } else {
            let (name, unit) =
                heading.trim_end_matches([')', ']']).rsplit_once(['(', '[', '_', ' '])?;
            let key = key_headed::<K>(name)?;
            let is_unit = unit.starts_with(char::is_alphabetic) && key.has_unit(unit);
            is_unit.then(|| Self::Key { key, unit: Some(unit.to_owned()) })
        }
    }

    pub fn key(&self) -> Option<K> {
        match self {
            Self::Key { key, .. } => Some(*key),
            Self::Remark | Self::Unnamed => None,
        }
    }

    /// The cell, with the heading's unit if it is a number that has none of its own.
    pub fn with_unit<'r>(&self, cell: Cow<'r, str>) -> Cow<'r, str> {
        match self {
            Self::Key { unit: Some(unit), .. } if cell.ends_with(|c: char| c.is_ascii_digit()) => {
                Cow::Owned(format!("{cell} {unit}"))
            }
            _ => cell,
        }
    }
}

/// The delimiter and the headings of a line, or `None` if it is no header but a title above one.
pub fn find_headings<K: Heading>(line: &str) -> Option<(Delimiter, Vec<Cow<'_, str>>)> {
    // Some tools write the header as a comment, which must not cost it its first column.
    let starts_with_key = |rest: &&str| {
        let is_delimiter = |c| K::DELIMITERS.iter().any(|delimiter| delimiter.character() == c);
        rest.trim_start().split(is_delimiter).next().and_then(key_headed::<K>).is_some()
    };
    let line = line.trim_start().strip_prefix('#').filter(starts_with_key).unwrap_or(line);
    let count_keys = |cells: &[Cow<str>]| {
        cells.iter().filter_map(|cell| CsvColumn::<K>::headed(cell)?.key()).count()
    };
    let readings = K::DELIMITERS.iter().filter_map(|&delimiter| {
        let cells = delimiter.cells(line).ok()?;
        let keys = count_keys(&cells);
        // A title is words between spaces too, and `from` and `to` are likely among them.
        let is_prose = delimiter == Delimiter::Spaces && 2 * keys <= cells.len();
        (!is_prose).then_some((keys, delimiter, cells))
    });
    let (keys, delimiter, cells) = readings.max_by_key(|&(keys, ..)| keys)?;
    let names_an_endpoint = cells.iter().filter_map(|cell| match_keyword(cell)).any(K::is_endpoint);
    (keys >= 2 || names_an_endpoint).then_some((delimiter, cells))
}

#[derive(Debug)]
pub struct CsvHeader<K> {
    pub delimiter: Delimiter,
    columns: Vec<CsvColumn<K>>,
}

impl<K: Heading> CsvHeader<K> {
    /// `None` if the line is no header, but a title above one.
    pub fn recognize(line: &str) -> Option<Result<Self, Invalid>> {
        find_headings::<K>(line).map(|(delimiter, headings)| Self::new(delimiter, &headings))
    }

    /// For a table without a header, whose columns are all the keys in their order.
    pub fn implied(delimiter: Delimiter) -> Self {
        let columns = K::ALL.iter().map(|&key| CsvColumn::Key { key, unit: None }).collect();
        Self { delimiter, columns }
    }

    fn new(delimiter: Delimiter, headings: &[Cow<str>]) -> Result<Self, Invalid> {
        let mut header = Self { delimiter, columns: Vec::new() };
        for heading in headings {
            let Some(column) = CsvColumn::headed(heading) else {
                let cause = unknown("column", heading, K::ALL.iter().map(|key| key.keyword()));
                return Err(invalid!("{cause} (to skip a column, start its heading with `#`)"));
            };
            if let Some(key) = column.key()
                && let Some(earlier) = header.position(key)
            {
                let [heading, earlier] = [heading, &headings[earlier]].map(|text| shown(text));
                return Err(invalid!("the column {heading} is repeated: it means {earlier}"));
            }
            header.columns.push(column);
        }
        Ok(header)
    }

    fn position(&self, key: K) -> Option<usize> {
        self.columns.iter().position(|column| column.key() == Some(key))
    }

    /// One cell of a row, which can be had even if the others are wrong.
    pub fn cell(&self, row: &str, key: K) -> Option<String> {
        let cell = self.delimiter.cells(row).ok()?.into_iter().nth(self.position(key)?)?;
        (!cell.is_empty()).then(|| cell.into_owned())
    }

    /// Calls `take` with each cell of the row that has a key and is not empty.
    pub fn read(
        &self,
        row: &str,
        mut take: impl FnMut(K, &str) -> Result<(), Invalid>,
    ) -> Result<(), Invalid> {
        let cells = self.delimiter.cells(row)?.into_iter().enumerate();
        for (index, cell) in cells.filter(|(_, cell)| !cell.is_empty()) {
            match self.columns.get(index) {
                Some(column @ &CsvColumn::Key { key, .. }) => {
                    if key.is_quantity() {
                        self.delimiter.check_number(&cell).map_err(|e| e.under(key.keyword()))?;
                    }
                    take(key, &column.with_unit(cell))?;
                }
                Some(CsvColumn::Remark) => {}
                // pandas and R number their rows in a first column without a heading.
                Some(CsvColumn::Unnamed)
                    if index == 0 && cell.bytes().all(|byte| byte.is_ascii_digit()) => {}
                _ => {
                    return Err(invalid!(
                        "cell {}, {}, has no column in the header; quote a value that holds {}",
                        index + 1,
                        shown(&cell),
                        shown(&self.delimiter.character().to_string()),
                    ));
                }
            }
        }
        Ok(())
    }
}
