//! The ledger: which LSP holds what, on which links.
//!
//! On each link, the capacity is the sum of what is unreserved, what the ledger's LSPs hold, and the
//! background load, whose LSPs are not known. The methods here keep a link's `bandwidth` to that sum.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ArcId, Bandwidth, Cost, Goal, Load, Network, NodeId, Objective, Request, sorted_set};

/// A path as it is signalled, with the hops that a confidential domain hides. Reports must not show
/// those.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LspPath {
    pub start: NodeId,
    pub arcs: Vec<ArcId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lsp {
    pub bandwidth: Bandwidth,
    pub bidirectional: bool,
    /// One path, the diverse paths, or one for each leaf of a tree.
    pub paths: Vec<LspPath>,
}

/// An id is never given to a second LSP.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LspId(u64);

#[derive(Debug, Clone, Default)]
pub struct Ledger {
    lsps: FxHashMap<LspId, Lsp>,
    next_id: u64,
    /// By [`Network::bandwidth_holder`]. An arc gets one when it is first booked or resized.
    accounts: FxHashMap<ArcId, Account>,
    has_changed: bool,
}

/// The books of one direction of a link, or of one member of a LAN.
#[derive(Debug, Clone, Copy)]
pub struct Account {
    pub capacity: Bandwidth,
    pub background: Bandwidth,
    /// What the ledger's LSPs hold. It is wide, since an unlimited link sets the sum no bound.
    held: u128,
}

impl Account {
    pub fn held(&self) -> Bandwidth {
        Bandwidth(self.held.try_into().unwrap_or(u64::MAX))
    }

    pub fn reserved(&self) -> Bandwidth {
        self.background.saturating_add(self.held())
    }

    fn unreserved(&self) -> Bandwidth {
        match self.capacity {
            Bandwidth::UNLIMITED => Bandwidth::UNLIMITED,
            capacity => capacity.saturating_sub(self.reserved()),
        }
    }
}

impl LspPath {
    pub fn nodes<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = NodeId> + 'a {
        std::iter::once(self.start).chain(self.arcs.iter().map(|&arc| network.ends(arc).1))
    }
}

impl Lsp {
    pub fn new(request: &Request, paths: Vec<LspPath>) -> Self {
        let (bandwidth, bidirectional) = (request.filter.bandwidth, request.filter.bidirectional);
        Self { bandwidth, bidirectional, paths }
    }

    /// The present LSP that the `reoptimize` of `request` describes.
    pub fn before(network: &Network, request: &Request) -> Option<Self> {
        let present = request.filter.reoptimize.as_ref()?;
        let path =
            LspPath { start: network.ends(*present.arcs.first()?).0, arcs: present.arcs.clone() };
        Some(Self { bandwidth: present.bandwidth, ..Self::new(request, vec![path]) })
    }

    /// The [`Network::bandwidth_holder`] of each arc on which it holds its bandwidth, each once.
    pub fn holders(&self, network: &Network) -> Vec<ArcId> {
        let forward = self.paths.iter().flat_map(|path| &path.arcs).copied();
        let back = forward.clone().filter(|_| self.bidirectional).map(ArcId::reversed);
        let arcs = forward.chain(back).filter(|&arc| network.stated_te(arc).is_some());
        sorted_set(arcs.map(|arc| network.bandwidth_holder(arc)).collect())
    }

    /// The cost that `request` minimises. For a shortest-path tree that is the sum over its leaves,
    /// as the cost of the tree itself may fall when a branch moves.
    pub fn cost(&self, network: &Network, request: &Request) -> Cost {
        let counted = if matches!(request.goal, Goal::Paths(_)) { 1 } else { self.paths.len() };
        let mut seen = FxHashSet::default();
        let arcs = self.paths.iter().take(counted).flat_map(|path| &path.arcs);
        arcs.filter(|&&arc| request.goal != Goal::Tree(Objective::Mct) || seen.insert(arc))
            .filter_map(|&arc| Some(network.te(arc)?.metrics(request.metric).cost))
            .fold(0, Cost::saturating_add)
    }
}

impl Ledger {
    /// `None` once it has been released.
    pub fn get(&self, id: LspId) -> Option<&Lsp> {
        self.lsps.get(&id)
    }

    pub fn new_id(&mut self) -> LspId {
        self.next_id += 1;
        LspId(self.next_id)
    }

    /// Whether some LSP holds bandwidth, or has in this run.
    pub fn is_in_use(&self) -> bool {
        self.has_changed || self.lsps.values().any(|lsp| lsp.bandwidth > Bandwidth::ZERO)
    }

    /// Whether an LSP has taken or given back bandwidth since the network was read.
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }
}

impl Network {
    /// `None` against a one-way link.
    pub fn account(&self, arc: ArcId) -> Option<Account> {
        let unopened = || {
            let unreserved = self.stated_te(arc)?.bandwidth;
            let capacity = self.stated_capacity(arc).unwrap_or(unreserved);
            Some(Account { capacity, background: capacity.saturating_sub(unreserved), held: 0 })
        };
        self.ledger.accounts.get(&self.bandwidth_holder(arc)).copied().or_else(unopened)
    }

