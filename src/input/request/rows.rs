//! A file of requests, JSON Lines or CSV, as a stream of rows.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

use super::columns::{read_row, recognize_header};
use super::lines::{LineReader, NumberedLine};
use super::matrix::{Matrix, MatrixDemand};
use super::{RequestKey, RequestSpec};
use crate::input::csv::{CsvHeader, Delimiter};
use crate::input::document::Document;
use crate::input::json_dialect::standard_json;
use crate::input::{InputError, Invalid, invalid, limits};
use crate::model::Choice;

enum Layout {
    JsonLines,
    Csv(Arc<CsvHeader<RequestKey>>),
    Matrix(Matrix),
}

/// One request of a file. Parsing it is left to whichever thread answers it.
#[derive(Debug, Clone)]
pub struct Row {
    /// The line on which it starts.
    pub line: usize,
    /// Set on one row of a file whose encoding had to be guessed.
    pub encoding_warning: Option<String>,
    content: RowContent,
}

#[derive(Debug, Clone)]
enum RowContent {
    Json(String),
    Csv(String, Arc<CsvHeader<RequestKey>>),
    MatrixCell(Result<MatrixDemand, Invalid>),
}

impl Row {
    pub fn parse(&self) -> Result<RequestSpec, Invalid> {
        match &self.content {
            RowContent::Json(text) => read_json(text, |document| {
                RequestSpec::read(document.root()).map_err(|misread| misread.cause)
            })?,
            RowContent::Csv(text, header) => read_row(header, text),
            RowContent::MatrixCell(demand) => demand.clone().map(|demand| demand.spec()),
        }
    }

    /// The request's name, which can often be had even from a row that does not parse.
    pub fn name(&self) -> Option<String> {
        match &self.content {
            RowContent::Json(text) => read_json(text, |document| {
                document.root().peek(RequestKey::Name.keyword())?.as_text().map(str::to_owned)
            })
            .ok()?,
            RowContent::Csv(text, header) => header.cell(text, RequestKey::Name),
            RowContent::MatrixCell(_) => None,
        }
    }
}

/// Nearly every line is standard JSON already, so only one that fails is rewritten.
fn read_json<T>(text: &str, read: impl FnOnce(Document) -> T) -> Result<T, Invalid> {
    match Document::parse_json(text) {
        Ok(document) => Ok(read(document)),
        Err(_) => Document::parse_json(&standard_json(text)).map(read).map_err(|bad| bad.cause),
    }
}

/// Yields each row as soon as its last line has arrived. An error is about the file as a whole
/// and ends the stream; what is wrong with one row shows in [`Row::parse`].
pub struct RequestRows<R> {
    lines: LineReader<R>,
    file: String,
    /// `None` until a line has shown it.
    layout: Option<Layout>,
    /// The lines before that one: a title in CSV, bad rows in JSON Lines, or the top of a matrix.
    preamble: Vec<NumberedLine>,
    /// What is wrong with the last line of the preamble as a header, unless it opens a matrix.
    header_fault: Option<InputError>,
    ready: VecDeque<Result<Row, InputError>>,
    has_failed: bool,
}

impl<R: Read> RequestRows<R> {
    /// `file` names the input in errors.
    pub fn new(reader: R, file: &str) -> Self {
        Self {
            lines: LineReader::new(reader),
            file: file.to_owned(),
            layout: None,
            preamble: Vec::new(),
            header_fault: None,
            ready: VecDeque::new(),
            has_failed: false,
        }
    }

    /// Whether [`Iterator::next`] would return without waiting for input.
    pub fn is_ready(&mut self) -> bool {
        if self.ready.is_empty() && !self.has_failed {
            match self.detect_layout() {
                Ok(()) => while self.ready.is_empty() && self.take_row().is_some() {},
                Err(error) => self.ready.push_back(Err(error)),
            }
        }
        !self.ready.is_empty() || self.has_failed || self.lines.has_ended
    }

