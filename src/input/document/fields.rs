//! Maps: merge keys applied, unknown and repeated keys refused.

use std::marker::PhantomData;

use rustc_hash::FxHashSet;

use super::{Misread, Value};
use crate::input::scalar::{is_word, match_keyword};
use crate::input::suggest;
use crate::input::{Invalid, invalid, shown};
use crate::model::Choice;

const MERGE_KEY: &str = "<<";
/// A request has the most. Each also takes one bit of a `u64`.
const MOST_KEYS: usize = 40;

/// A map whose keys are the keywords of `K`.
pub struct Fields<'d, K> {
    pub map: Value<'d>,
    /// What the map describes, such as "a link".
    what: &'static str,
    /// The cell of each key's value. Cell 0 is the root, and so stands for none.
    cells: [u32; MOST_KEYS],
    /// The first unknown key. It may be a slip for one that is missing, which is then no new fault.
    unknown_key: Option<Box<Misread>>,
    /// One further key that the map may have, and its value.
    extra_key: Option<&'static str>,
    pub extra: Option<Value<'d>>,
    keys: PhantomData<K>,
}

fn slot<K: Choice + PartialEq>(key: K) -> usize {
    const { assert!(K::ALL.len() <= MOST_KEYS) };
    K::ALL.iter().take_while(|&&other| other != key).count()
}

fn repeated(key: Value) -> Misread {
    key.error(invalid!("the key {} is repeated", shown(key.as_text().unwrap_or_default())))
}

fn unknown_key<K: Choice>(text: &str, value: Value) -> Invalid {
    let cause = suggest::unknown_key(text, &K::keywords());
    // Within braces YAML splits `bandwidth: 2,5G` and `to: Paris, FR` at the comma.
    if value.is_omitted() {
        return invalid!("{cause} (it has no value: quote a value that holds a comma)");
    }
    cause
}

impl<'d> Value<'d> {
    pub fn fields<K: Choice + PartialEq>(
        self,
        what: &'static str,
    ) -> Result<Fields<'d, K>, Misread> {
        self.fields_and(what, None)
    }

    /// The same for a map that may also have `extra_key`.
    pub fn fields_and<K: Choice + PartialEq>(
        self,
        what: &'static str,
        extra_key: Option<&'static str>,
    ) -> Result<Fields<'d, K>, Misread> {
        let mut fields = Fields {
            map: self,
            what,
            cells: [0; MOST_KEYS],
            unknown_key: None,
            extra_key,
            extra: None,
            keys: PhantomData,
        };
        fields.take_from(self)?;
        Ok(fields)
    }

    /// The value of one key, looked up before the others are judged.
    pub fn peek(self, key: &str) -> Option<Value<'d>> {
        let is_key = |other: Value| other.as_text().is_some_and(|text| is_word(text, key));
        let entry = self.entries().find(|&(other, _)| self.is_map() && is_key(other));
        entry.map(|(_, value)| value).filter(|value| !value.is_null())
    }

    /// The entries of a map whose keys are names.
    pub fn pairs(self) -> Result<Vec<(Value<'d>, Value<'d>)>, Misread> {
        if !self.is_map() {
            return Err(self.expected("a map"));
        }
        let (mut pairs, mut merged, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (key, value) in self.entries() {
            match key.name()? {
                name if !seen.insert(name) => return Err(repeated(key)),
                MERGE_KEY => merged.extend(value.items()),
                _ => pairs.push((key, value)),
            }
        }
        for map in merged {
            for (key, value) in map.pairs()? {
                if seen.insert(key.name()?) {
                    pairs.push((key, value));
                }
            }
        }
        Ok(pairs)
    }
}

