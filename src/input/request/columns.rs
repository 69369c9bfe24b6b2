//! Requests as CSV rows under a header of keys.

use super::{RequestKey, RequestSpec};
use crate::input::csv::{CsvHeader, Delimiter, Heading};
use crate::input::document::Document;
use crate::input::{Invalid, parse_bandwidth, parse_duration};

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
        RequestKey::is_endpoint(self)
    }

    fn is_quantity(self) -> bool {
        RequestKey::is_quantity(self)
    }

    fn has_unit(self, unit: &str) -> bool {
        match self {
            Self::Bandwidth => parse_bandwidth(&format!("0 {unit}")).is_ok(),
            Self::MaxDelay => parse_duration(&format!("0 {unit}")).is_ok(),
            _ => false,
        }
    }
}

pub fn read_row(header: &CsvHeader<RequestKey>, row: &str) -> Result<RequestSpec, Invalid> {
    let mut spec = RequestSpec::default();
    header.read(row, |key, cell| {
        if key.is_list() { set_list(&mut spec, key, cell) } else { spec.set(key, cell) }
    })?;
    Ok(spec)
}

/// A list is `A|B`, or YAML's `[A, B]` where a name holds the separator.
fn set_list(spec: &mut RequestSpec, key: RequestKey, cell: &str) -> Result<(), Invalid> {
    if cell.starts_with('[') && cell.ends_with(']') {
        let document = Document::parse(cell).map_err(|misread| misread.cause.under(key))?;
        return spec.add_items(key, document.root()).map_err(|misread| misread.cause);
    }
    spec.add_split(key, cell, if key.splits_on_commas() { &['|', ',', ';'] } else { &['|'] })
}
