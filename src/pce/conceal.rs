//! Hiding the hops inside a confidential domain, and giving them back on request (RFC 5520).

use rustc_hash::FxHashMap;

use super::Ted;
use crate::model::*;

/// The segments that one PCE has hidden for one request.
#[derive(Debug, Default)]
pub struct Vault {
    /// By key, less one.
    segments: Vec<Vec<Hop>>,
    keys: FxHashMap<Vec<Hop>, u32>,
}

impl Vault {
    /// Replaces the links of `path`, which lies within `ted`. ABRs and via nodes stay in sight:
    /// other PCEs must see them to keep the whole path loop-free and in order.
    pub fn conceal(
        &mut self,
        path: Path,
        how: Confidentiality,
        ted: &Ted,
        request: &Request,
    ) -> Path {
        if how == Confidentiality::None {
            return path;
        }
        let stays_visible = |hop: &Hop| {
            ted.boundary_node(hop.node).is_some_and(|boundary| boundary.is_abr())
                || request.via.iter().any(|via| via.node == hop.node)
        };
        let hops = path
            .hops
            .split_inclusive(stays_visible)
            .map(|run| self.hide(run, how, ted.domain))
            .collect();
        Path { hops, ..path }
    }

    fn hide(&mut self, run: &[Hop], how: Confidentiality, domain: DomainId) -> Hop {
        let key = *self.keys.entry(run.to_vec()).or_insert_with(|| {
            self.segments.push(run.to_vec());
            self.segments.len() as u32
        });
        // Once the 16-bit keys have run out, a loose hop hides just as much.
        let keyed = how == Confidentiality::PathKey && key <= u32::from(u16::MAX);
        let over = if keyed {
            Over::Key(Hidden { domain, key })
        } else {
            Over::Loose(Hidden { domain, key })
        };
        Hop::spanning(run, over)
    }

    pub fn reveal(&self, hidden: Hidden) -> Option<&[Hop]> {
        self.segments.get((hidden.key as usize).checked_sub(1)?).map(Vec::as_slice)
    }
}
