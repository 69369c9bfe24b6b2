//! CSV as spreadsheets and people write it. Requests, peerings and edge lists are all read here.
//!
//! Cells are split here rather than by the csv crate, which keeps a quote that follows a stray
//! space, and lets one unclosed quote swallow every later row.

mod delimiter;
mod header;

pub use delimiter::Delimiter;
pub use header::{CsvColumn, CsvHeader, Heading, end_headed, find_headings};
