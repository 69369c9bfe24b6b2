//! Reading a request from a map of its keys, and laying flags over it.

use super::{ReoptimizeSpec, RequestKey, RequestSpec, Shape};
use crate::input::Invalid;
use crate::input::document::{Document, Fields, Misread, Value};
use crate::input::number::{is_infinity, is_nan};
use crate::input::scalar::parse_bool;
use crate::model::Choice;

impl RequestSpec {
    /// Reads one request that is written as a YAML or JSON map.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let spec = Document::parse(text).and_then(|document| Self::read(document.root()));
        spec.map_err(|misread| misread.cause)
    }

    /// Whether it says where a path starts or ends, rather than only constraining one.
    pub fn has_endpoints(&self) -> bool {
        !(self.from.is_empty() && self.to.is_empty() && self.leaves.is_empty())
    }

    pub fn has_both_ends(&self) -> bool {
        !self.from.is_empty() && (!self.to.is_empty() || !self.leaves.is_empty())
    }

    /// Whether it asks for labels, which `msd` does by itself.
    pub fn wants_labels(&self) -> bool {
        self.sr.unwrap_or(self.msd.is_some())
    }

    /// Whether it leaves it to the ledger to say where the LSP of its name runs now.
    pub fn moves_by_name(&self) -> bool {
        self.reoptimize.as_ref().is_some_and(|lsp| lsp.is_by_name && lsp.links.is_empty())
    }

    /// The keys that it has, in the order of the manual.
    pub fn keys(&self) -> impl Iterator<Item = RequestKey> + '_ {
        RequestKey::ALL.iter().copied().filter(|&key| !self.written(key).is_empty())
    }

    /// Every key that `flags` has replaces this request's own.
    pub fn overridden_by(mut self, flags: &Self) -> Self {
        // `--sr=false` turns off what `msd` alone would turn on.
        self.msd.take_if(|_| flags.sr == Some(false));
        let own_lsp = self.reoptimize.clone();
        self.take_keys_of(flags);
        // Each part of `reoptimize` has a flag of its own, which leaves the other part alone.
        if let (Some(lsp), Some(own)) = (&mut self.reoptimize, own_lsp) {
            lsp.bandwidth = lsp.bandwidth.or(own.bandwidth);
            if lsp.links.is_empty() {
                lsp.links = own.links;
            }
        }
        self
    }

    /// Reads a YAML or JSON map.
    pub(in crate::input) fn read(map: Value) -> Result<Self, Misread> {
        Self::of_fields(&map.fields("a request")?)
    }

    pub(in crate::input) fn of_fields(fields: &Fields<RequestKey>) -> Result<Self, Misread> {
        let mut spec = Self::default();
        for &key in RequestKey::ALL {
            let shape = key.shape();
            let given =
                if shape == Shape::EndPoints { fields.get_named(key) } else { fields.get(key) };
            match given {
                Some(map) if key == RequestKey::Reoptimize && map.as_text().is_none() => {
                    spec.reoptimize = Some(ReoptimizeSpec::read(map)?)
                }
                Some(list) if shape.is_list() && list.is_list() => spec.add_items(key, list)?,
                Some(one) if shape == Shape::Words => {
                    one.parse(|text| spec.add_split(key, text, &[',']))?
                }
                Some(one) if shape.is_list() => one.parse(|text| spec.set(key, text))?,
                _ if shape.is_list() => {}
                _ => drop(fields.parse(key, |text| spec.store(key, text))?),
            }
        }
        Ok(spec)
    }

    pub(super) fn add_items(&mut self, key: RequestKey, list: Value) -> Result<(), Misread> {
        list.items().try_for_each(|item| item.parse(|text| self.set(key, text)))
    }

    pub(super) fn add_split(
        &mut self,
        key: RequestKey,
        text: &str,
        separators: &[char],
    ) -> Result<(), Invalid> {
        let mut items = text.split(separators).map(str::trim).filter(|item| !item.is_empty());
        items.try_for_each(|item| self.set(key, item))
    }

    /// Sets a key from its text, or adds one item if the key is a list.
    pub(super) fn set(&mut self, key: RequestKey, text: &str) -> Result<(), Invalid> {
        self.store(key, text).map_err(|cause| cause.under(key))
    }

    fn store(&mut self, key: RequestKey, text: &str) -> Result<(), Invalid> {
        let shape = key.shape();
        if shape.is_quantity() && is_nan(text) || shape == Shape::Limit && is_infinity(text) {
            return Ok(());
        }
        if key == RequestKey::Reoptimize && parse_bool(text) == Ok(false) {
            return Ok(());
        }
        self.add(key, text)
    }
}