    /// `None` against a one-way link.
    pub fn load(&self, arc: ArcId) -> Option<Load> {
        let (account, arc) = (self.account(arc)?, self.bandwidth_holder(arc));
        Some(Load { arc, capacity: account.capacity, reserved: account.reserved() })
    }

    /// The capacity that the file or `--set` gives. Any other is only inferred from `bandwidth`.
    pub fn stated_capacity(&self, arc: ArcId) -> Option<Bandwidth> {
        self.link(arc.link()).capacities[usize::from(!arc.is_forward())]
    }

    /// The capacity that a file must state, lest it be lost.
    pub fn capacity_to_save(&self, arc: ArcId) -> Option<Bandwidth> {
        let account = self.ledger.accounts.get(&self.bandwidth_holder(arc));
        let capacity = account.map(|it| it.capacity).or(self.stated_capacity(arc));
        capacity.filter(|&it| it != Bandwidth::UNLIMITED)
    }

    /// The arcs on which more is reserved and unreserved than the capacity allows.
    pub fn unbalanced_arcs(&self) -> Vec<ArcId> {
        let is_over = |arc, account: &Account| {
            let unreserved = self.stated_te(arc).map(|te| te.bandwidth).unwrap_or_default();
            account.reserved().saturating_add(unreserved) > account.capacity
        };
        let over = self.ledger.accounts.iter().filter(|&(&arc, account)| is_over(arc, account));
        sorted_set(over.map(|(&arc, _)| arc).collect())
    }

    /// Whether every link of `lsp` has its bandwidth unreserved.
    pub fn has_room_for(&self, lsp: &Lsp) -> bool {
        let fits = |arc| self.stated_te(arc).is_some_and(|te| te.bandwidth >= lsp.bandwidth);
        lsp.holders(self).into_iter().all(fits)
    }

    /// Enters an LSP whose bandwidth the links have already given up, as in a saved plan.
    pub fn adopt_lsp(&mut self, lsp: Lsp) -> LspId {
        for arc in lsp.holders(self) {
            let Some(mut account) = self.account(arc) else { continue };
            account.background = account.background.saturating_sub(lsp.bandwidth);
            account.held += u128::from(lsp.bandwidth.0);
            self.ledger.accounts.insert(arc, account);
        }
        let id = self.ledger.new_id();
        self.ledger.lsps.insert(id, lsp);
        id
    }

    /// Books, moves or, with `None`, releases an LSP, and returns what it was before. The caller
    /// sees to it that there is room.
    pub fn set_lsp(&mut self, id: LspId, new: Option<Lsp>) -> Option<Lsp> {
        let old = self.ledger.lsps.remove(&id);
        if let Some(old) = &old {
            self.post(old, |account| account.held -= u128::from(old.bandwidth.0));
        }
        if let Some(new) = new {
            self.post(&new, |account| account.held += u128::from(new.bandwidth.0));
            self.ledger.lsps.insert(id, new);
        }
        old
    }

    /// Takes `lsp` out of the background load. A link that has too little of that must be larger
    /// than it seemed.
    pub fn release_background(&mut self, lsp: &Lsp) {
        self.post(lsp, |account| {
            let unaccounted = lsp.bandwidth.saturating_sub(account.background);
            account.capacity = account.capacity.saturating_add(unaccounted);
            account.background = account.background.saturating_sub(lsp.bandwidth);
        });
    }

    /// Lowers an arc's background load, as far as it has any. Its capacity stays.
    pub fn shed_background(&mut self, arc: ArcId, bandwidth: Bandwidth) {
        self.change_account(arc, |it| it.background = it.background.saturating_sub(bandwidth));
    }

    /// Resizes an arc, which keeps what it holds. An unlimited one knows only of its LSPs.
    pub fn set_capacity(&mut self, arc: ArcId, capacity: Bandwidth) {
        self.change_account(arc, |account| account.capacity = capacity);
        for arc in self.arcs_sharing_bandwidth(arc) {
            self.links[arc.link().index()].capacities[usize::from(!arc.is_forward())] =
                Some(capacity);
        }
    }

    /// Changes what is unreserved. The background load takes up the difference under a stated
    /// capacity that is large enough, and otherwise the capacity does.
    pub fn set_unreserved(&mut self, arc: ArcId, unreserved: Bandwidth) {
        let is_stated = self.stated_capacity(arc).is_some_and(|it| it != Bandwidth::UNLIMITED);
        self.change_account(arc, |account| {
            let needed = account.held().saturating_add(unreserved);
            account.capacity = if is_stated { account.capacity.max(needed) } else { needed };
            account.background = account.capacity.saturating_sub(needed);
        });
    }

    fn post(&mut self, lsp: &Lsp, change: impl Fn(&mut Account)) {
        if lsp.bandwidth > Bandwidth::ZERO {
            self.ledger.has_changed = true;
            lsp.holders(self).into_iter().for_each(|arc| self.change_account(arc, &change));
        }
    }

    fn change_account(&mut self, arc: ArcId, change: impl FnOnce(&mut Account)) {
        let Some(mut account) = self.account(arc) else { return };
        change(&mut account);
        self.ledger.accounts.insert(self.bandwidth_holder(arc), account);
        for arc in self.arcs_sharing_bandwidth(arc) {
            if let Some(te) = self.stated_te_mut(arc) {
                te.bandwidth = account.unreserved();
            }
        }
    }
}
