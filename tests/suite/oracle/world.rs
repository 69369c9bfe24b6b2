//! A network as the judge sees it, and as a topology file.

use std::net::Ipv4Addr;

use serde_json::{Value, json};

use super::Query;

pub type NodeNo = usize;
pub type LinkNo = usize;
pub type DomainNo = usize;

#[derive(Debug, Clone, Default)]
pub struct World {
    pub domains: Vec<Domain>,
    pub links: Vec<Link>,
    pub lans: Vec<Lan>,
    pub pces: Vec<Pce>,
    pub latency_us: u64,
    /// The keys of the parent PCE.
    pub parent: Settings,
}

pub type Settings = serde_json::Map<String, Value>;

#[derive(Debug, Clone, Default)]
pub struct Domain {
    pub nodes: Vec<NodeNo>,
    pub asn: usize,
    pub metric_scale: u64,
    pub color_map: Option<(&'static str, &'static str)>,
    pub exclude_boundary: Vec<NodeNo>,
    pub per_domain_only: bool,
}

#[derive(Debug, Clone)]
pub struct Link {
    /// Stays the same when other links are removed.
    pub number: LinkNo,
    pub from: NodeNo,
    pub to: NodeNo,
    /// `None` between domains.
    pub domain: Option<DomainNo>,
    pub forward: Attributes,
    pub reverse: Option<Attributes>,
}

