//! What a user asks for, with every name resolved.

use std::borrow::Cow;

use super::{
    ArcId, Bandwidth, ColorId, Cost, DataStructure, Diversity, DomainId, Domains, EndPoints,
    ExistingPath, LinkId, Metrics, Micros, Network, NodeId, PathElement, Sequence, SequenceSearch,
    SrRequest, Srlg, Te, choice, sorted_set,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    pub name: Option<String>,
    /// Any of these; never empty, and none repeats.
    pub sources: Vec<Endpoint>,
    /// Any of these, or all of them for [`Goal::Tree`]; never empty, and none repeats.
    pub destinations: Vec<Endpoint>,
    /// The second of two diverse paths may have end points of its own.
    pub backup: Option<EndPoints<Endpoint>>,
    pub goal: Goal,
    pub sequence: Option<Sequence>,
    /// How it gets a sequence if it names none.
    pub sequence_search: Option<SequenceSearch>,
    pub metric: Metric,
    pub filter: Filter,
    pub bounds: Bounds,
    /// Nodes to pass, in order; none repeats.
    pub via: Vec<Endpoint>,
    /// The data structure asked for; `None` leaves the choice to the kind of request.
    pub structure: Option<DataStructure>,
    /// The P flag of the DS object.
    pub structure_required: bool,
    /// The Supply DS flag.
    pub supply_structure: bool,
    /// Set if each path is to come with its label stack.
    pub sr: Option<SrRequest>,
}

impl Request {
    /// Its sources and its destinations, and then those of its backup.
    pub fn end_points(&self) -> Vec<NodeId> {
        let backup = self.backup.iter().flat_map(EndPoints::both);
        self.sources.iter().chain(&self.destinations).chain(backup).map(|end| end.node).collect()
    }

    /// The routers at which its paths may start.
    pub fn head_ends(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.sources.iter().chain(self.backup.iter().map(|it| &it.source)).map(|end| end.node)
    }

    /// The request for one best path between its end points, and then between its backup's.
    pub fn single_paths(&self) -> impl Iterator<Item = Self> + use<> {
        let first = Self { goal: Goal::BEST_PATH, backup: None, ..self.clone() };
        let second = self.backup.clone().map(|EndPoints { source, destination }| Self {
            sources: vec![source],
            destinations: vec![destination],
            ..first.clone()
        });
        std::iter::once(first).chain(second)
    }

    /// What `diverse` asks, of the paths among themselves or of one path and an existing one.
    pub fn diversity(&self) -> Option<Diversity> {
        self.goal.diversity().or(self.filter.diverse_from.as_ref().map(|path| path.diversity))
    }

    /// The same request with `constraints` lifted.
    pub fn without(&self, constraints: &[Constraint]) -> Self {
        let mut loose = self.clone();
        let Bounds { max_cost, max_hops, max_delay, max_labels: _ } = &mut loose.bounds;
        let Filter {
            bandwidth,
            rules: LinkRules { include_any, include_all, exclude_any },
            exclude_nodes,
            exclude_links,
            exclude_srlgs,
            exclude_domains,
            bidirectional,
            reoptimize: _,
            diverse_from,
        } = &mut loose.filter;
        for constraint in constraints {
            match constraint {
                Constraint::Bandwidth => *bandwidth = Bandwidth::ZERO,
                Constraint::IncludeAny => include_any.clear(),
                Constraint::IncludeAll => include_all.clear(),
                Constraint::ExcludeAny => exclude_any.clear(),
                Constraint::ExcludeNodes => exclude_nodes.clear(),
                Constraint::ExcludeLinks => exclude_links.clear(),
                Constraint::ExcludeSrlgs => exclude_srlgs.clear(),
                Constraint::ExcludeDomains => exclude_domains.clear(),
                Constraint::Bidirectional => *bidirectional = false,
                Constraint::Via => loose.via.clear(),
                Constraint::MaxCost => *max_cost = None,
                Constraint::MaxHops => *max_hops = None,
                Constraint::MaxDelay => *max_delay = None,
                Constraint::Diverse if matches!(loose.goal, Goal::Diverse(_)) => {
                    loose.goal = Goal::BEST_PATH
                }
                Constraint::Diverse => *diverse_from = None,
                Constraint::Domains => loose.sequence = None,
                Constraint::Msd => loose.sr.iter_mut().for_each(|sr| sr.msd = None),
            }
        }
        loose
    }
}

