//! From a request as written to one that the PCEs can trust.

use rustc_hash::FxHashSet;

use super::present_route::PresentRoute;
use super::{RequestKey, RequestSpec};
use crate::input::suggest::is_one_slip;
use crate::input::{Invalid, Names, affinity, invalid, shown, unknown};
use crate::model::{
    Bounds, ColorId, Count, Diversity, DomainId, EndPoints, Endpoint, ExistingPath, Filter, Goal,
    LinkId, LinkRules, Metric, Network, NodeId, Objective, Reoptimize, Request, Sequence,
    SequenceSearch, SrRequest, Srlg, sorted_set,
};

impl RequestSpec {
    /// Looks up every name, and refuses a request that contradicts itself.
    pub fn resolve(&self, network: &Network, names: &Names) -> Result<Request, Invalid> {
        let resolver = Resolver { spec: self, network, names };
        if self.from.is_empty() {
            return Err(invalid!("a request needs `from`"));
        }
        let goal = self.goal()?;
        let bounds = Bounds {
            max_cost: self.max_cost,
            max_hops: self.max_hops,
            max_delay: self.max_delay,
            max_labels: None,
        };
        // Any request but a plain one implies a structure, which `ds_required` then applies to.
        let is_plain =
            bounds.is_empty() && matches!(goal, Goal::BEST_PATH | Goal::Tree(Objective::Spt));
        if self.ds_required == Some(true) && self.ds.is_none() && is_plain {
            return Err(invalid!("`ds_required` needs `ds`, the data structure to require"));
        }
        let sources = resolver.endpoints(RequestKey::From, &self.from)?;
        let destinations = match goal {
            Goal::Tree(_) => resolver.endpoints(RequestKey::Leaves, &self.leaves)?,
            Goal::Paths(_) | Goal::Diverse(_) => resolver.endpoints(RequestKey::To, &self.to)?,
        };
        Ok(Request {
            name: self.name.clone(),
            backup: resolver.backup(goal, &sources, &destinations)?,
            goal,
            sequence: resolver.sequence(&sources, &destinations)?,
            sequence_search: self.sequence,
            metric: self.metric.unwrap_or(Metric::Te),
            filter: resolver.filter(&sources, &destinations)?,
            bounds,
            via: resolver.via()?,
            structure: self.ds,
            structure_required: self.ds_required.unwrap_or(false),
            supply_structure: self.supply_ds.unwrap_or(false),
            sr: self.segment_routing()?,
            sources,
            destinations,
        })
    }

    /// Looks up the names that hold whatever the end points are. A slip in a flag is then reported
    /// once, and not for every request.
    pub fn check_names(&self, network: &Network, names: &Names) -> Result<(), Invalid> {
        let resolver = Resolver { spec: self, network, names };
        resolver.endpoints(RequestKey::From, &self.from)?;
        resolver.endpoints(RequestKey::To, &self.to)?;
        resolver.endpoints(RequestKey::BackupFrom, &self.backup_from)?;
        resolver.endpoints(RequestKey::BackupTo, &self.backup_to)?;
        resolver.endpoints(RequestKey::Leaves, &self.leaves)?;
        resolver.look_up(RequestKey::Domains, &self.domains, Names::domain)?;
        resolver.via()?;
        let pathless = Self { reoptimize: None, diverse_from: Vec::new(), ..self.clone() };
        Resolver { spec: &pathless, ..resolver }.filter(&[], &[]).map(drop)
    }

    fn segment_routing(&self) -> Result<Option<SrRequest>, Invalid> {
        match self.wants_labels() {
            false if self.msd.is_some() => {
                Err(invalid!("`msd` limits the labels, so it needs `sr`"))
            }
            true if !self.leaves.is_empty() => Err(invalid!(
                "`sr` and `leaves` do not combine, as a label stack cannot branch; keep one of them"
            )),
            wanted => Ok(wanted.then_some(SrRequest { msd: self.msd, accepts_made_up: true })),
        }
    }

