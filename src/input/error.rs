//! What is wrong with an input, and where.

use std::fmt;

use crate::model::escape_where;

/// The cause of an input error, without its place.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub String);

/// An [`Invalid`] from a format string.
macro_rules! invalid {
    ($($format:tt)+) => { $crate::input::Invalid(format!($($format)+)) };
}
pub(crate) use invalid;

impl Invalid {
    pub fn in_file(self, file: &str) -> InputError {
        InputError { file: file.to_owned(), line: None, column: None, cause: self }
    }

    pub fn at(self, file: &str, line: usize) -> InputError {
        InputError { line: Some(line), ..self.in_file(file) }
    }

    /// Says which key the cause is about.
    pub fn under(self, key: impl fmt::Display) -> Self {
        invalid!("{key}: {self}")
    }
}

/// A fault in a file. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    pub file: String,
    pub line: Option<usize>,
    pub column: Option<usize>,
    pub cause: Invalid,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", escape_controls(&self.file))?;
        for number in [self.line, self.column].into_iter().flatten() {
            write!(f, ":{number}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

/// A user's text as a message quotes it: in backticks, not too long, and harmless to a terminal.
pub fn shown(text: &str) -> String {
    const LONGEST: usize = 80;
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}...`", escape_controls(&text[..cut])),
        None => format!("`{}`", escape_controls(text)),
    }
}

/// Whether a terminal or an editor would act on `c`, or hide it, rather than show it.
pub fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{a0}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

pub fn escape_controls(text: &str) -> String {
    escape_where(text, is_invisible).into_owned()
}
