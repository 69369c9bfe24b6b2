//! A demand matrix: a row for each source, a column for each destination, a bandwidth in each cell.

use std::borrow::Cow;
use std::sync::Arc;

use super::{RequestKey, RequestSpec};
use crate::input::csv::{CsvColumn, Delimiter, Heading, end_headed};
use crate::input::number::is_nan;
use crate::input::scalar::{is_word, parse_demand};
use crate::input::{Invalid, invalid, shown};
use crate::model::Bandwidth;

#[derive(Debug)]
pub struct Matrix {
    pub delimiter: Delimiter,
    /// The headings after the corner.
    columns: Vec<Arc<str>>,
    /// Whether the corner says that the rows are the destinations, as `to\from` does.
    is_transposed: bool,
    /// Gives bare numbers the unit that the corner or a title names.
    amounts: CsvColumn<RequestKey>,
}

/// The request of one cell.
#[derive(Debug, Clone)]
pub struct MatrixDemand {
    from: Arc<str>,
    to: Arc<str>,
    bandwidth: Bandwidth,
}

impl Matrix {
    /// The matrix that `header` opens, if it and the `row` below it look like one.
    pub fn recognize(titles: &[&str], header: &str, row: &str) -> Option<Self> {
        RequestKey::DELIMITERS.iter().rev().find_map(|&delimiter| {
            let (headings, cells) = (delimiter.cells(header).ok()?, delimiter.cells(row).ok()?);
            let (corner, columns) = headings.split_first()?;
            let (label, amounts) = cells.split_first()?;
            let rows_are = corner.split(['/', '\\']).next().and_then(end_headed::<RequestKey>);
            let is_axis = corner.is_empty() || rows_are.is_some();
            let is_amount = |cell: &str| is_no_demand(cell) || starts_as_a_number(cell);
            let cells = || amounts.iter().zip(columns).filter(|(_, heading)| !is_remark(heading));
            // Some bad cells do not hide a matrix, so that each can be named as in any other row.
            let has_amounts = !amounts.is_empty()
                && (2 * cells().filter(|(cell, _)| is_amount(cell)).count() >= cells().count()
                    || cells().any(|(cell, heading)| heading == label && is_amount(cell)));
            // A list of requests, with a slip in its header or with none, must not pass for a matrix.
            let is_matrix = if label.is_empty() || columns.iter().all(|name| name.is_empty()) {
                false
            } else if columns.contains(label) {
                is_axis || has_amounts && !starts_as_a_number(corner)
            } else {
                is_axis
                    && has_amounts
                    && (corner.is_empty() || corner.contains(['/', '\\']))
                    && !columns.iter().any(|name| is_word(name, "from") || is_word(name, "to"))
            };
            let unit = titles.iter().chain([&&**corner]).rev().find_map(|text| unit_in(text));
            is_matrix.then(|| Self {
                delimiter,
                columns: columns.iter().map(|name| Arc::from(&**name)).collect(),
                is_transposed: rows_are == Some(RequestKey::To),
                amounts: CsvColumn::Key { key: RequestKey::Bandwidth, unit },
            })
        })
    }

    /// A demand for each cell of the row, except those of 0 and those from a node to itself.
    pub fn demands(&self, row: &str) -> Vec<Result<MatrixDemand, Invalid>> {
        let mut cells = match self.delimiter.cells(row) {
            Ok(cells) => cells.into_iter(),
            Err(cause) => return vec![Err(cause)],
        };
        let label: Arc<str> = cells.next().unwrap_or_default().into();
        if label.is_empty() {
            return vec![Err(invalid!("this row of the matrix has no node in its first cell"))];
        }
        let filled = cells.enumerate().filter(|(_, cell)| !is_no_demand(cell));
        filled.filter_map(|(index, cell)| self.demand(&label, index, cell).transpose()).collect()
    }

    fn demand(
        &self,
        label: &Arc<str>,
        index: usize,
        cell: Cow<str>,
    ) -> Result<Option<MatrixDemand>, Invalid> {
        let Some(heading) = self.columns.get(index).filter(|name| !name.is_empty()) else {
            return Err(invalid!("cell {}, {}, has no node above it", index + 2, shown(&cell)));
        };
        if is_remark(heading) {
            return Ok(None);
        }
        let in_column = |cause: Invalid| cause.under(format_args!("column {}", shown(heading)));
        self.delimiter.check_number(&cell).map_err(in_column)?;
        let bandwidth = parse_demand(&self.amounts.with_unit(cell)).map_err(in_column)?;
        let (from, to) = if self.is_transposed { (heading, label) } else { (label, heading) };
        let is_wanted = bandwidth != Bandwidth::ZERO && from != to;
        Ok(is_wanted.then(|| MatrixDemand { from: from.clone(), to: to.clone(), bandwidth }))
    }
}

impl MatrixDemand {
    pub fn spec(&self) -> RequestSpec {
        RequestSpec {
            from: vec![self.from.to_string()],
            to: vec![self.to.to_string()],
            bandwidth: Some(self.bandwidth),
            ..RequestSpec::default()
        }
    }
}

fn starts_as_a_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
}

fn is_remark(heading: &str) -> bool {
    CsvColumn::<RequestKey>::headed(heading) == Some(CsvColumn::Remark)
}

fn is_no_demand(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | "x" | "X") || is_nan(cell)
}

/// The unit in a text such as `Traffic (Mbit/s)`. A lone `M` or `G` is too likely something else.
fn unit_in(text: &str) -> Option<String> {
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '/');
    // Bytes count too, so that the cells are refused rather than read as bits.
    let is_unit = |word: &&str| {
        word.len() >= 3
            && word.starts_with(char::is_alphabetic)
            && RequestKey::Bandwidth.has_unit(&word.to_lowercase())
    };
    words.find(is_unit).map(str::to_owned)
}
