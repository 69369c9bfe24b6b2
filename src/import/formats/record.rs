//! The free-form attributes of one node or edge.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::import::source::{Place, Result};
use crate::input::number::is_nan;
use crate::input::scalar::is_word;

const MOST_VALUES: usize = 100_000;

/// A list is its key repeated. Keys match whatever their letter case, and with or without `_`,
/// which igraph drops when it writes GML.
pub struct Record<'a> {
    pub place: Place<'a>,
    entries: Vec<Attribute<'a>>,
}

struct Attribute<'a> {
    key: Cow<'a, str>,
    value: Cow<'a, str>,
    is_used: bool,
}

impl<'a> Record<'a> {
    pub fn new(place: Place<'a>) -> Self {
        Self { place, entries: Vec::new() }
    }

    pub fn push(
        &mut self,
        key: impl Into<Cow<'a, str>>,
        value: impl Into<Cow<'a, str>>,
    ) -> Result<()> {
        if self.entries.len() == MOST_VALUES {
            let cause =
                format!("more than {MOST_VALUES} values on a node or edge, which is the limit");
            return Err(self.place.error(cause));
        }
        self.entries.push(Attribute { key: key.into(), value: value.into(), is_used: false });
        Ok(())
    }

    /// The id, source or target that the format itself requires.
    pub fn require(&mut self, key: &str, owner: &str) -> Result<Cow<'a, str>> {
        let exact = self.entries.iter().position(|entry| entry.key == key);
        let at = exact.or_else(|| self.entries.iter().position(|entry| is_word(&entry.key, key)));
        let at = at.ok_or_else(|| self.place.error(format!("this {owner} has no {key}")))?;
        self.entries[at].is_used = true;
        Ok(self.entries[at].value.clone())
    }

    /// Every value of a key that is not missing.
    pub fn all(&mut self, key: &str) -> Vec<Cow<'a, str>> {
        let mut values = Vec::new();
        for entry in self.entries.iter_mut().filter(|entry| is_word(&entry.key, key)) {
            entry.is_used = true;
            values.extend((!is_missing(&entry.value)).then(|| entry.value.clone()));
        }
        values
    }

    /// The first of `keys` that has a value, and that value. A key's further values stay unused,
    /// so that the summary lists the key as dropped.
    pub fn first<'k>(&mut self, keys: &[&'k str]) -> Option<(&'k str, Cow<'a, str>)> {
        // R writes a missing number as NA.
        self.first_unless(keys, |value| is_missing(value) || is_nan(value) || value == "NA")
    }

    /// Like [`Self::first`], for a name, which may well be `NA` or `Nan`.
    pub fn name(&mut self, keys: &[&str]) -> Option<String> {
        self.first_unless(keys, |name| name.trim().is_empty()).map(|(_, name)| name.into_owned())
    }

    fn first_unless<'k>(
        &mut self,
        keys: &[&'k str],
        is_missing: impl Fn(&str) -> bool,
    ) -> Option<(&'k str, Cow<'a, str>)> {
        for &key in keys {
            for entry in self.entries.iter_mut().filter(|entry| is_word(&entry.key, key)) {
                entry.is_used = true;
                if !is_missing(&entry.value) {
                    return Some((key, entry.value.clone()));
                }
            }
        }
        None
    }

    pub fn parsed<T>(
        &mut self,
        keys: &[&str],
        parse: impl Fn(Place<'a>, &str, &str) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        self.first(keys).map_or(Ok(None), |(key, value)| parse(self.place, key, &value))
    }

    /// The items under all of `keys`. GraphML has no lists, so people write `a, b` or Python's
    /// `['a', 'b']` in a string.
    pub fn list(&mut self, keys: &[&str]) -> Vec<String> {
        let values: Vec<_> = keys.iter().flat_map(|key| self.all(key)).collect();
        let items = values.iter().flat_map(|value| unbracketed(value).split([',', ';', '|']));
        let items = items.map(|item| item.trim().trim_matches(['\'', '"']));
        items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    pub fn note_unused(self, unused: &mut BTreeSet<String>) {
        for entry in self.entries {
            if !entry.is_used && !unused.contains(&*entry.key) {
                unused.insert(entry.key.into_owned());
            }
        }
    }
}

/// What NetworkX, igraph and pandas write for an attribute that an element does not have.
fn is_missing(value: &str) -> bool {
    matches!(value.trim(), "" | "None" | "null" | "nan" | "NaN" | "NAN" | "[]" | "()")
}

fn unbracketed(text: &str) -> &str {
    let text = text.trim();
    let within = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    [('[', ']'), ('(', ')'), ('{', '}')].into_iter().find_map(within).unwrap_or(text)
}
