//! Gives each colour its bit.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::input::affinity::{bit_name, single_bit};
use crate::model::{ColorId, Tags, sorted_set};

impl Builder {
    /// Until [`Self::number_colors`], colours are numbered as they appear.
    pub(super) fn color_named(&mut self, name: &str) -> ColorId {
        if let Some(color) = self.names.find_color(name) {
            return color;
        }
        let color = ColorId::new(self.network.colors.len());
        self.network.colors.push(name.to_owned());
        self.names.colors.insert(name.to_owned(), color);
        color
    }

    /// Moves each colour to its bit on the wire, once all are known.
    pub(super) fn number_colors(&mut self) {
        let bits = choose_bits(&self.network.colors);
        if bits.iter().enumerate().all(|(index, bit)| bit.index() == index) {
            return;
        }
        let moved = |color: ColorId| bits[color.index()];
        let count = bits.iter().max().map_or(0, |highest| highest.index() + 1);
        let mut names: Vec<_> = (0..count).map(ColorId::new).map(bit_name).collect();
        for (name, bit) in self.network.colors.drain(..).zip(&bits) {
            names[bit.index()] = name;
        }
        self.network.colors = names;
        self.names.colors.values_mut().for_each(|color| *color = moved(*color));
        for (asked, own) in self.network.domains.iter_mut().flat_map(|it| &mut it.color_map) {
            (*asked, *own) = (moved(*asked), moved(*own));
        }
        // Links that shared their tags go on sharing them.
        let mut renumbered: FxHashMap<Arc<Tags>, Arc<Tags>> = FxHashMap::default();
        for link in &mut self.network.links {
            let directions = std::iter::once(&mut link.forward).chain(&mut link.reverse);
            for tags in directions.filter_map(|te| te.tags.as_mut()) {
                let new = renumbered.entry(Arc::clone(tags)).or_insert_with(|| {
                    let colors = sorted_set(tags.colors.iter().copied().map(moved).collect());
                    Arc::new(Tags { colors, srlgs: tags.srlgs.clone() })
                });
                *tags = Arc::clone(new);
            }
        }
    }
}

/// `bit3` gets bit 3, and so does `0x8` if there is no `bit3`. Other colours take the lowest bits
/// that are left, in their order.
fn choose_bits(names: &[String]) -> Vec<ColorId> {
    let exact = |name: &String| single_bit(name).filter(|&bit| *name == bit_name(bit));
    let mut chosen: Vec<_> = names.iter().map(exact).collect();
    let mut taken: FxHashSet<_> = chosen.iter().flatten().copied().collect();
    for (bit, name) in chosen.iter_mut().zip(names).filter(|(bit, _)| bit.is_none()) {
        *bit = single_bit(name).filter(|&bit| taken.insert(bit));
    }
    let mut free = (0..).map(ColorId).filter(|bit| !taken.contains(bit));
    chosen.into_iter().filter_map(|bit| bit.or_else(|| free.next())).collect()
}
