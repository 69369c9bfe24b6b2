//! A file of requests, JSON Lines or CSV, as a stream of rows.

use std::io::Read;
use std::sync::Arc;

use super::csv::{BadQuote, Header};
use super::lines::{Line, Lines};
use super::{RequestKey, RequestSpec};
use crate::input::document::Document;
use crate::input::{InputError, Invalid, invalid, limits};
use crate::model::Choice;

#[derive(Debug, Clone)]
enum Format {
    JsonLines,
    Csv(Arc<Header>),
}

/// The text of one request. Parsing it is left to whichever thread answers it.
#[derive(Debug, Clone)]
pub struct Row {
    /// The line on which it starts.
    pub line: usize,
    text: String,
    format: Format,
}

impl Row {
    pub fn parse(&self) -> Result<RequestSpec, Invalid> {
        match &self.format {
            Format::JsonLines => Document::parse_json(&self.text)
                .and_then(|document| RequestSpec::read(document.root()))
                .map_err(|misread| misread.cause),
            Format::Csv(header) => header.parse(&self.text),
        }
    }

    /// The request's name, which can often be had even from a row that does not parse.
    pub fn name(&self) -> Option<String> {
        match &self.format {
            Format::JsonLines => {
                let document = Document::parse_json(&self.text).ok()?;
                document.root().peek(RequestKey::Name.keyword())?.as_text().map(str::to_owned)
            }
            Format::Csv(header) => header.name_in(&self.text),
        }
    }
}

/// Yields each row as soon as its last line has arrived. An error is about the file as a whole
/// and ends the stream; what is wrong with one row shows in [`Row::parse`].
pub struct RequestRows<R> {
    lines: Lines<R>,
    file: String,
    /// `None` until a line has shown it.
    format: Option<Format>,
    /// The lines before that one: a title in CSV, bad rows in JSON Lines.
    preamble: Vec<Line>,
    ready: Option<Result<Row, InputError>>,
    has_failed: bool,
}

impl<R: Read> RequestRows<R> {
    /// `file` names the input in errors.
    pub fn new(reader: R, file: &str) -> Self {
        Self {
            lines: Lines::new(reader),
            file: file.to_owned(),
            format: None,
            preamble: Vec::new(),
            ready: None,
            has_failed: false,
        }
    }

    /// Whether [`Iterator::next`] would return without waiting for input.
    pub fn is_ready(&mut self) -> bool {
        if self.ready.is_none() && !self.has_failed {
            self.ready = self.detect_format().map(|()| self.take_row()).transpose();
        }
        self.ready.is_some() || self.has_failed || self.lines.has_ended
    }

    fn detect_format(&mut self) -> Result<(), InputError> {
        while self.format.is_none() && self.preamble.len() <= limits::TITLE_LINES {
            let Some(line) = self.lines.arrived.pop_front() else { break };
            let text = line.text.trim();
            let in_array = text.strip_prefix('[').map(str::trim_start);
            if text == "{" || in_array.is_some_and(|rest| rest.is_empty() || rest.starts_with('{'))
            {
                let filter = if text == "{" { "." } else { "'.[]'" };
                let cause =
                    invalid!("JSON Lines has one request a line; `jq -c {filter}` converts this");
                return Err(cause.at(&self.file, line.number));
            } else if text.starts_with('{') {
                self.format = Some(Format::JsonLines);
                self.preamble.push(line);
                self.preamble.drain(..).rev().for_each(|line| self.lines.arrived.push_front(line));
            } else if let Some(header) = Header::recognize(&line.text) {
                let header = header.map_err(|cause| cause.at(&self.file, line.number))?;
                self.format = Some(Format::Csv(Arc::new(header)));
            } else if !is_blank_or_comment(text) {
                self.preamble.push(line);
            }
        }
        let has_given_up = self.lines.has_ended || self.preamble.len() > limits::TITLE_LINES;
        match self.preamble.first() {
            Some(first) if self.format.is_none() && has_given_up => {
                let cause = invalid!(
                    "found neither a CSV header such as `from,to,bandwidth` nor a JSON line \
                     such as {{\"from\": \"A\", \"to\": \"B\"}}"
                );
                Err(cause.at(&self.file, first.number))
            }
            _ => Ok(()),
        }
    }

    /// The next row among the lines that have arrived.
    fn take_row(&mut self) -> Option<Row> {
        let format = self.format.clone()?;
        loop {
            let Line { number, text } = match &format {
                Format::JsonLines => self.lines.arrived.pop_front()?,
                Format::Csv(header) => self.take_record(header)?,
            };
            let is_empty = match &format {
                Format::JsonLines => is_blank_or_comment(text.trim()),
                Format::Csv(header) => header.is_empty(&text),
            };
            if !is_empty {
                return Some(Row { line: number, text, format });
            }
        }
    }

    /// One line, or several if a quoted cell spans them. A quote that is never properly closed
    /// spoils only its own line.
    fn take_record(&mut self, header: &Header) -> Option<Line> {
        let arrived = &mut self.lines.arrived;
        let first = arrived.front()?;
        if !first.text.contains('"') || header.split(&first.text) != Err(BadQuote::Unclosed) {
            return arrived.pop_front();
        }
        let (number, mut text) = (first.number, first.text.clone());
        for last in 1..limits::ROW_LINES {
            match arrived.get(last) {
                Some(line) => text.extend(["\n", &line.text]),
                None if self.lines.has_ended => break,
                None => return None,
            }
            match header.split(&text) {
                Ok(_) => {
                    arrived.drain(..=last);
                    return Some(Line { number, text });
                }
                Err(BadQuote::Unclosed) if text.len() <= limits::ROW_BYTES => {}
                Err(_) => break,
            }
        }
        arrived.pop_front()
    }
}

fn is_blank_or_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with('#')
}

impl<R: Read> Iterator for RequestRows<R> {
    type Item = Result<Row, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.is_ready() {
            if let Err(cause) = self.lines.wait() {
                self.ready = Some(Err(cause.at(&self.file, self.lines.number)));
            }
        }
        self.has_failed |= matches!(self.ready, Some(Err(_)));
        self.ready.take()
    }
}
