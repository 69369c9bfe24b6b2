//! GML: nested lists of keys and values.

use std::borrow::Cow;

use super::attributed::{Builder, Record};
use super::too_deep;
use crate::input::import::Options;
use crate::input::import::graph::Graph;
use crate::input::import::source::{Result, Source};
use crate::input::limits::NESTING;
use crate::input::shown;

/// Whether `graph [` comes first, or after a few pairs such as `Creator "yFiles"`.
pub fn opens_a_graph(source: &Source) -> bool {
    let mut lexer = Lexer::new(source);
    for _ in 0..16 {
        match lexer.pair(0) {
            Ok(Some((key, Value::List))) => return key == "graph",
            Ok(Some(_)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    false
}

pub fn read(source: &Source, options: &Options) -> Result<Graph> {
    let mut builder = Builder::new(options);
    let mut directed = false;
    // Edges may come before their nodes, and `directed` after both: so two passes.
    visit_graph(source, |key, value, lexer| match (key, value) {
        ("node", Value::List) => {
            let mut record = lexer.record(key)?;
            builder.node(&record.require("id", "node")?, record)
        }
        (_, Value::List) => lexer.skip_list(2),
        (_, Value::Text(text)) => {
            match key {
                "directed" => directed = text != "0",
                "label" | "name" => builder.graph.name = Some(unescape(text).into_owned()),
                _ => {}
            }
            Ok(())
        }
    })?;
    visit_graph(source, |key, value, lexer| match (key, value) {
        ("edge", Value::List) => {
            let mut record = lexer.record(key)?;
            let (from, to) = (record.require("source", "edge")?, record.require("target", "edge")?);
            builder.edge([&from, &to], directed, record)
        }
        (_, Value::List) => lexer.skip_list(2),
        (_, Value::Text(_)) => Ok(()),
    })?;
    Ok(builder.finish())
}

/// Calls `visit` for each pair of the file's graph. It must read a list to its end.
fn visit_graph<'a>(
    source: &'a Source,
    mut visit: impl FnMut(&'a str, Value<'a>, &mut Lexer<'a>) -> Result<()>,
) -> Result<()> {
    let (mut lexer, mut is_read) = (Lexer::new(source), false);
    while let Some(pair) = lexer.pair(0)? {
        match pair {
            (key @ "graph", Value::List) if is_read => {
                return Err(source.place_of(key).error("a second graph; put each in its own file"));
            }
            ("graph", Value::List) => {
                while let Some((key, value)) = lexer.pair(1)? {
                    visit(key, value, &mut lexer)?;
                }
                is_read = true;
            }
            (_, Value::List) => lexer.skip_list(1)?,
            (_, Value::Text(_)) => {}
        }
    }
    Ok(())
}

enum Value<'a> {
    /// A number, or a string without its quotes.
    Text(&'a str),
    /// An opening bracket: the list's pairs come next.
    List,
}

struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text }
    }

    /// The next pair within `depth` lists, or `None` where the innermost (or the file) ends.
    fn pair(&mut self, depth: usize) -> Result<Option<(&'a str, Value<'a>)>> {
        let source = self.source;
        let key = match self.token()? {
            None if depth == 0 => return Ok(None),
            None => {
                let end = source.place(source.text.trim_end().len());
                return Err(end.error("the file ends inside a list; a `]` is missing"));
            }
            Some("]") if depth > 0 => return Ok(None),
            Some(key) => key,
        };
        let place = source.place_of(key);
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(place.error(format!("expected a key, found {}", shown(key))));
        }
        match self.token()? {
            None | Some("]") => Err(place.error(format!("{} has no value", shown(key)))),
            Some("[") if depth >= NESTING => Err(place.error(too_deep())),
            Some("[") => Ok(Some((key, Value::List))),
            Some(text) => Ok(Some((key, Value::Text(text.trim_matches('"'))))),
        }
    }

    fn skip_list(&mut self, depth: usize) -> Result<()> {
        while let Some((_, value)) = self.pair(depth)? {
            if let Value::List = value {
                self.skip_list(depth + 1)?;
            }
        }
        Ok(())
    }

    /// The list of the node or edge that `opening` began. Lists within it are for drawing.
    fn record(&mut self, opening: &str) -> Result<Record<'a>> {
        let mut record = Record::new(self.source.place_of(opening));
        while let Some((key, value)) = self.pair(2)? {
            match value {
                Value::Text(text) => record.push(key, unescape(text))?,
                Value::List => {
                    record.push(key, "")?;
                    self.skip_list(3)?;
                }
            }
        }
        Ok(record)
    }

    fn token(&mut self) -> Result<Option<&'a str>> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..].trim_start();
        }
        let rest = self.rest;
        let length = match rest.bytes().next() {
            None => return Ok(None),
            Some(b'[' | b']') => 1,
            Some(b'"') => {
                let unclosed = || self.source.place_of(rest).error("this string is never closed");
                rest[1..].find('"').ok_or_else(unclosed)? + 2
            }
            Some(_) => {
                let ends = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                rest.find(ends).unwrap_or(rest.len())
            }
        };
        self.rest = &rest[length..];
        Ok(Some(&rest[..length]))
    }
}

/// Decodes XML's entities and character references. Any other `&` stands for itself.
fn unescape(text: &str) -> Cow<'_, str> {
    let Some((before, rest)) = text.split_once('&') else { return Cow::Borrowed(text) };
    let mut plain = before.to_owned();
    for part in rest.split('&') {
        let decoded = part.split_once(';').and_then(|(name, after)| Some((entity(name)?, after)));
        let (character, after) = decoded.unwrap_or(('&', part));
        plain.push(character);
        plain.push_str(after);
    }
    Cow::Owned(plain)
}

fn entity(name: &str) -> Option<char> {
    let code = match (name, name.strip_prefix("#x")) {
        ("amp", _) => return Some('&'),
        ("quot", _) => return Some('"'),
        ("apos", _) => return Some('\''),
        ("lt", _) => return Some('<'),
        ("gt", _) => return Some('>'),
        (_, Some(hex)) => u32::from_str_radix(hex, 16),
        (_, None) => name.strip_prefix('#')?.parse(),
    };
    char::from_u32(code.ok()?)
}
