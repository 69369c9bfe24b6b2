//! A request as the judge sees it, and as the keys of a topology file.

use serde_json::{Value, json};

use super::*;

#[derive(Debug, Clone, Default)]
pub struct Query {
    pub from: Vec<NodeNo>,
    /// The leaves, if the goal is a tree.
    pub to: Vec<NodeNo>,
    /// The source and destination of a pair's second path.
    pub backup: Option<[NodeNo; 2]>,
    pub goal: Goal,
    pub domains: Option<Vec<DomainNo>>,
    pub metric: Metric,
    pub bandwidth: u64,
    pub include_any: Vec<&'static str>,
    pub include_all: Vec<&'static str>,
    pub exclude_any: Vec<&'static str>,
    pub exclude_nodes: Vec<NodeNo>,
    pub exclude_links: Vec<LinkNo>,
    pub exclude_srlgs: Vec<u32>,
    pub exclude_domains: Vec<DomainNo>,
    pub via: Vec<NodeNo>,
    pub max_cost: Option<u64>,
    pub max_hops: Option<u64>,
    pub max_delay_us: Option<u64>,
    pub bidirectional: bool,
    pub reoptimize: Option<Lsp>,
    /// An existing path, as each link with the node at which the path enters it.
    pub diverse_from: Option<(Diversity, Vec<(LinkNo, NodeNo)>)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Goal {
    #[default]
    Best,
    Cheapest(usize),
    EqualCost,
    Pair(Diversity),
    /// More than two.
    Disjoint(Diversity, usize),
    ShortestPathTree,
    MinimumCostTree,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Diversity {
    Link,
    Node,
    Srlg,
    NodeAndSrlg,
    Domain,
    Everything,
}

impl Diversity {
    /// Those that one sequence of domains can hold.
    pub const ALL: [Self; 4] = [Self::Link, Self::Node, Self::Srlg, Self::NodeAndSrlg];

    pub fn of_nodes(self) -> bool {
        matches!(self, Self::Node | Self::NodeAndSrlg | Self::Everything)
    }

    pub fn of_srlgs(self) -> bool {
        matches!(self, Self::Srlg | Self::NodeAndSrlg | Self::Everything)
    }

    pub fn of_domains(self) -> bool {
        matches!(self, Self::Domain | Self::Everything)
    }

    pub fn keywords(self) -> Value {
        match self {
            Self::NodeAndSrlg => json!(["node", "srlg"]),
            Self::Everything => json!(["node", "srlg", "domain"]),
            one => lower_case(one),
        }
    }
}

impl Goal {
    /// What the paths may not share, and how many they are.
    pub fn diverse(self) -> Option<(Diversity, usize)> {
        match self {
            Self::Pair(diversity) => Some((diversity, 2)),
            Self::Disjoint(diversity, count) => Some((diversity, count)),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Metric {
    #[default]
    Te,
    Igp,
    Delay,
    Hops,
}

#[derive(Debug, Clone)]
pub struct Lsp {
    /// Each link with the node at which the LSP enters it.
    pub links: Vec<(LinkNo, NodeNo)>,
    pub bandwidth: u64,
}

fn lower_case(choice: impl std::fmt::Debug) -> Value {
    format!("{choice:?}").to_lowercase().into()
}

impl Query {
    pub fn is_tree(&self) -> bool {
        matches!(self.goal, Goal::ShortestPathTree | Goal::MinimumCostTree)
    }

    pub fn names_node(&self, node: NodeNo) -> bool {
        [&self.from, &self.to, &self.via, &self.exclude_nodes].iter().any(|it| it.contains(&node))
            || self.backup.is_some_and(|ends| ends.contains(&node))
    }

    /// The same request with its two paths exchanged, if the second has end points of its own.
    pub fn of_backup(&self) -> Option<Self> {
        let [from, to] = self.backup?;
        let backup = Some([self.from[0], self.to[0]]);
        Some(Self { from: vec![from], to: vec![to], backup, ..self.clone() })
    }

    pub fn names_link(&self, link: LinkNo) -> bool {
        let existing = self.diverse_from.iter().flat_map(|(_, links)| links);
        let mut held = self.reoptimize.iter().flat_map(|lsp| &lsp.links).chain(existing);
        self.exclude_links.contains(&link) || held.any(|&(held, _)| held == link)
    }

    pub fn keys(&self) -> Value {
        let lsp = |lsp: &Lsp| {
            let links: Vec<_> = lsp.links.iter().map(|&(link, _)| link_name(link)).collect();
            json!({"links": links, "bandwidth": lsp.bandwidth})
        };
        let mut keys = json!({
            "from": names(&self.from, node_name),
            if self.is_tree() { "leaves" } else { "to" }: names(&self.to, node_name),
            "backup_from": self.backup.map(|[from, _]| node_name(from)),
            "backup_to": self.backup.map(|[_, to]| node_name(to)),
            "domains": self.domains.as_ref().map(|domains| names(domains, domain_name)),
            "metric": (self.metric != Metric::Te).then(|| lower_case(self.metric)),
            "bandwidth": (self.bandwidth != 0).then_some(self.bandwidth),
            "include_any": self.include_any,
            "include_all": self.include_all,
            "exclude_any": self.exclude_any,
            "exclude_nodes": names(&self.exclude_nodes, node_name),
            "exclude_links": names(&self.exclude_links, link_name),
            "exclude_srlgs": self.exclude_srlgs,
            "exclude_domains": names(&self.exclude_domains, domain_name),
            "via": names(&self.via, node_name),
            "max_cost": self.max_cost,
            "max_hops": self.max_hops,
            "max_delay": self.max_delay_us.map(|delay| format!("{delay}us")),
            "bidirectional": self.bidirectional.then_some(true),
            "reoptimize": self.reoptimize.as_ref().map(lsp),
        });
        match self.goal {
            Goal::Best => {}
            Goal::Cheapest(k) => keys["k"] = k.into(),
            Goal::EqualCost => keys["k"] = "ecmp".into(),
            Goal::Pair(diversity) => keys["diverse"] = diversity.keywords(),
            Goal::Disjoint(diversity, k) => {
                (keys["diverse"], keys["k"]) = (diversity.keywords(), k.into())
            }
            Goal::ShortestPathTree => keys["objective"] = "spt".into(),
            Goal::MinimumCostTree => keys["objective"] = "mct".into(),
        }
        if let Some((diversity, links)) = &self.diverse_from {
            keys["diverse"] = diversity.keywords();
            keys["diverse_from"] = links.iter().map(|&(link, _)| link_name(link)).collect();
        }
        keys.as_object_mut().unwrap().retain(|_, value| !value.is_null() && *value != json!([]));
        keys
    }
}