#[derive(Debug, Clone)]
pub struct Lan {
    /// It is numbered and named like a link.
    pub number: LinkNo,
    pub domain: DomainNo,
    /// Each with what a path meets that enters the LAN from it.
    pub members: Vec<(NodeNo, Attributes)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attributes {
    pub metric: u64,
    pub igp_metric: u64,
    pub delay_us: u64,
    pub bandwidth: Option<u64>,
    pub colors: Vec<&'static str>,
    pub srlgs: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct Pce {
    pub domains: Vec<DomainNo>,
    /// Its keys in the topology, beyond `id` and `domains`.
    pub settings: Settings,
}

// No name is part of another name or of an English word, so output can be searched for them.
pub fn node_name(node: NodeNo) -> String {
    format!("N{node}x")
}

pub fn link_name(link: LinkNo) -> String {
    format!("L{link}x")
}

pub fn domain_name(domain: DomainNo) -> String {
    format!("D{domain}")
}

pub fn pce_name(pce: usize) -> String {
    format!("P{pce}")
}

/// Its last byte always has three digits, for the same reason.
pub fn router_id(node: NodeNo) -> Ipv4Addr {
    Ipv4Addr::new(203, 0, 113, 100 + u8::try_from(node).unwrap())
}

pub fn names(numbers: &[usize], name: fn(usize) -> String) -> Vec<String> {
    numbers.iter().copied().map(name).collect()
}

impl World {
    pub fn nodes(&self) -> Vec<NodeNo> {
        let mut nodes: Vec<_> = self.domains.iter().flat_map(|it| it.nodes.clone()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    pub fn holds(&self, domain: DomainNo, node: NodeNo) -> bool {
        self.domains[domain].nodes.contains(&node)
    }

    /// A domain does not use an ABR that it excludes at all, and leaves it to its other domains.
    pub fn admits(&self, domain: DomainNo, node: NodeNo) -> bool {
        self.holds(domain, node) && !(self.excludes(domain, node) && self.is_abr(node))
    }

    fn excludes(&self, domain: DomainNo, node: NodeNo) -> bool {
        self.domains[domain].exclude_boundary.contains(&node)
    }

    /// Whether `exclude_boundary` takes the link away. An excluded ASBR keeps its inner links.
    pub fn is_closed(&self, link: &Link) -> bool {
        [link.from, link.to].into_iter().any(|node| match link.domain {
            Some(domain) => !self.admits(domain, node),
            None => self.domains_of(node).into_iter().all(|domain| self.excludes(domain, node)),
        })
    }

    pub fn domains_of(&self, node: NodeNo) -> Vec<DomainNo> {
        (0..self.domains.len()).filter(|&domain| self.holds(domain, node)).collect()
    }

    pub fn is_abr(&self, node: NodeNo) -> bool {
        self.domains_of(node).len() > 1
    }

    pub fn has_abrs(&self) -> bool {
        self.nodes().into_iter().any(|node| self.is_abr(node))
    }

    pub fn is_boundary(&self, node: NodeNo) -> bool {
        let leaves_here =
            |link: &Link| link.domain.is_none() && [link.from, link.to].contains(&node);
        self.is_abr(node) || self.links.iter().any(leaves_here)
    }

    /// Whether an ABR or a link leads from one domain into the other.
    pub fn leads_to(&self, from: DomainNo, to: DomainNo) -> bool {
        let crosses = |a, b| self.holds(from, a) && self.holds(to, b);
        let mut between = self.links.iter().filter(|link| link.domain.is_none());
        self.domains[from].nodes.iter().any(|&node| self.holds(to, node))
            || between.any(|link| {
                crosses(link.from, link.to) || link.reverse.is_some() && crosses(link.to, link.from)
            })
    }

    pub fn pce_of(&self, domain: DomainNo) -> usize {
        self.pces.iter().position(|pce| pce.domains.contains(&domain)).unwrap()
    }

    /// The attributes of every direction of every link.
    pub fn attributes(&self) -> impl Iterator<Item = &Attributes> {
        self.links.iter().flat_map(|link| std::iter::once(&link.forward).chain(&link.reverse))
    }

    /// The topology file, as JSON.
    pub fn file(&self, queries: &[Query]) -> String {
        let pce = |(number, pce): (usize, &Pce)| {
            let mut keys = pce.settings.clone();
            keys.insert("id".into(), pce_name(number).into());
            keys.insert("domains".into(), names(&pce.domains, domain_name).into());
            Value::from(keys)
        };
        let mut file = json!({
            "timing": {"latency": format!("{}us", self.latency_us)},
            "domains": (0..self.domains.len()).map(|it| self.domain_keys(it)).collect::<Value>(),
            "links": self.link_list(None),
            "pces": self.pces.iter().enumerate().map(pce).collect::<Value>(),
            "requests": queries.iter().map(Query::keys).collect::<Value>(),
        });
        if !self.parent.is_empty() {
            file["parent"] = self.parent.clone().into();
        }
        file.to_string()
    }

    fn domain_keys(&self, number: DomainNo) -> Value {
        let domain = &self.domains[number];
        let node = |&node: &NodeNo| json!({"id": node_name(node), "router_id": router_id(node)});
        let mut keys = json!({
            "id": domain_name(number),
            "asn": domain.asn,
            "area": number,
            "nodes": domain.nodes.iter().map(node).collect::<Value>(),
            "links": self.link_list(Some(number)),
        });
        let lans: Vec<_> =
            self.lans.iter().filter(|it| it.domain == number).map(Lan::keys).collect();
        if !lans.is_empty() {
            keys["lans"] = lans.into();
        }
        if domain.metric_scale != 1 {
            keys["metric_scale"] = domain.metric_scale.into();
        }
        if let Some((asked, own)) = domain.color_map {
            keys["color_map"] = json!({asked: own});
        }
        if !domain.exclude_boundary.is_empty() {
            keys["exclude_boundary"] = names(&domain.exclude_boundary, node_name).into();
        }
        if domain.per_domain_only {
            keys["per_domain_only"] = true.into();
        }
        keys
    }

    fn link_list(&self, domain: Option<DomainNo>) -> Value {
        self.links.iter().filter(|link| link.domain == domain).map(Link::keys).collect()
    }
}

impl Lan {
    /// The ways across it, as a link for each two members. They all have its number.
    pub fn links(&self) -> impl Iterator<Item = Link> + '_ {
        self.members.iter().enumerate().flat_map(move |(index, (to, reverse))| {
            self.members[..index].iter().map(move |(from, forward)| Link {
                number: self.number,
                from: *from,
                to: *to,
                domain: Some(self.domain),
                forward: forward.clone(),
                reverse: Some(reverse.clone()),
            })
        })
    }

    fn keys(&self) -> Value {
        let member = |(node, attributes): &(NodeNo, Attributes)| {
            let mut keys = attributes.keys();
            keys["node"] = node_name(*node).into();
            keys
        };
        json!({"id": link_name(self.number), "members": self.members.iter().map(member).collect::<Value>()})
    }
}

impl Link {
    fn keys(&self) -> Value {
        let mut keys = self.forward.keys();
        keys["id"] = link_name(self.number).into();
        keys["from"] = node_name(self.from).into();
        keys["to"] = node_name(self.to).into();
        match &self.reverse {
            None => keys["oneway"] = true.into(),
            Some(reverse) if *reverse == self.forward => {}
            Some(reverse) => {
                // What `reverse` omits it inherits, so it states even its defaults.
                keys["reverse"] = reverse.keys();
                keys["reverse"]["igp_metric"] = reverse.igp_metric.into();
                keys["reverse"]["delay"] = format!("{}us", reverse.delay_us).into();
                keys["reverse"]["colors"] = json!(reverse.colors);
                keys["reverse"]["srlgs"] = json!(reverse.srlgs);
            }
        }
        keys
    }
}

impl Attributes {
    pub fn plain(metric: u64) -> Self {
        let (colors, srlgs) = (Vec::new(), Vec::new());
        Self { metric, igp_metric: metric, delay_us: 0, bandwidth: None, colors, srlgs }
    }

    fn keys(&self) -> Value {
        let mut keys = json!({"metric": self.metric});
        if self.igp_metric != self.metric {
            keys["igp_metric"] = self.igp_metric.into();
        }
        if self.delay_us != 0 {
            keys["delay"] = format!("{}us", self.delay_us).into();
        }
        if let Some(bandwidth) = self.bandwidth {
            keys["bandwidth"] = bandwidth.into();
        }
        if !self.colors.is_empty() {
            keys["colors"] = json!(self.colors);
        }
        if !self.srlgs.is_empty() {
            keys["srlgs"] = json!(self.srlgs);
        }
        keys
    }
}
