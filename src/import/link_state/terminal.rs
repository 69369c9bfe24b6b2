//! The lines of a terminal log, as they were on the screen: without colours, pagers or rubbed-out
//! characters.

use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

use crate::import::source::{ImportError, Result, Source};
use crate::input::error::is_invisible;
use crate::input::shown;

/// How a pager's prompt starts and ends: that of `more`, IOS, Junos, ASA and `less`.
const PAGERS: [(&str, &str); 5] = [
    ("--More--(", "%)"),
    ("--More", "--"),
    ("---(more", ")---"),
    ("<--- More", "--->"),
    ("(END", ")"),
];

/// The longest host name that IS-IS can carry (RFC 5301 section 3).
const LONGEST_NAME: usize = 255;

/// No key that a parser knows has more words than this.
const MOST_KEY_WORDS: usize = 16;

/// One line that is not blank, trimmed.
pub struct Line<'a> {
    source: &'a Source,
    pub number: usize,
    pub text: Cow<'a, str>,
}

/// A carriage return ends a line too. What it overwrote, such as a pager's prompt, is then a line
/// of its own that no parser knows.
pub fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let line_end = if source.text.contains('\n') { '\n' } else { '\r' };
    source.text.split(line_end).zip(1..).flat_map(move |(line, number)| {
        let texts = line.split('\r').map(clean).filter(|text| !text.is_empty());
        texts.map(move |text| Line { source, number, text })
    })
}

fn clean(line: &str) -> Cow<'_, str> {
    let line = without_timestamp(line.trim());
    let is_plain = !line.contains(|c: char| !matches!(c, '\t' | ' '..='~'));
    let mut text = Cow::Borrowed(line);
    if !is_plain {
        text = Cow::Owned(apply_controls(line).trim().to_owned());
    }
    for (start, end) in PAGERS {
        if let Some((_, rest)) = text.strip_prefix(start).and_then(|rest| rest.split_once(end)) {
            text = Cow::Owned(rest.trim().to_owned());
        }
    }
    text
}

/// Terminal programs can put the time before each line, as in `[2031-05-04 10:15:02.120]`.
fn without_timestamp(line: &str) -> &str {
    let is_time = |stamp: &str| stamp.matches(':').count() == 2 && !stamp.contains('[');
    match line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((stamp, rest)) if is_time(stamp) => rest.trim_start(),
        _ => line,
    }
}

/// Acts on backspaces and on "cursor left", and leaves out every other control sequence (ECMA-48).
fn apply_controls(line: &str) -> String {
    let (mut screen, mut chars) = (String::new(), line.chars().peekable());
    while let Some(c) = chars.next() {
        match c {
            '\u{8}' => {
                screen.pop();
            }
            '\u{1b}' if chars.next_if_eq(&'[').is_some() => {
                // The cursor moves left only to write over a pager's prompt.
                if chars.find(|c| ('@'..='~').contains(c)) == Some('D') {
                    screen.clear();
                }
            }
            '\u{1b}' if chars.next_if_eq(&']').is_some() => {
                chars.find(|&c| c == '\u{7}' || c == '\\');
            }
            '\u{1b}' => {
                chars.next_if_eq(&'(');
                chars.next();
            }
            // A log that went through a mail or a web page has other spaces, and invisible marks.
            _ if c.is_whitespace() => screen.push(' '),
            _ if is_invisible(c) => {}
            _ => screen.push(c),
        }
    }
    screen
}

/// A name is copied for each link of its router, so its length has a limit.
pub fn checked_name(text: &str) -> std::result::Result<&str, String> {
    if text.len() > LONGEST_NAME {
        return Err(format!(
            "the name {} is longer than the limit of {LONGEST_NAME} bytes",
            shown(text)
        ));
    }
    Ok(text)
}

pub fn first_word(text: &str) -> &str {
    text.split([' ', '\t', ',', ')', ']']).find(|word| !word.is_empty()).unwrap_or_default()
}

/// The word that follows `label` in `text`.
pub fn word_after<'t>(text: &'t str, label: &str) -> Option<&'t str> {
    text.split_once(label).map(|(_, rest)| first_word(rest))
}

impl Line<'_> {
    /// Whether this is a command line, such as `r1# show ...` or `admin@mx> show ...`.
    pub fn is_prompt(&self) -> bool {
        let word = self.text.split_whitespace().next().unwrap_or_default();
        word.starts_with(char::is_alphanumeric) && word.contains(['#', '>', '$'])
    }

    /// The two sides of `Key : value` or `Key = value`. The key is in lower case, with a single
    /// space for each run of spaces and hyphens, as routers and their releases differ in these.
    pub fn field(&self) -> (String, &str) {
        let (key, value) = self.text.split_once([':', '=']).unwrap_or((&self.text, ""));
        let words = key.split([' ', '\t', '-']).filter(|word| !word.is_empty());
        let mut joined = String::with_capacity(key.len() + 1);
        words.take(MOST_KEY_WORDS).for_each(|word| joined.extend([word, " "]));
        joined.pop();
        joined.make_ascii_lowercase();
        (joined, value.trim())
    }

    pub fn error(&self, cause: impl Display) -> ImportError {
        self.source.error_on_line(self.number, cause)
    }

    pub fn expected(&self, what: &str, found: &str) -> ImportError {
        self.error(format!("expected {what}, not {}, in {}", shown(found), shown(&self.text)))
    }

    pub fn name<'t>(&self, text: &'t str) -> Result<&'t str> {
        checked_name(text).map_err(|cause| self.error(cause))
    }

    /// Reads the first word of `text`.
    pub fn parse<T: FromStr>(&self, what: &str, text: &str) -> Result<T> {
        first_word(text).parse().map_err(|_| self.expected(what, first_word(text)))
    }

    pub fn whole(&self, text: &str) -> Result<u32> {
        self.parse("a whole number", text)
    }

    pub fn address<T: FromStr>(&self, text: &str) -> Result<T> {
        self.parse("an address", text)
    }

    /// Reads a hexadecimal number, with or without `0x`.
    pub fn hex(&self, text: &str) -> Result<u32> {
        let digits = first_word(text.trim_start_matches("0x"));
        u32::from_str_radix(digits, 16).map_err(|_| self.expected("a hexadecimal number", digits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_what_the_screen_showed() {
        for logged in [
            " --More-- \x08\x08\x08\x08\x08\x08\x08\x08\x08        \x08\x08\x08\x08\x08\x08\x08\x08\x08  Metric: 1",
            " --More--           Metric: 1",
            "\x1b[7m--More--(42%)\x1b[m\x1b[K  Metric: 1",
            "---(more 17%)---      Metric: 1",
            " --More-- \x1b[10D\x1b[K  Metric: 1",
            "[2031-05-04 10:15:02.120]   Metric: 1",
            "\x1b]0;title\x07\x1b[1mMetric\x1b(B\x1b[0m: 7\x081",
        ] {
            assert_eq!(clean(logged), "Metric: 1", "{logged:?}");
        }
        assert_eq!(clean("[0]: 1e+09, [1]: 1e+09"), "[0]: 1e+09, [1]: 1e+09");
    }
}
