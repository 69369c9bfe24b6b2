//! Requests as CSV rows under a header of keys.

use super::{RequestKey, RequestSpec, Shape};
use crate::input::Invalid;
use crate::input::csv::{CsvHeader, Delimiter, Heading};
use crate::input::document::Document;
use crate::input::scalar::match_keyword;

impl Heading for RequestKey {
    const FROM: Self = Self::From;
    const TO: Self = Self::To;
    const DELIMITERS: &[Delimiter] =
        &[Delimiter::Bar, Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma];

    fn synonyms(self) -> &'static [&'static str] {
        match self {
            Self::Bandwidth => &["traffic", "demand", "bw"],
            _ => &[],
        }
    }

    fn is_endpoint(self) -> bool {
        self.shape() == Shape::EndPoints
    }

    fn is_quantity(self) -> bool {
        self.shape().is_quantity()
    }

    fn has_unit(self, unit: &str) -> bool {
        // Any number may end in an exponent such as `e9`, but only a bandwidth's heading may.
        let is_unit = self == Self::Bandwidth || unit.chars().all(char::is_alphabetic);
        self.is_quantity()
            && is_unit
            && RequestSpec::default().add(self, &format!("0 {unit}")).is_ok()
    }
}

/// `None` if the line is no header. A comment is one only if it starts with a key's own name, since
/// a remark such as `# source, destination and traffic` may well stand above the real header.
pub fn recognize_header(line: &str) -> Option<Result<CsvHeader<RequestKey>, Invalid>> {
    if let Some(comment) = line.trim_start().strip_prefix('#') {
        let is_delimiter = |c| RequestKey::DELIMITERS.iter().any(|it| it.character() == c);
        match_keyword::<RequestKey>(comment.split(is_delimiter).next()?)?;
    }
    CsvHeader::recognize(line)
}

pub fn read_row(header: &CsvHeader<RequestKey>, row: &str) -> Result<RequestSpec, Invalid> {
    let mut spec = RequestSpec::default();
    header.read(row, |key, cell| {
        if key.shape().is_list() { set_list(&mut spec, key, cell) } else { spec.set(key, cell) }
    })?;
    Ok(spec)
}

/// A list is `A|B`, or YAML's `[A, B]` where a name holds the separator.
fn set_list(spec: &mut RequestSpec, key: RequestKey, cell: &str) -> Result<(), Invalid> {
    if cell.starts_with('[') && cell.ends_with(']') {
        let document = Document::parse(cell).map_err(|misread| misread.cause.under(key))?;
        return spec.add_items(key, document.root()).map_err(|misread| misread.cause);
    }
    spec.add_split(key, cell, if key.shape() == Shape::Words { &['|', ',', ';'] } else { &['|'] })
}