    fn detect_layout(&mut self) -> Result<(), InputError> {
        while self.layout.is_none() {
            let Some(line) = self.lines.arrived.pop_front() else {
                let is_over = self.lines.has_ended && !self.preamble.is_empty();
                return if is_over { self.expect_matrix() } else { Ok(()) };
            };
            let text = line.text.trim();
            let in_array = text.strip_prefix('[').map(str::trim_start);
            if self.header_fault.is_some() {
                if !is_blank_or_comment(text) {
                    self.preamble.push(line);
                    self.expect_matrix()?;
                }
            } else if text == "{"
                || in_array.is_some_and(|rest| rest.is_empty() || rest.starts_with('{'))
            {
                let filter = if text == "{" { "." } else { "'.[]'" };
                let cause =
                    invalid!("JSON Lines has one request a line; `jq -c {filter}` converts this");
                return Err(cause.at(&self.file, line.number));
            } else if text.starts_with('{') {
                self.preamble.push(line);
                self.start(Layout::JsonLines, 0);
            } else if let Some(header) = recognize_header(&line.text) {
                match header {
                    Ok(header) => self.layout = Some(Layout::Csv(Arc::new(header))),
                    Err(cause) => {
                        self.header_fault = Some(cause.at(&self.file, line.number));
                        self.preamble.push(line);
                    }
                }
            } else if !is_blank_or_comment(text) {
                self.preamble.push(line);
                if self.preamble.len() > limits::TITLE_LINES {
                    self.expect_matrix()?;
                }
            }
        }
        Ok(())
    }

    /// A matrix is the last thing to try, since its header has no keys and so looks like a title.
    fn expect_matrix(&mut self) -> Result<(), InputError> {
        let texts: Vec<_> = self.preamble.iter().map(|line| line.text.as_str()).collect();
        let found = (1..texts.len()).find_map(|row| {
            Some((Matrix::recognize(&texts[..row - 1], texts[row - 1], texts[row])?, row))
        });
        let Some((matrix, first_row)) = found else {
            let cause = invalid!(
                "found neither a CSV header such as `from,to,bandwidth`, nor a demand matrix, \
                 nor a JSON line such as {{\"from\": \"A\", \"to\": \"B\"}}"
            );
            let first_line = self.preamble[0].number;
            return Err(self.header_fault.take().unwrap_or(cause.at(&self.file, first_line)));
        };
        self.start(Layout::Matrix(matrix), first_row);
        Ok(())
    }

    /// Settles the layout, and gives back the preamble from `first_row` on to be read as rows.
    fn start(&mut self, layout: Layout, first_row: usize) {
        self.layout = Some(layout);
        for line in self.preamble.drain(first_row..).rev() {
            self.lines.arrived.push_front(line);
        }
    }

    /// Makes the requests of the next row ready, if it has arrived. A row may have none.
    fn take_row(&mut self) -> Option<()> {
        let mut add =
            |line, content| self.ready.push_back(Ok(Row { line, encoding_warning: None, content }));
        match self.layout.as_ref()? {
            Layout::JsonLines => {
                let NumberedLine { number, text } = self.lines.arrived.pop_front()?;
                if !is_blank_or_comment(text.trim()) {
                    add(number, RowContent::Json(text));
                }
            }
            Layout::Csv(header) => {
                let NumberedLine { number, text } =
                    take_csv_row(&mut self.lines, header.delimiter)?;
                if !header.delimiter.is_empty(&text) {
                    add(number, RowContent::Csv(text, header.clone()));
                }
            }
            Layout::Matrix(matrix) => {
                let NumberedLine { number, text } =
                    take_csv_row(&mut self.lines, matrix.delimiter)?;
                if !matrix.delimiter.is_empty(&text) && !is_blank_or_comment(text.trim()) {
                    for demand in matrix.demands(&text) {
                        add(number, RowContent::MatrixCell(demand));
                    }
                }
            }
        }
        Some(())
    }
}

/// One line, or several joined if a quoted cell spans them.
fn take_csv_row<R>(lines: &mut LineReader<R>, delimiter: Delimiter) -> Option<NumberedLine> {
    let texts = lines.arrived.iter().map(|line| line.text.as_str());
    let length = delimiter.row_length(texts).or(lines.has_ended.then_some(1))?;
    let mut row = lines.arrived.pop_front()?;
    for line in lines.arrived.drain(..length - 1) {
        row.text.extend(["\n", &line.text]);
    }
    Some(row)
}

fn is_blank_or_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with('#') || line.starts_with("//")
}

impl<R: Read> Iterator for RequestRows<R> {
    type Item = Result<Row, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.is_ready() {
            if let Err(cause) = self.lines.wait() {
                self.ready.push_back(Err(cause.at(&self.file, self.lines.number)));
            }
        }
        let mut next = self.ready.pop_front();
        if let Some(Ok(row)) = &mut next
            && let Some(warning) = self.lines.encoding_warning.take()
        {
            row.encoding_warning = Some(format!("{}: {warning}", self.file));
        }
        self.has_failed |= matches!(next, Some(Err(_)));
        next
    }
}
