//! A YAML or JSON text as a tree whose scalars are kept as typed and know where they stand.
//!
//! The readers of topologies and requests walk this tree, so they are the same for both formats.
//! It is one flat array of eight-byte cells in document order, pointing into the text: a million
//! links cost no allocation each.

mod fields;
mod json;
mod prescan;
mod value;
mod yaml;

pub use fields::Fields;
pub use value::Value;

use std::cell::RefCell;

use super::{InputError, Invalid, invalid, limits};

pub struct Document<'t> {
    text: &'t str,
    /// The scalars that differ from their spelling in `text`, end to end.
    unescaped: String,
    cells: Vec<Cell>,
    /// The faults so far, if reading goes on after one. See [`Value::recover`].
    faults: Option<RefCell<Vec<Misread>>>,
}

/// A fault, and the byte of the text at which it stands.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Misread {
    pub offset: usize,
    pub cause: Invalid,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum CellKind {
    /// A YAML scalar without quotes, which may spell null.
    Plain,
    /// Any other scalar that stands in the text as it reads.
    Literal,
    /// A scalar kept in [`Document::unescaped`].
    Unescaped,
    /// JSON's `null`.
    Null,
    List,
    /// Its children are keys and values in turn.
    Map,
}

#[derive(Clone, Copy)]
struct Cell {
    /// Where a scalar starts.
    start: u32,
    /// The kind in the low bits; above them a scalar's bytes, or the cells within a collection.
    kind_and_length: u32,
}

impl Cell {
    const KIND_BITS: u32 = 3;
    const LONGEST: usize = (u32::MAX >> Self::KIND_BITS) as usize;

    fn new(kind: CellKind, start: usize, length: usize) -> Self {
        let kind_and_length = (length as u32) << Self::KIND_BITS | kind as u32;
        Self { start: start as u32, kind_and_length }
    }

    fn kind(self) -> CellKind {
        match self.kind_and_length & ((1 << Self::KIND_BITS) - 1) {
            0 => CellKind::Plain,
            1 => CellKind::Literal,
            2 => CellKind::Unescaped,
            3 => CellKind::Null,
            4 => CellKind::List,
            _ => CellKind::Map,
        }
    }

    fn length(self) -> usize {
        (self.kind_and_length >> Self::KIND_BITS) as usize
    }

    fn is_collection(self) -> bool {
        matches!(self.kind(), CellKind::List | CellKind::Map)
    }

    /// Where it stands in the text, if that is known.
    fn offset(self) -> Option<usize> {
        let is_placed = matches!(self.kind(), CellKind::Plain | CellKind::Literal | CellKind::Null);
        is_placed.then_some(self.start as usize)
    }
}

impl<'t> Document<'t> {
    /// Reads YAML, by the much faster JSON parser if the text is JSON.
    pub fn parse(text: &'t str) -> Result<Self, Misread> {
        if text.len() > Cell::LONGEST {
            return Err(Misread { offset: 0, cause: limits::file_too_large() });
        }
        let opening = text.trim_start().strip_prefix('{').map(str::trim_start);
        if !opening.is_some_and(|inside| inside.starts_with('"')) {
            return yaml::parse(text);
        }
        json::parse(text).or_else(|fault| match fault {
            json::JsonFault::Final(misread) => Err(misread),
            json::JsonFault::MayBeYaml(misread) => yaml::parse(text).map_err(|_| misread),
        })
    }

    /// Reads JSON alone.
    pub fn parse_json(text: &'t str) -> Result<Self, Misread> {
        json::parse(text).map_err(
            |(json::JsonFault::Final(misread) | json::JsonFault::MayBeYaml(misread))| misread,
        )
    }

    /// Makes readers note each fault and go on, so that one run finds them all.
    pub fn collecting_faults(self) -> Self {
        Self { faults: Some(RefCell::default()), ..self }
    }

    /// The faults that were noted, in the order in which they were found.
    pub fn into_faults(self) -> Vec<Misread> {
        self.faults.unwrap_or_default().into_inner()
    }

    pub fn root(&self) -> Value<'_> {
        Value::new(self, 0)
    }

    fn empty(text: &'t str) -> Self {
        // Enough for an ordinary topology. Growing would copy them all.
        let cells = Vec::with_capacity(text.len() / 6);
        Self { text, unescaped: String::new(), cells, faults: None }
    }

    /// Where `part` starts, if it is a slice of the text.
    fn offset_of(&self, part: &str) -> Option<usize> {
        let offset = part.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        (offset + part.len() <= self.text.len()).then_some(offset)
    }

    fn push_unescaped(&mut self, scalar: &str) {
        self.cells.push(Cell::new(CellKind::Unescaped, self.unescaped.len(), scalar.len()));
        self.unescaped.push_str(scalar);
    }

    /// Starts a collection, to be ended by passing the result to [`Self::close`].
    fn open(&mut self, kind: CellKind) -> usize {
        self.cells.push(Cell::new(kind, 0, 0));
        self.cells.len() - 1
    }

    fn close(&mut self, index: usize) {
        self.cells[index] = Cell::new(self.cells[index].kind(), 0, self.cells.len() - index - 1);
    }

    #[inline]
    fn scalar(&self, cell: Cell) -> Option<&str> {
        let range = cell.start as usize..cell.start as usize + cell.length();
        match cell.kind() {
            CellKind::Plain | CellKind::Literal | CellKind::Null => Some(&self.text[range]),
            CellKind::Unescaped => Some(&self.unescaped[range]),
            CellKind::List | CellKind::Map => None,
        }
    }
}

fn too_deep() -> Invalid {
    invalid!("lists and maps nest deeper than the limit of {} levels", limits::NESTING)
}

impl Misread {
    pub fn locate(self, text: &str, file: &str) -> InputError {
        let before = &text[..text.floor_char_boundary(self.offset)];
        let column = before.chars().rev().take_while(|&c| c != '\n' && c != '\r').count() + 1;
        let line = LineCounter::new(text).line_at(before.len());
        InputError { column: Some(column), ..self.cause.at(file, line) }
    }
}

/// Turns offsets into line numbers, in one pass if they come in order.
pub struct LineCounter<'t> {
    text: &'t [u8],
    offset: usize,
    line: usize,
}

impl<'t> LineCounter<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text: text.as_bytes(), offset: 0, line: 1 }
    }

    /// An offset before the last one, as an alias has, is taken for that one.
    pub fn line_at(&mut self, offset: usize) -> usize {
        let ends_line = |&at: &usize| match self.text[at] {
            b'\r' => self.text.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        self.line += (self.offset..offset).filter(ends_line).count();
        self.offset = self.offset.max(offset);
        self.line
    }
}