/// A node that a request names, with the domains that it lies in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Endpoint {
    pub node: NodeId,
    pub domains: Domains,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Paths(Count),
    /// Mutually disjoint paths of least total cost.
    Diverse(Diversity),
    /// Point-to-multipoint.
    Tree(Objective),
}

impl Goal {
    pub const BEST_PATH: Self = Self::Paths(Count::ONE);

    /// How many path sets make the answer.
    pub fn count(self) -> Count {
        match self {
            Self::Paths(count) => count,
            Self::Diverse(_) | Self::Tree(_) => Count::ONE,
        }
    }

    pub fn diversity(self) -> Option<Diversity> {
        match self {
            Self::Diverse(diversity) => Some(diversity),
            Self::Paths(_) | Self::Tree(_) => None,
        }
    }
}

/// How many loop-free paths are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Count {
    /// The k cheapest; k is at least 1.
    Cheapest(u32),
    /// All that cost as little as the cheapest.
    EqualCost,
}

impl Count {
    pub const ONE: Self = Self::Cheapest(1);

    /// How many of these costs, in ascending order, are wanted.
    pub fn among(self, costs: impl Iterator<Item = Cost>) -> usize {
        let mut costs = costs.peekable();
        match (self, costs.peek().copied()) {
            (Self::Cheapest(k), _) => costs.take(k as usize).count(),
            (Self::EqualCost, least) => costs.take_while(|&cost| Some(cost) == least).count(),
        }
    }
}

choice! {
    /// What a point-to-multipoint tree minimises (RFC 8306 section 3.6.1).
    Objective {
        /// The cost to each leaf.
        Spt = "spt",
        /// The cost of the whole tree.
        Mct = "mct",
    }
}

choice! {
    /// What a path minimises.
    Metric { Te = "te", Igp = "igp", Delay = "delay", Hops = "hops" }
}

choice! {
    /// A constraint, by its key in a request.
    Constraint {
        Bandwidth = "bandwidth",
        IncludeAny = "include_any",
        IncludeAll = "include_all",
        ExcludeAny = "exclude_any",
        ExcludeNodes = "exclude_nodes",
        ExcludeLinks = "exclude_links",
        ExcludeSrlgs = "exclude_srlgs",
        ExcludeDomains = "exclude_domains",
        Bidirectional = "bidirectional",
        Via = "via",
        MaxCost = "max_cost",
        MaxHops = "max_hops",
        MaxDelay = "max_delay",
        Diverse = "diverse",
        /// The given domain sequence.
        Domains = "domains",
        Msd = "msd",
    }
}

/// What a request asks of the attributes of every link. A request holds the same rules by name, by
/// address and in a search, so a rule that [`Self::broken_by`] applies is heeded everywhere.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LinkRules {
    pub include_any: Vec<ColorId>,
    pub include_all: Vec<ColorId>,
    pub exclude_any: Vec<ColorId>,
}

impl LinkRules {
    /// The first rule that a link breaks. Searches keep the verdict from one request to the next,
    /// so it must not depend on the link's bandwidth, which reservations change.
    pub fn broken_by(&self, link: &Te) -> Option<Constraint> {
        let Self { include_any, include_all, exclude_any } = self;
        let has = |color| link.colors().contains(color);
        if !include_any.is_empty() && !include_any.iter().any(has) {
            Some(Constraint::IncludeAny)
        } else if !include_all.iter().all(has) {
            Some(Constraint::IncludeAll)
        } else if exclude_any.iter().any(has) {
            Some(Constraint::ExcludeAny)
        } else {
            None
        }
    }
}

/// The constraints that accept or refuse each link on its own. Every list is sorted.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Filter {
    pub bandwidth: Bandwidth,
    pub rules: LinkRules,
    pub exclude_nodes: Vec<NodeId>,
    pub exclude_links: Vec<LinkId>,
    pub exclude_srlgs: Vec<Srlg>,
    /// Their links are not used, nor the nodes that lie in no other domain.
    pub exclude_domains: Vec<DomainId>,
    /// Bandwidth, colours and SRLGs must hold in both directions.
    pub bidirectional: bool,
    pub reoptimize: Option<Reoptimize>,
    pub diverse_from: Option<ExistingPath>,
}