impl<'d, K: Choice + PartialEq> Fields<'d, K> {
    /// Fills the keys that are still open: a map's own win over merged ones, and earlier merged
    /// ones over later.
    fn take_from(&mut self, map: Value<'d>) -> Result<(), Misread> {
        if !map.is_map() {
            return Err(map.expected(&format!("{} as a map of keys and values", self.what)));
        }
        let (mut seen, mut has_extra, mut merged) = (0u64, false, None);
        for (key, value) in map.entries() {
            let text = key.text()?;
            if let Some(known) = match_keyword::<K>(text) {
                let slot = slot(known);
                if seen & 1 << slot != 0 {
                    key.note(repeated(key))?;
                }
                seen |= 1 << slot;
                if self.cells[slot] == 0 {
                    self.cells[slot] = value.index as u32;
                }
            } else if self.extra_key.is_some_and(|extra| is_word(text, extra)) {
                if std::mem::replace(&mut has_extra, true) {
                    key.note(repeated(key))?;
                }
                self.extra.get_or_insert(value);
            } else if text != MERGE_KEY {
                let cause = unknown_key::<K>(text, value);
                let fault = key.error(cause.under(format_args!("in {}", self.what)));
                self.unknown_key.get_or_insert_with(|| Box::new(fault.clone()));
                key.note(fault)?;
            } else if merged.replace(value).is_some() {
                return Err(repeated(key));
            }
        }
        merged.map_or(Ok(()), |maps| maps.items().try_for_each(|map| self.take_from(map)))
    }

    fn written(&self, key: K) -> Option<Value<'d>> {
        let cell = self.cells[slot(key)];
        (cell != 0).then(|| Value::new(self.map.document, cell as usize))
    }

    /// A key whose value is null counts as absent.
    pub fn get(&self, key: K) -> Option<Value<'d>> {
        self.written(key).filter(|value| !value.is_null())
    }

    /// The same for a key that must hold a name, which YAML's `null` or `~` can then only be.
    pub fn get_named(&self, key: K) -> Option<Value<'d>> {
        self.written(key).filter(|value| !value.is_blank())
    }

    pub fn require(&self, key: K) -> Result<Value<'d>, Misread> {
        let missing = || self.missing(invalid!("{} needs `{}`", self.what, key.keyword()));
        self.get_named(key).ok_or_else(missing)
    }

    /// The fault for a key that the map lacks.
    #[cold]
    pub fn missing(&self, cause: Invalid) -> Misread {
        self.unknown_key.as_deref().cloned().unwrap_or_else(|| self.map.error(cause))
    }

    pub fn items(&self, key: K) -> impl Iterator<Item = Value<'d>> + use<'d, K> {
        self.get(key).into_iter().flat_map(Value::items)
    }

    /// `None` if the key is absent, or if its value is bad and the document collects faults.
    #[inline]
    pub fn parse<T>(
        &self,
        key: K,
        parse: impl FnOnce(&'d str) -> Result<T, Invalid>,
    ) -> Result<Option<T>, Misread> {
        let Some(value) = self.written(key) else { return Ok(None) };
        if value.is_omitted() {
            let cause = invalid!("`{}` has no value; give one or drop the key", key.keyword());
            return value.recover(Err(value.error(cause)));
        }
        if value.is_null() {
            return Ok(None);
        }
        value.recover(value.parse(parse).map_err(under(key)))
    }

    pub fn parse_list<T>(
        &self,
        key: K,
        mut parse: impl FnMut(&'d str) -> Result<T, Invalid>,
    ) -> Result<Option<Vec<T>>, Misread> {
        let Some(list) = self.get(key) else { return Ok(None) };
        let (mut items, mut first_fault) = (Vec::new(), None);
        for item in list.items() {
            match item.name().and_then(|_| item.parse(&mut parse)).map_err(under(key)) {
                Ok(parsed) => items.push(parsed),
                Err(fault) => {
                    first_fault.get_or_insert_with(|| fault.clone());
                    item.note(fault)?;
                }
            }
        }
        first_fault.map_or(Ok(Some(items)), Err)
    }

    /// A fault in the value of `key`.
    #[cold]
    pub fn error(&self, key: K, cause: Invalid) -> Misread {
        self.written(key).unwrap_or(self.map).error(cause)
    }
}

fn under(key: impl Choice) -> impl FnOnce(Misread) -> Misread {
    move |misread| Misread { cause: misread.cause.under(key.keyword()), ..misread }
}
