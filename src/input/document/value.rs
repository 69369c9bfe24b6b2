//! One value of a document.

use super::{Cell, CellKind, Document, Misread};
use crate::input::{Invalid, invalid, limits, shown};

#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) index: usize,
}

impl<'d> Value<'d> {
    pub(super) fn new(document: &'d Document<'d>, index: usize) -> Self {
        Self { document, index }
    }

    fn cell(self) -> Cell {
        self.document.cells[self.index]
    }

    /// The index of the first cell that is not part of this value.
    fn end(self) -> usize {
        let cell = self.cell();
        self.index + 1 + if cell.is_collection() { cell.length() } else { 0 }
    }

    pub fn is_map(self) -> bool {
        self.cell().kind() == CellKind::Map
    }

    pub fn is_list(self) -> bool {
        self.cell().kind() == CellKind::List
    }

    /// Whether a YAML key stands without any value, as in `{from: A, to: B, oneway}`.
    pub fn is_omitted(self) -> bool {
        self.cell().kind() == CellKind::Plain && self.cell().length() == 0
    }

    /// Whether it is empty, or JSON's `null`: no value even where a name is wanted.
    pub fn is_blank(self) -> bool {
        let cell = self.cell();
        cell.kind() == CellKind::Null || !cell.is_collection() && cell.length() == 0
    }

    /// Whether it is blank or one of YAML's words for null.
    #[inline]
    pub fn is_null(self) -> bool {
        self.is_blank()
            || self.cell().kind() == CellKind::Plain
                && matches!(self.as_text(), Some("~" | "null" | "Null" | "NULL"))
    }

    #[inline]
    pub fn as_text(self) -> Option<&'d str> {
        self.document.scalar(self.cell())
    }

    /// A scalar as it was typed.
    #[inline]
    pub fn text(self) -> Result<&'d str, Misread> {
        self.as_text().ok_or_else(|| self.expected("a single value"))
    }

    /// A scalar that is not empty.
    #[inline]
    pub fn name(self) -> Result<&'d str, Misread> {
        self.as_text().filter(|name| !name.is_empty()).ok_or_else(|| self.expected("a name"))
    }

    pub fn parse<T>(self, parse: impl FnOnce(&'d str) -> Result<T, Invalid>) -> Result<T, Misread> {
        parse(self.text()?).map_err(|cause| self.error(cause))
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(self) -> impl Iterator<Item = Value<'d>> {
        self.run_from(self.index + usize::from(self.is_list()))
    }

    /// The keys and values of a map, as written.
    pub(super) fn entries(self) -> impl Iterator<Item = (Value<'d>, Value<'d>)> {
        let mut children = self.run_from(self.index + 1);
        std::iter::from_fn(move || Some((children.next()?, children.next()?)))
    }

    /// The values that follow each other from cell `next` to the end of this one.
    fn run_from(self, mut next: usize) -> impl Iterator<Item = Value<'d>> {
        let end = self.end();
        std::iter::from_fn(move || {
            let value = (next < end).then_some(Value::new(self.document, next))?;
            next = value.end();
            Some(value)
        })
    }

    /// Where its first scalar stands or, if that is not known, the nearest one before it.
    pub fn offset(self) -> usize {
        let cells = &self.document.cells;
        let (within, before) = (&cells[self.index..self.end()], &cells[..self.index]);
        within.iter().chain(before.iter().rev()).find_map(|cell| cell.offset()).unwrap_or(0)
    }

    /// If the document collects faults, notes that of `result` and gives `None`. Otherwise, and
    /// once the limit on faults is reached, the fault is passed on.
    #[inline]
    pub fn recover<T>(self, result: Result<T, Misread>) -> Result<Option<T>, Misread> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(fault) => self.note(fault).map(|()| None),
        }
    }

    /// A fault that has been noted before, as one in an alias can be, counts once.
    #[cold]
    pub fn note(self, fault: Misread) -> Result<(), Misread> {
        match self.document.faults.as_ref().map(|faults| faults.borrow_mut()) {
            Some(faults) if faults.contains(&fault) => {}
            Some(mut faults) if faults.len() < limits::ERRORS => faults.push(fault),
            _ => return Err(fault),
        }
        Ok(())
    }

    /// How many faults have been noted in the whole document.
    pub fn faults_noted(self) -> usize {
        self.document.faults.as_ref().map_or(0, |faults| faults.borrow().len())
    }

    #[cold]
    pub fn error(self, cause: Invalid) -> Misread {
        Misread { offset: self.offset(), cause }
    }

    #[cold]
    pub fn expected(self, what: &str) -> Misread {
        let found = match self.as_text() {
            Some("") => "nothing".to_owned(),
            Some(text) => shown(text),
            None if self.is_list() => "a list".to_owned(),
            None => "a map".to_owned(),
        };
        self.error(invalid!("expected {what}, but found {found}"))
    }
}
