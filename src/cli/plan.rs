//! The list `reserved` as a run changes it: the request that each LSP of the ledger stands for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::input::{Invalid, Names, RequestSpec, SavedLsp, any_form, invalid, shown, unknown};
use crate::model::{Lsp, Network, counted};
use crate::study::reservations::AlreadyPlaced;

/// The place of an entry in a [`Plan`]. It stays the same when others are removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(usize);

#[derive(Default)]
pub struct Plan {
    entries: BTreeMap<Place, SavedLsp>,
    by_name: FxHashMap<String, Vec<Place>>,
    added: usize,
}

impl Plan {
    pub fn new(entries: Vec<SavedLsp>) -> Self {
        let mut plan = Self::default();
        entries.into_iter().for_each(|entry| plan.add(entry));
        plan
    }

    pub fn entries(&self) -> impl Iterator<Item = &SavedLsp> {
        self.entries.values()
    }

    pub fn get(&self, place: Place) -> &SavedLsp {
        &self.entries[&place]
    }

    pub fn add(&mut self, entry: SavedLsp) {
        self.added += 1;
        self.insert(Place(self.added), entry);
    }

    /// Puts `entry` in the place of another, and drops any that the other had superseded.
    pub fn replace(&mut self, place: Place, entry: SavedLsp) {
        let name = self.get(place).spec.name.clone();
        let namesakes = self.named(name.as_deref()).to_vec();
        let superseded = namesakes.into_iter().filter(|&it| it < place && self.is_superseded(it));
        for old in superseded.chain([place]).collect::<Vec<_>>() {
            self.remove(old);
        }
        self.insert(place, entry);
    }

    /// Removes every entry called `name`. One without paths cannot be freed, and is an error.
    pub fn take_named(&mut self, name: &str) -> Result<Vec<SavedLsp>, Invalid> {
        let places = self.named(Some(name)).to_vec();
        if places.is_empty() {
            return Err(self.unknown(name));
        }
        if places.iter().any(|&place| self.get(place).id.is_none()) {
            return Err(invalid!(
                "{} has no `paths`, so it is not known which links to free; \
                 --reoptimize-links with its name and its links gives it some",
                shown(name)
            ));
        }
        Ok(places.into_iter().filter_map(|place| self.remove(place)).collect())
    }

    /// Removes every entry that has paths.
    pub fn take_all(&mut self) -> Vec<SavedLsp> {
        let entries = std::mem::take(self).entries.into_values();
        let (taken, pathless) = entries.partition(|entry| entry.id.is_some());
        *self = Self::new(pathless);
        taken
    }

    /// The entry that `spec` asks to reoptimize by its name, if just one has that name.
    pub fn namesake(&self, spec: &RequestSpec) -> Result<Option<Place>, Invalid> {
        let Some(name) = spec.name.as_deref().filter(|_| spec.reoptimize.is_some()) else {
            return Ok(None);
        };
        let mut live = self.named(Some(name)).iter().filter(|&&it| !self.is_superseded(it));
        match (live.next(), live.count()) {
            (Some(&only), 0) => Ok(Some(only)),
            _ if !spec.moves_by_name() => Ok(None),
            (None, _) => Err(self.unknown(name).under("reoptimize")),
            (Some(_), others) => Err(invalid!(
                "reoptimize: {} are called {}; say which by its `links`",
                counted(others + 1, "LSP"),
                shown(name)
            )),
        }
    }

    /// Fills in what a request that reoptimizes a saved LSP leaves out, and what that LSP holds.
    /// Returns warnings where the request contradicts the LSP or drops one of its keys.
    pub fn complete(&self, spec: &mut RequestSpec) -> Vec<String> {
        let Ok(Some(place)) = self.namesake(spec) else { return Vec::new() };
        let (saved, mut warnings) = (self.get(place), Vec::new());
        let (title, held) = (saved.title(), saved.spec.bandwidth.unwrap_or_default());
        if !spec.has_endpoints() {
            *spec = saved.request().overridden_by(spec);
        }
        spec.bandwidth = spec.bandwidth.or(saved.spec.bandwidth);
        let dropped = saved.spec.keys().filter(|&key| spec.keys().all(|own| own != key));
        warnings.extend(dropped.map(|key| {
            format!("{title} loses its `{key}`; a request without end points would keep it")
        }));
        let given = spec.reoptimize.as_mut().and_then(|it| it.bandwidth.replace(held));
        warnings.extend(given.filter(|&it| it != held).map(|given| {
            format!("{title} holds {held}, and not the {given} that `reoptimize` says")
        }));
        warnings
    }

    /// The entry that holds just what `lsp` does, unless it has another name than `name`.
    pub fn holder_of(&self, network: &Network, lsp: &Lsp, name: Option<&str>) -> Option<Place> {
        let is_it = |entry: &SavedLsp| {
            entry
                .lsp(network)
                .is_some_and(|it| it.bandwidth == lsp.bandwidth && it.paths == lsp.paths)
                && entry.spec.name.as_deref().zip(name).is_none_or(|(own, given)| own == given)
        };
        self.entries.iter().find(|(_, entry)| is_it(entry)).map(|(&place, _)| place)
    }

    /// An entry that no longer fits the network, as after a node was removed, matches no request.
    pub fn already_placed(&self, network: &Network, names: &Names) -> AlreadyPlaced {
        // One that has replaced another entry stands for the first placing as well as for the move.
        let moved = self.entries().filter(|it| it.id.is_some() && it.spec.reoptimize.is_some());
        let placings = moved.filter_map(|it| it.request().resolve(network, names).ok());
        let entries = self.entries().filter_map(|it| it.spec.resolve(network, names).ok());
        AlreadyPlaced::new(entries.chain(placings))
    }

    /// Says which entries have no paths, and so cannot be `treated`.
    pub fn note_on_pathless(&self, treated: &str) -> Option<String> {
        let mut pathless = self.entries().filter(|entry| entry.id.is_none());
        let first = pathless.next()?.title();
        Some(match pathless.count() {
            0 => format!(
                "note: {first} has no `paths`, so it cannot be {treated}, and stays as background load"
            ),
            more => format!(
                "note: {first} and {more} more have no `paths`, so they cannot be {treated}, and stay as background load"
            ),
        })
    }

    /// Earlier releases added a second entry for an LSP that was reoptimized, and kept the first.
    fn is_superseded(&self, place: Place) -> bool {
        let entry = self.get(place);
        let mut later = self.named(entry.spec.name.as_deref()).iter().filter(|&&it| it > place);
        entry.id.is_none() && later.any(|&it| self.get(it).spec.reoptimize.is_some())
    }

    fn named(&self, name: Option<&str>) -> &[Place] {
        let find = |name: &str| self.by_name.get(name).filter(|places| !places.is_empty());
        name.and_then(|name| any_form(name, find)).map_or(&[], Vec::as_slice)
    }

    fn unknown(&self, name: &str) -> Invalid {
        unknown("LSP", name, self.entries().filter_map(|entry| entry.spec.name.as_deref()))
    }

    fn insert(&mut self, place: Place, entry: SavedLsp) {
        if let Some(name) = &entry.spec.name {
            self.by_name.entry(name.clone()).or_default().push(place);
        }
        self.entries.insert(place, entry);
    }

    fn remove(&mut self, place: Place) -> Option<SavedLsp> {
        let entry = self.entries.remove(&place)?;
        if let Some(places) = entry.spec.name.as_ref().and_then(|it| self.by_name.get_mut(it)) {
            places.retain(|&it| it != place);
        }
        Some(entry)
    }
}
