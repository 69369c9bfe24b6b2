//! A file's text, and errors that point into it.

use std::fmt::Display;

use crate::input::{InputError, Invalid, parse_bandwidth, parse_duration, shown};
use crate::model::{Bandwidth, Micros};

/// Over an hour, and small enough that no sum of delays can overflow.
const LONGEST_DELAY: f64 = u32::MAX as f64;

#[derive(Debug, Clone)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
}

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    InFile(InputError),
    /// The files are sound, but they and the options do not fit together.
    #[error("{0}")]
    Together(String),
}

pub type Result<T> = std::result::Result<T, ImportError>;

impl Source {
    pub(super) fn error(&self, cause: impl Display) -> ImportError {
        ImportError::InFile(Invalid(cause.to_string()).in_file(&self.name))
    }

    pub(super) fn error_on_line(&self, line: usize, cause: impl Display) -> ImportError {
        ImportError::InFile(Invalid(cause.to_string()).at(&self.name, line))
    }

    pub(super) fn place(&self, offset: usize) -> Place<'_> {
        Place { source: self, offset }
    }

    /// Where `part`, a slice of the text, begins.
    pub(super) fn place_of(&self, part: &str) -> Place<'_> {
        self.place(part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()))
    }

    /// The lines that are neither blank nor `#` comments, trimmed.
    pub(super) fn content_lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
    }

    /// The last part of the name.
    pub(super) fn file_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

/// A point in a file. Its line is counted only if there is an error to report.
#[derive(Debug, Clone, Copy)]
pub struct Place<'a> {
    source: &'a Source,
    offset: usize,
}

impl Place<'_> {
    pub fn line(self) -> usize {
        1 + self.source.text.bytes().take(self.offset).filter(|&byte| byte == b'\n').count()
    }

    pub fn error(self, cause: impl Display) -> ImportError {
        self.source.error_on_line(self.line(), cause)
    }

    pub fn number(self, what: &str, text: &str) -> Result<f64> {
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.error(format!("{what} {} is not a number", shown(text))))
    }

    /// A number that is not negative.
    pub fn amount(self, what: &str, text: &str) -> Result<f64> {
        match self.number(what, text)? {
            ..0.0 => Err(self.error(format!("{what} {} is negative", shown(text)))),
            amount => Ok(amount),
        }
    }

    pub fn whole(self, what: &str, text: &str) -> Result<u32> {
        let amount = self.amount(what, text)?;
        if amount.fract() != 0.0 || amount > f64::from(u32::MAX) {
            let cause = format!("{what} {} is not a whole number up to {}", shown(text), u32::MAX);
            return Err(self.error(cause));
        }
        Ok(amount as u32)
    }

    /// A metric, which may have a fraction until all of them are scaled.
    pub fn weight(self, what: &str, text: &str) -> Result<f64> {
        self.at_most(f64::from(u32::MAX), what, text, self.amount(what, text)?)
    }

    pub fn bandwidth(self, what: &str, text: &str, unit: Bandwidth) -> Result<Bandwidth> {
        let bits = self.amount(what, text)? * unit.0 as f64;
        Ok(Bandwidth(self.at_most(1e18, what, text, bits)?.round() as u64))
    }

    pub fn delay(self, what: &str, text: &str, unit: Micros) -> Result<Micros> {
        let micros = self.amount(what, text)? * unit.0 as f64;
        Ok(Micros(self.at_most(LONGEST_DELAY, what, text, micros)?.round() as u64))
    }

    pub fn bandwidth_with_unit(self, what: &str, text: &str) -> Result<Bandwidth> {
        parse_bandwidth(text).map_err(|cause| self.error(cause.under(what)))
    }

    pub fn delay_with_unit(self, what: &str, text: &str) -> Result<Micros> {
        let delay = parse_duration(text).map_err(|cause| self.error(cause.under(what)))?;
        self.at_most(LONGEST_DELAY, what, text, delay.0 as f64).map(|_| delay)
    }

    /// Kilometres, up to twice the way to the Moon.
    pub fn distance(self, what: &str, text: &str) -> Result<f64> {
        self.at_most(8e5, what, text, self.amount(what, text)?)
    }

    fn at_most(self, limit: f64, what: &str, text: &str, value: f64) -> Result<f64> {
        if value > limit {
            return Err(self.error(format!("{what} {} is too large", shown(text))));
        }
        Ok(value)
    }
}

/// The words of a line, if it has exactly `N`.
pub fn words<const N: usize>(line: &str) -> Option<[&str; N]> {
    line.split_whitespace().take(N + 1).collect::<Vec<_>>().try_into().ok()
}
