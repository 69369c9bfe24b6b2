//! JSON read a level at a time, so that each value knows its line and no tree is held.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{MOST_RECORDS, too_deep, too_many};
use crate::import::source::{Place, Result, Source};
use crate::input::limits::NESTING;

/// A value not yet parsed. The file's syntax is already checked.
#[derive(Clone, Copy)]
pub struct Json<'a> {
    source: &'a Source,
    text: &'a str,
}

pub struct Object<'a> {
    json: Json<'a>,
    members: BTreeMap<String, &'a RawValue>,
}

pub fn parse(source: &Source) -> Result<Object<'_>> {
    check_limits(source)?;
    Json { source, text: &source.text }.object("the file")
}

/// One pass over the brackets before the parser allocates anything.
fn check_limits(source: &Source) -> Result<()> {
    /// A node or an edge is an object in a list in the file's object.
    const RECORD_DEPTH: usize = 2;
    let (mut depth, mut records, mut in_string, mut is_escaped) = (0usize, 0, false, false);
    for (offset, byte) in source.text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'"' => in_string = !in_string,
            _ if in_string => is_escaped = byte == b'\\',
            b'[' | b'{' if depth == NESTING => return Err(source.place(offset).error(too_deep())),
            b'{' if depth == RECORD_DEPTH && records == MOST_RECORDS => {
                return Err(source.error(too_many(MOST_RECORDS, "nodes and edges")));
            }
            b'[' | b'{' => {
                records += usize::from(byte == b'{' && depth == RECORD_DEPTH);
                depth += 1;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

impl<'a> Json<'a> {
    pub fn place(self) -> Place<'a> {
        self.source.place_of(self.text)
    }

    pub fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    pub fn is_list(self) -> bool {
        self.text.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.text.trim_start().starts_with('{')
    }

    pub fn object(self, what: &str) -> Result<Object<'a>> {
        if !self.is_object() {
            return Err(self.place().error(format!("{what} must be a JSON object")));
        }
        Ok(Object { json: self, members: self.parse()? })
    }

    pub fn list(self, what: &str) -> Result<Vec<Self>> {
        if !self.is_list() {
            return Err(self.place().error(format!("{what} must be a list")));
        }
        let items: Vec<&RawValue> = self.parse()?;
        Ok(items.into_iter().map(|item| Self { text: item.get(), ..self }).collect())
    }

    /// A string's content, or any other value as it is written.
    pub fn text(self) -> Result<Cow<'a, str>> {
        if self.is_string() { self.parse().map(Cow::Owned) } else { Ok(self.text.into()) }
    }

    fn parse<T: Deserialize<'a>>(self) -> Result<T> {
        serde_json::from_str(self.text).map_err(|error| {
            let line = self.place().line() + error.line().saturating_sub(1);
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            self.source.error_on_line(line, format!("malformed JSON: {cause}"))
        })
    }
}

impl<'a> Object<'a> {
    pub fn place(&self) -> Place<'a> {
        self.json.place()
    }

    /// `null` counts as absent.
    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        self.members.get(key).and_then(|value| self.present(value))
    }

    pub fn text(&self, key: &str) -> Result<Option<Cow<'a, str>>> {
        self.get(key).map(Json::text).transpose()
    }

    pub fn require(&self, key: &str, owner: &str) -> Result<Json<'a>> {
        self.get(key).ok_or_else(|| self.place().error(format!("this {owner} has no {key}")))
    }

    /// The items of a list that may be absent.
    pub fn list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.get(key).map_or(Ok(Vec::new()), |list| list.list(key))
    }

    /// In the file's order.
    pub fn members(&self) -> Vec<(&str, Json<'a>)> {
        let members = self.members.iter();
        let mut members: Vec<_> =
            members.filter_map(|(key, value)| Some((&**key, self.present(value)?))).collect();
        members.sort_by_key(|(_, value)| value.text.as_ptr());
        members
    }

    fn present(&self, value: &'a RawValue) -> Option<Json<'a>> {
        (value.get() != "null").then(|| Json { text: value.get(), ..self.json })
    }
}