    fn goal(&self) -> Result<Goal, Invalid> {
        let count = self.k.unwrap_or(Count::ONE);
        let clash = |a, b| Err(invalid!("`{a}` and `{b}` do not combine; keep one of them"));
        if !self.diverse_from.is_empty() && self.diverse.is_empty() {
            return Err(invalid!("`diverse_from` needs `diverse`: link, node, srlg or domain"));
        }
        if self.leaves.is_empty() {
            if self.to.is_empty() {
                return Err(invalid!("a request needs `to`, or `leaves` for a tree"));
            }
            if self.objective == Some(Objective::Mct) {
                return Err(invalid!("`objective` is for a tree; give `leaves` in place of `to`"));
            }
            return match count {
                _ if self.diverse.is_empty() => Ok(Goal::Paths(count)),
                Count::ONE if !self.diverse_from.is_empty() => Ok(Goal::BEST_PATH),
                _ if !self.diverse_from.is_empty() => clash(RequestKey::DiverseFrom, RequestKey::K),
                // A k of 1 is the default, and asks for a pair as no k does.
                Count::Cheapest(k @ ..=Diversity::MAX_PATHS) => {
                    Ok(Goal::Diverse(Diversity::new(k.max(2), &self.diverse)))
                }
                Count::Cheapest(_) | Count::EqualCost => Err(invalid!(
                    "with `diverse`, `k` must be a number of paths up to {}",
                    Diversity::MAX_PATHS
                )),
            };
        }
        if !self.to.is_empty() {
            clash(RequestKey::Leaves, RequestKey::To)
        } else if !self.diverse.is_empty() {
            clash(RequestKey::Leaves, RequestKey::Diverse)
        } else if count != Count::ONE {
            clash(RequestKey::Leaves, RequestKey::K)
        } else {
            Ok(Goal::Tree(self.objective.unwrap_or(Objective::Spt)))
        }
    }
}

struct Resolver<'a> {
    spec: &'a RequestSpec,
    network: &'a Network,
    names: &'a Names,
}

fn first_repeated<T: Copy + Eq + std::hash::Hash>(items: &[T]) -> Option<T> {
    let mut seen = FxHashSet::default();
    items.iter().copied().find(|&item| !seen.insert(item))
}

