//! Paths across one domain, packed for searches that treat each of them as one link.

use std::ops::Range;
use std::sync::Arc;

use super::*;

/// Paths in ascending order of their starts.
#[derive(Debug, Default)]
pub struct PathList {
    pub paths: Vec<Path>,
    /// By path: what a search needs to weigh it. They lie apart from the paths so that a search
    /// touches little memory.
    pub tips: Vec<Tip>,
    /// By path: its last node and its delay, which only the paths that win need.
    pub ends: Vec<(NodeId, Micros)>,
    /// Each start, with the index after its last path.
    starts: Vec<(NodeId, u32)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Tip {
    pub gate: GateId,
    pub hops: u32,
    pub cost: Cost,
}

impl PathList {
    /// Adds a path that ends at `gate`, and starts at no lower a node than the last one did.
    pub fn push(&mut self, gate: GateId, path: Path) {
        self.starts.pop_if(|(start, _)| *start == path.start);
        self.starts.push((path.start, self.paths.len() as u32 + 1));
        self.tips.push(Tip { gate, hops: path.total.hops, cost: path.total.cost });
        self.ends.push((path.end(), path.total.delay));
        self.paths.push(path);
    }

    /// The indexes of the paths that begin at `start`.
    pub fn starting_at(&self, start: NodeId) -> Range<usize> {
        let Ok(index) = self.starts.binary_search_by_key(&start, |&(start, _)| start) else {
            return 0..0;
        };
        index.checked_sub(1).map_or(0, |before| self.starts[before].1 as usize)
            ..self.starts[index].1 as usize
    }
}

/// All the paths across one domain that one request may use.
#[derive(Debug, Clone)]
pub struct Transit {
    /// Among the boundary nodes. Requests with the same usable links share it.
    pub mesh: Arc<PathList>,
    /// From the sources and to the destinations that lie inside the domain, if any do.
    pub ends: Option<Arc<PathList>>,
}

impl Transit {
    pub fn lists(&self) -> impl Iterator<Item = &Arc<PathList>> {
        std::iter::once(&self.mesh).chain(&self.ends)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.lists().flat_map(|list| &list.paths)
    }
}
