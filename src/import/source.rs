//! A file's text, and errors that point into it.

use std::borrow::Cow;
use std::fmt::Display;

use crate::input::number::{is_infinity, is_nan, leading_number};
use crate::input::scalar::parse_capacity;
use crate::input::{InputError, Invalid, decode_text, encoding_warning, parse_duration, shown};
use crate::model::{Bandwidth, Micros, Position};

/// Over an hour, and small enough that no sum of delays can overflow.
const LONGEST_DELAY: f64 = u32::MAX as f64;

#[derive(Debug, Clone)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
    /// Says so if the encoding had to be guessed.
    pub encoding_warning: Option<String>,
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
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.to_owned(), text: text.into(), encoding_warning: None }
    }

    /// Decodes the bytes of the file that messages call `name`.
    pub fn decode(name: String, mut bytes: Vec<u8>) -> std::result::Result<Self, InputError> {
        let encoding_warning = encoding_warning(&bytes);
        let mut text = match decode_text(&bytes).map_err(|cause| cause.in_file(&name))? {
            Cow::Owned(text) => text,
            // UTF-8 keeps its buffer, less any byte order mark, so a large file is not held twice.
            Cow::Borrowed(text) => {
                let start = text.as_ptr().addr() - bytes.as_ptr().addr();
                bytes.truncate(start + text.len());
                bytes.drain(..start);
                String::from_utf8(bytes).expect("these bytes were just read as text")
            }
        };
        if !text.contains('\n') && text.contains('\r') {
            text = text.replace('\r', "\n");
        }
        Ok(Self { name, text, encoding_warning })
    }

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
        self.place(self.offset_of(part))
    }

    pub(super) fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr())
    }

    /// The text that follows `part`, a slice of it.
    pub(super) fn after(&self, part: &str) -> &str {
        &self.text[self.offset_of(part) + part.len()..]
    }

    /// One of [`Self::content_lines`] with its indentation, which may be an empty first cell.
    pub(super) fn whole_line(&self, line: &str) -> &str {
        let offset = self.offset_of(line);
        let start = self.text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        &self.text[start..offset + line.len()]
    }

    /// The lines that are neither blank nor `#` comments, trimmed.
    pub(super) fn content_lines(&self) -> impl Iterator<Item = &str> {
        self.text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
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

    fn number(self, what: &str, text: &str) -> Result<f64> {
        let number = match text.trim().parse::<f64>() {
            Ok(number) => Some(number),
            // A decimal comma, or digits in groups.
            Err(_) if is_bare_number(text) => {
                let read = leading_number(text.trim().trim_start_matches('-'), "a number");
                let (number, _) = read.map_err(|cause| self.error(cause.under(what)))?;
                Some(if text.trim().starts_with('-') { -number.to_f64() } else { number.to_f64() })
            }
            Err(_) => None,
        };
        let number = number.filter(|number| number.is_finite());
        number.ok_or_else(|| self.error(format!("{what} {} is not a number", shown(text))))
    }

    /// A number that is not negative.
    fn amount(self, what: &str, text: &str) -> Result<f64> {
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
    fn weight(self, what: &str, text: &str) -> Result<f64> {
        self.at_most(f64::from(u32::MAX), what, text, self.amount(what, text)?)
    }

    fn bandwidth(self, what: &str, text: &str, unit: Bandwidth) -> Result<Bandwidth> {
        let bits = self.amount(what, text)? * unit.0 as f64;
        Ok(Bandwidth(self.at_most(1e18, what, text, bits)?.round() as u64))
    }

    pub fn delay(self, what: &str, text: &str, unit: Micros) -> Result<Micros> {
        let micros = self.amount(what, text)? * unit.0 as f64;
        Ok(Micros(self.at_most(LONGEST_DELAY, what, text, micros)?.round() as u64))
    }

    /// A metric that may be missing (NaN), or infinite for a link that is not to be used.
    pub fn metric(self, what: &str, text: &str) -> Result<Option<f64>> {
        unless_nan(text, f64::INFINITY, || self.weight(what, text))
    }

    /// A link's bandwidth, in `unit` unless it names its own. Infinity is unlimited.
    pub fn capacity(self, what: &str, text: &str, unit: Bandwidth) -> Result<Option<Bandwidth>> {
        unless_nan(text, Bandwidth::UNLIMITED, || {
            if is_bare_number(text) {
                return self.bandwidth(what, text, unit);
            }
            parse_capacity(text.trim()).map_err(|cause| self.error(cause.under(what)))
        })
    }

    /// A link's delay, in `unit` unless it names its own. Infinity is the longest delay there is.
    pub fn latency(self, what: &str, text: &str, unit: Micros) -> Result<Option<Micros>> {
        unless_nan(text, Micros(LONGEST_DELAY as u64), || {
            if is_bare_number(text) {
                self.delay(what, text, unit)
            } else {
                self.delay_with_unit(what, text)
            }
        })
    }

    /// What a demand asks for. A fraction of a bit/s is rounded up, and NaN asks for nothing.
    pub fn demand(self, what: &str, text: &str, unit: Bandwidth) -> Result<Bandwidth> {
        if is_nan(text) {
            return Ok(Bandwidth::ZERO);
        }
        let nearest = self.bandwidth(what, text, unit)?;
        let bits = self.amount(what, text)? * unit.0 as f64;
        // A decimal fraction is only nearly what its float holds.
        let has_fraction = bits - nearest.0 as f64 > bits * 1e-15;
        Ok(Bandwidth(nearest.0 + u64::from(has_fraction)))
    }

    /// A latitude or a longitude. One that is not finite is missing.
    pub fn coordinate(self, what: &str, text: &str) -> Result<Option<f64>> {
        let is_missing = is_nan(text) || is_infinity(text.trim().trim_start_matches('-'));
        (!is_missing).then(|| self.number(what, text)).transpose()
    }

    pub fn position(self, lon: &str, lat: &str) -> Result<Option<Position>> {
        let (lon, lat) = (self.coordinate("longitude", lon)?, self.coordinate("latitude", lat)?);
        Ok(lat.zip(lon).map(|(lat, lon)| Position { lat, lon }))
    }

    pub fn delay_with_unit(self, what: &str, text: &str) -> Result<Micros> {
        let delay = parse_duration(text).map_err(|cause| self.error(cause.under(what)))?;
        self.at_most(LONGEST_DELAY, what, text, delay.0 as f64).map(|_| delay)
    }

    /// Kilometres, up to twice the way to the Moon. A length that is not finite is missing.
    pub fn distance(self, what: &str, text: &str) -> Result<Option<f64>> {
        let read = || self.at_most(8e5, what, text, self.amount(what, text)?);
        (!is_nan(text) && !is_infinity(text)).then(read).transpose()
    }

    fn at_most(self, limit: f64, what: &str, text: &str, value: f64) -> Result<f64> {
        if value > limit {
            return Err(self.error(format!("{what} {} is too large", shown(text))));
        }
        Ok(value)
    }
}

/// `None` for NaN, `infinite` for infinity, and otherwise what `read` gives.
fn unless_nan<T>(text: &str, infinite: T, read: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    if is_infinity(text) {
        return Ok(Some(infinite));
    }
    (!is_nan(text)).then(read).transpose()
}

/// Whether `text` is a finite number, perhaps with a decimal comma or in groups, and has no unit.
pub fn is_bare_number(text: &str) -> bool {
    let text = text.trim();
    let is_part = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',');
    let digits = text.strip_prefix('-').unwrap_or(text);
    text.parse().is_ok_and(f64::is_finite)
        || digits.starts_with(|c: char| c.is_ascii_digit()) && digits.chars().all(is_part)
        || leading_number(digits, "").is_ok_and(|(_, unit)| unit.is_empty())
}

/// The words of a line, if it has exactly `N`.
pub fn words<const N: usize>(line: &str) -> Option<[&str; N]> {
    line.split_whitespace().take(N + 1).collect::<Vec<_>>().try_into().ok()
}