impl Resolver<'_> {
    fn look_up<T>(
        &self,
        key: RequestKey,
        texts: &[String],
        find: fn(&Names, &Network, &str) -> Result<T, Invalid>,
    ) -> Result<Vec<T>, Invalid> {
        let found = texts.iter().map(|text| find(self.names, self.network, text));
        found.collect::<Result<_, _>>().map_err(|cause| cause.under(key))
    }

    fn node_name(&self, node: NodeId) -> String {
        shown(&self.network.node(node).name)
    }

    fn domain_name(&self, domain: DomainId) -> String {
        shown(&self.network.domain(domain).name)
    }

    /// In the order given, each once.
    fn endpoints(&self, key: RequestKey, texts: &[String]) -> Result<Vec<Endpoint>, Invalid> {
        let mut nodes = self.look_up(key, texts, Names::node)?;
        if nodes.len() > 1 {
            let mut seen = FxHashSet::default();
            nodes.retain(|&node| seen.insert(node));
        }
        Ok(nodes.into_iter().map(|node| self.network.endpoint(node)).collect())
    }

    /// The second path's end points, if the request names either.
    fn backup(
        &self,
        goal: Goal,
        sources: &[Endpoint],
        destinations: &[Endpoint],
    ) -> Result<Option<EndPoints<Endpoint>>, Invalid> {
        let end = |key, texts: &[String]| match (&self.endpoints(key, texts)?[..], goal) {
            ([], _) => Ok(None),
            ([only], Goal::Diverse(Diversity { paths: 2, .. })) => Ok(Some(only.clone())),
            ([_], Goal::Diverse(_)) => {
                Err(invalid!("`{key}` is for the second path of a pair, so leave `k` out"))
            }
            ([_], _) if !self.spec.diverse_from.is_empty() => Err(invalid!(
                "`{key}` and `diverse_from` do not combine; give the new path's ends as `from` and `to`"
            )),
            ([_], _) => Err(invalid!("`{key}` needs `diverse`: link, node, srlg or domain")),
            _ => Err(invalid!("`{key}` takes one node")),
        };
        let source = end(RequestKey::BackupFrom, &self.spec.backup_from)?;
        let destination = end(RequestKey::BackupTo, &self.spec.backup_to)?;
        let ends = (source.is_some() || destination.is_some()).then(|| EndPoints {
            source: source.unwrap_or_else(|| sources[0].clone()),
            destination: destination.unwrap_or_else(|| destinations[0].clone()),
        });
        match ends {
            Some(ends) if ends.source.node == ends.destination.node => Err(invalid!(
                "the second path would start and end at {}; check `backup_from` and `backup_to`",
                self.node_name(ends.source.node)
            )),
            _ => Ok(ends),
        }
    }

    fn via(&self) -> Result<Vec<Endpoint>, Invalid> {
        let nodes = self.look_up(RequestKey::Via, &self.spec.via, Names::node)?;
        if let Some(node) = first_repeated(&nodes) {
            return Err(invalid!(
                "via: {} is named twice, but no path repeats a node",
                self.node_name(node)
            ));
        }
        Ok(nodes.into_iter().map(|node| self.network.endpoint(node)).collect())
    }

    fn sequence(
        &self,
        sources: &[Endpoint],
        targets: &[Endpoint],
    ) -> Result<Option<Sequence>, Invalid> {
        let sequence = self.look_up(RequestKey::Domains, &self.spec.domains, Names::domain)?;
        let (Some(&first), Some(&last)) = (sequence.first(), sequence.last()) else {
            return Ok(None);
        };
        if let Some(search @ (SequenceSearch::All | SequenceSearch::Best)) = self.spec.sequence {
            return Err(invalid!(
                "`domains` leaves `sequence: {search}` no choice; keep one of them"
            ));
        }
        if let Some(twice) = sequence.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(invalid!(
                "domains: {} is named twice in a row",
                self.domain_name(twice[0])
            ));
        }
        let mismatch = |problem: String, end: &Endpoint| {
            let (node, home) = (self.node_name(end.node), self.domain_name(end.domains[0]));
            Err(invalid!("domains: the sequence {problem}, but {node} is in {home}"))
        };
        let reaches =
            |ends: &[Endpoint], domain| ends.iter().any(|end| end.domains.contains(&domain));
        if !reaches(sources, first) {
            return mismatch(format!("starts in {}", self.domain_name(first)), &sources[0]);
        }
        if self.spec.leaves.is_empty() {
            if !reaches(targets, last) {
                return mismatch(format!("ends in {}", self.domain_name(last)), &targets[0]);
            }
        } else if let Some(leaf) =
            targets.iter().find(|leaf| !leaf.domains.iter().any(|domain| sequence.contains(domain)))
        {
            return mismatch("must hold every leaf".to_owned(), leaf);
        }
        Ok(Some(sequence.into()))
    }

    fn filter(&self, sources: &[Endpoint], targets: &[Endpoint]) -> Result<Filter, Invalid> {
        use RequestKey::{ExcludeAny, ExcludeDomains, ExcludeNodes, IncludeAll, IncludeAny};
        let spec = self.spec;
        Ok(Filter {
            bandwidth: spec.bandwidth.unwrap_or_default(),
            rules: LinkRules {
                include_any: self.colors(IncludeAny, &spec.include_any)?,
                include_all: self.colors(IncludeAll, &spec.include_all)?,
                exclude_any: self.colors(ExcludeAny, &spec.exclude_any)?,
            },
            exclude_nodes: sorted_set(self.look_up(
                ExcludeNodes,
                &spec.exclude_nodes,
                Names::node,
            )?),
            exclude_links: self.excluded_links()?,
            exclude_srlgs: sorted_set(spec.exclude_srlgs.iter().copied().map(Srlg).collect()),
            exclude_domains: sorted_set(self.look_up(
                ExcludeDomains,
                &spec.exclude_domains,
                Names::domain,
            )?),
            bidirectional: spec.bidirectional.unwrap_or(false),
            reoptimize: self.reoptimize(sources, targets)?,
            diverse_from: self.existing_path(sources, targets)?,
        })
    }

    /// The path that `diverse_from` lists. It need not have the request's end points.
    fn existing_path(
        &self,
        sources: &[Endpoint],
        targets: &[Endpoint],
    ) -> Result<Option<ExistingPath>, Invalid> {
        let (network, texts) = (self.network, &self.spec.diverse_from);
        let links = self.look_up(RequestKey::DiverseFrom, texts, Names::link)?;
        let Some(&first) = links.first() else { return Ok(None) };
        let route = PresentRoute { network, links: &links, texts, targets };
        let mut starts: Vec<_> = sources.iter().map(|end| end.node).collect();
        // Which member of a LAN a path starts at can only be told if it is a source.
        let first = network.link(first);
        if first.lan.is_none() {
            starts.extend([first.from, first.to]);
        }
        let arcs = route.arcs(starts).map_err(|cause| cause.under(RequestKey::DiverseFrom))?;
        let end_points: Vec<_> = sources.iter().chain(targets).map(|end| end.node).collect();
        let diversity = Diversity::new(2, &self.spec.diverse);
        Ok(Some(ExistingPath::new(network, arcs, diversity, &end_points)))
    }

    fn excluded_links(&self) -> Result<Vec<LinkId>, Invalid> {
        let named =
            self.look_up(RequestKey::ExcludeLinks, &self.spec.exclude_links, Names::link)?;
        Ok(sorted_set(named).into_iter().flat_map(|link| self.network.whole_link(link)).collect())
    }

    /// Each text is a colour of the file, or else a mask or `bitN`. A colour that no link has today,
    /// such as `maintenance`, is a fair thing to ask about; all such colours share the first free
    /// id. One that looks like a slip for a known colour is refused.
    fn colors(&self, key: RequestKey, texts: &[String]) -> Result<Vec<ColorId>, Invalid> {
        let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
        let is_slip = |text: &str, known: &str| {
            text.split([' ', ',', ';', '|']).any(|word| word.eq_ignore_ascii_case(known))
                || text.trim().eq_ignore_ascii_case(known)
                || text.len().max(known.len()) >= 4
                    && is_one_slip(text, known)
                    && digits(text) == digits(known)
        };
        let mut colors = Vec::new();
        for text in texts {
            if let Some(color) = self.names.find_color(text) {
                colors.push(color);
            } else if let Some(bits) = affinity::bits(text) {
                colors.extend(bits);
            } else if self.names.color_names(self.network).any(|known| is_slip(text, known)) {
                return Err(
                    unknown("colour", text, self.names.color_names(self.network)).under(key)
                );
            } else if key != RequestKey::ExcludeAny {
                colors.push(ColorId::new(self.network.colors.len()));
            }
        }
        Ok(sorted_set(colors))
    }

    fn reoptimize(
        &self,
        sources: &[Endpoint],
        targets: &[Endpoint],
    ) -> Result<Option<Reoptimize>, Invalid> {
        let Some(lsp) = &self.spec.reoptimize else { return Ok(None) };
        let links = self.look_up(RequestKey::Reoptimize, &lsp.links, Names::link)?;
        if links.is_empty() {
            let is_asked = lsp.is_by_name || lsp.bandwidth.is_some();
            let needs = "`links`, the LSP's present path, or --reserve and a saved LSP's `name`";
            return if is_asked { Err(invalid!("`reoptimize` needs {needs}")) } else { Ok(None) };
        }
        let route =
            PresentRoute { network: self.network, links: &links, texts: &lsp.links, targets };
        let arcs = route.arcs(sources.iter().map(|end| end.node).collect());
        Ok(Some(Reoptimize {
            arcs: arcs.map_err(|cause| cause.under(RequestKey::Reoptimize))?,
            bandwidth: lsp.bandwidth.or(self.spec.bandwidth).unwrap_or_default(),
        }))
    }
}