/// An LSP's present path, whose bandwidth counts as free (RFC 5441 section 11).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reoptimize {
    /// In the LSP's order and direction.
    pub arcs: Vec<ArcId>,
    pub bandwidth: Bandwidth,
}

impl Filter {
    /// The same filter with what `diverse_from` rules out among its exclusions.
    pub fn spelt_out(&self, network: &Network) -> Cow<'_, Self> {
        let Some(path) = &self.diverse_from else { return Cow::Borrowed(self) };
        let exclude_domains = sorted_set([&self.exclude_domains[..], &path.domains].concat());
        Cow::Owned(Self { exclude_domains, ..self.excluding(network, &path.elements) })
    }

    /// The same filter with `elements` among its exclusions.
    pub fn excluding(&self, network: &Network, elements: &[PathElement]) -> Self {
        let mut filter = self.clone();
        for &element in elements {
            match element {
                PathElement::Node(node) => filter.exclude_nodes.push(node),
                PathElement::Link(link) => filter.exclude_links.extend(network.whole_link(link)),
                PathElement::Srlg(srlg) => filter.exclude_srlgs.push(srlg),
            }
        }
        Self {
            exclude_nodes: sorted_set(filter.exclude_nodes),
            exclude_links: sorted_set(filter.exclude_links),
            exclude_srlgs: sorted_set(filter.exclude_srlgs),
            ..filter
        }
    }
}

/// Inclusive end-to-end limits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Bounds {
    pub max_cost: Option<Cost>,
    pub max_hops: Option<u32>,
    pub max_delay: Option<Micros>,
    /// Only a request on its way to the PCEs has this, as [`SrRequest::max_labels`] gives it.
    pub max_labels: Option<u32>,
}

impl Bounds {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn admit(&self, metrics: Metrics) -> bool {
        let Self { max_cost, max_hops, max_delay, max_labels } = *self;
        max_cost.is_none_or(|max| metrics.cost <= max)
            && max_hops.is_none_or(|max| metrics.hops <= max)
            && max_delay.is_none_or(|max| metrics.delay <= max)
            && max_labels.is_none_or(|max| metrics.labels <= max)
    }

    /// What a part of a path must meet. It is kept even if it has too many labels, so that a failure
    /// can name the least depth that would do.
    pub fn at_any_depth(self) -> Self {
        Self { max_labels: None, ..self }
    }

    /// Drops the whole answers that have too many labels. If all have, the shallowest stay.
    pub fn drop_too_deep<T>(&self, answers: &mut Vec<T>, depth: impl Fn(&T) -> u32) {
        if let Some(most) = self.max_labels {
            let most = answers.iter().map(&depth).min().map_or(most, |least| least.max(most));
            answers.retain(|answer| depth(answer) <= most);
        }
    }

    /// Whether a dearer path can be worth keeping because it leaves more room under a bound.
    pub fn trade_off(&self) -> bool {
        let Self { max_cost: _, max_hops, max_delay, max_labels } = self;
        max_hops.is_some() || max_delay.is_some() || max_labels.is_some()
    }

    /// Whether `a` leaves at least as much room as `b` under the bounds on hops, delay and labels.
    pub fn no_tighter(&self, a: Metrics, b: Metrics) -> bool {
        let Self { max_cost: _, max_hops, max_delay, max_labels } = self;
        (max_hops.is_none() || a.hops <= b.hops)
            && (max_delay.is_none() || a.delay <= b.delay)
            && (max_labels.is_none() || a.labels <= b.labels)
    }

    /// The same for one of several paths. Their total cost orders them, so a bound on each path's
    /// cost is one more to leave room under.
    pub fn no_tighter_as_one_of_several(&self, a: Metrics, b: Metrics) -> bool {
        self.no_tighter(a, b) && (self.max_cost.is_none() || a.cost <= b.cost)
    }
}
