//! Links and their attributes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Builder;
use super::addresses::UNASSIGNED;
use super::keys::{AttributeKeys, DefaultsKey, DomainKey, LinkKey, ReverseKey, TopKey};
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::{
    parse_bool, parse_capacity, parse_duration, parse_whole, parse_whole_or_none,
};
use crate::input::{Invalid, invalid, limits, shown};
use crate::model::{
    Bandwidth, DomainId, Link, LinkName, Micros, Network, NodeId, Routing, Srlg, Tags, Te,
    sorted_set,
};

/// One direction's attributes while they can still be overridden: `defaults` by the link, and
/// the link by its `reverse`.
#[derive(Clone)]
pub(super) struct Attributes {
    pub metric: u32,
    /// `None` follows `metric`.
    igp_metric: Option<u32>,
    pub delay: Option<Micros>,
    bandwidth: Bandwidth,
    pub capacity: Option<Bandwidth>,
    tags: Option<Arc<Tags>>,
    pub routing: Routing,
}

impl Attributes {
    const UNSTATED: Self = Self {
        metric: 1,
        igp_metric: None,
        delay: None,
        bandwidth: Bandwidth::UNLIMITED,
        capacity: None,
        tags: None,
        routing: Routing::USUAL,
    };

    pub fn into_te(self) -> Te {
        Te {
            metric: self.metric.into(),
            igp_metric: self.igp_metric.unwrap_or(self.metric).into(),
            delay: self.delay.unwrap_or_default(),
            bandwidth: self.bandwidth,
            tags: self.tags,
        }
    }
}

/// What a link keeps of the routing of its two directions.
pub(super) fn routing_of(forward: &Attributes, reverse: &Attributes) -> Option<Box<[Routing; 2]>> {
    let both = [&forward.routing, &reverse.routing];
    (both != [&Routing::USUAL; 2]).then(|| Box::new(both.map(Routing::clone)))
}

pub(super) struct LinkReader<'b, 'd> {
    pub builder: &'b mut Builder,
    pub defaults: Attributes,
    oneway_by_default: bool,
    ids: FxHashSet<&'d str>,
    /// Links with the same colours and SRLGs share them.
    tags: FxHashSet<Arc<Tags>>,
    /// Sums over the links so far, which no loop-free path can exceed.
    metric_sum: u64,
    delay_sum: u64,
}

impl Builder {
    pub(super) fn add_links<'d>(
        &mut self,
        top: &Fields<'d, TopKey>,
        domains: &[Fields<'d, DomainKey>],
    ) -> Result<(), Misread> {
        let own = domains.iter().map(|domain| domain.items(DomainKey::Links).count());
        let count = own.sum::<usize>() + top.items(TopKey::Links).count();
        // Growing would copy them all. A count too large for memory is left to the faults it holds.
        _ = self.network.links.try_reserve_exact(count);
        let mut reader = LinkReader {
            builder: self,
            defaults: Attributes::UNSTATED,
            oneway_by_default: false,
            ids: FxHashSet::default(),
            tags: FxHashSet::default(),
            metric_sum: 0,
            delay_sum: 0,
        };
        if let Some(defaults) = top.get(TopKey::Defaults)
            && let Some(fields) = defaults.recover(defaults.fields::<DefaultsKey>("`defaults`"))?
        {
            reader.defaults = reader.attributes(&fields, Attributes::UNSTATED)?;
            reader.oneway_by_default =
                fields.parse(DefaultsKey::Oneway, parse_bool)?.unwrap_or(false);
        }
        for (index, domain) in domains.iter().enumerate() {
            let mut links = domain.items(DomainKey::Links);
            links.try_for_each(|link| reader.add(link, Some(DomainId::new(index))))?;
        }
        top.items(TopKey::Links).try_for_each(|link| reader.add(link, None))?;
        // A top-level link that lies in a domain joins that domain's own, where --save will put it.
        let links = &mut reader.builder.network.links;
        let place = |link: &Link| (link.domain.is_none(), link.domain);
        if !links.is_sorted_by_key(place) {
            links.sort_by_key(place);
        }
        reader.add_lans(domains)
    }
}

impl<'d> LinkReader<'_, 'd> {
    /// `listed_in` is `None` for the top-level list.
    fn add(&mut self, link: Value<'d>, listed_in: Option<DomainId>) -> Result<(), Misread> {
        match link.recover(self.read(link, listed_in))?.flatten() {
            Some(built) => self.builder.network.links.push(built),
            None => self.builder.has_lost_links = true,
        }
        Ok(())
    }

    /// `None` if a fault that leaves no link has been noted. The other keys are judged all the same.
    fn read(
        &mut self,
        link: Value<'d>,
        listed_in: Option<DomainId>,
    ) -> Result<Option<Link>, Misread> {
        let fields = link.fields::<LinkKey>("a link")?;
        let end =
            |key| link.recover(fields.require(key).and_then(|it| self.builder.node_named(it)));
        let (from, to) = (end(LinkKey::From)?, end(LinkKey::To)?);
        let id = link.recover(fields.get(LinkKey::Id).map(|id| self.new_name(id)).transpose())?;
        let forward = self.attributes(&fields, self.defaults.clone())?;
        let (reverse, reverse_keys) =
            link.recover(self.reverse(&fields, &forward))?.unwrap_or_default();
        let Some((from, to)) = from.zip(to) else { return Ok(None) };

        let builder = &mut *self.builder;
        let mut address = |key, node| {
            let given = fields.parse(key, |text| builder.given.interface(text, node))?;
            Ok(given.unwrap_or(UNASSIGNED))
        };
        let addresses = [address(LinkKey::FromAddress, from)?, address(LinkKey::ToAddress, to)?];
        let mut adj_sids =
            [fields.parse(LinkKey::AdjSid, |text| builder.adj_sid(text, from, to))?, None];
        if let Some(keys) = reverse_keys {
            adj_sids[1] = keys.parse(ReverseKey::AdjSid, |text| builder.adj_sid(text, to, from))?;
        }
        let network = &builder.network;
        let domain = domain_of(network, from, to, listed_in).map_err(|cause| link.error(cause))?;
        let delays = [&forward].into_iter().chain(&reverse).map(|it| it.delay.is_some());
        builder.slips.note_delays(delays, || match &id {
            Some(Some(id)) => id.to_string(),
            _ => format!("{}-{}", network.node(from).name, network.node(to).name),
        });

        let directions = || [&forward].into_iter().chain(&reverse);
        let checked = directions()
            .try_for_each(|it| check_routing(network, &it.routing, &[from, to], domain));
        checked
            .and_then(|()| self.add_to_sums(directions(), domain))
            .map_err(|it| link.error(it))?;

        Ok(Some(Link {
            // A link without an id is numbered once every id is known.
            name: id.flatten().map_or(LinkName::Derived { ordinal: 1 }, LinkName::Given),
            from,
            to,
            domain,
            routing: routing_of(&forward, reverse.as_ref().unwrap_or(&Attributes::UNSTATED)),
            capacities: [forward.capacity, reverse.as_ref().and_then(|it| it.capacity)],
            forward: forward.into_te(),
            reverse: reverse.map(Attributes::into_te),
            addresses,
            adj_sids,
            lan: None,
        }))
    }

    /// Links and LANs share one set of names.
    pub fn new_name(&mut self, id: Value<'d>) -> Result<Arc<str>, Misread> {
        let name = id.name()?;
        if !self.ids.insert(name) {
            return Err(id.error(invalid!("there is already a link named {}", shown(name))));
        }
        Ok(name.into())
    }

    /// The attributes of the way back if there is one, and the keys of `reverse` if it is given.
    fn reverse(
        &mut self,
        fields: &Fields<'d, LinkKey>,
        forward: &Attributes,
    ) -> Result<(Option<Attributes>, Option<Fields<'d, ReverseKey>>), Misread> {
        let oneway = fields.parse(LinkKey::Oneway, parse_bool)?;
        let Some(reverse) = fields.get(LinkKey::Reverse) else {
            let is_two_way = !oneway.unwrap_or(self.oneway_by_default);
            return Ok((is_two_way.then(|| forward.clone()), None));
        };
        if oneway == Some(true) {
            return Err(reverse.error(invalid!("a `oneway` link has no `reverse`; drop one")));
        }
        let fields = reverse.fields::<ReverseKey>("`reverse`")?;
        Ok((Some(self.attributes(&fields, forward.clone())?), Some(fields)))
    }

    pub fn attributes<K: AttributeKeys>(
        &mut self,
        fields: &Fields<K>,
        base: Attributes,
    ) -> Result<Attributes, Misread> {
        let mut rate = |key| {
            let slips = &mut self.builder.slips;
            fields.parse(key, |text| {
                parse_capacity(text).inspect(|&it| slips.note_bandwidth(text, it))
            })
        };
        let (unreserved, capacity) = (rate(K::BANDWIDTH)?, rate(K::CAPACITY)?);
        // A capacity on its own describes an empty link.
        let bandwidth = unreserved.or(capacity).unwrap_or(base.bandwidth);
        let capacity = capacity.or(base.capacity);
        if let Some(capacity) = capacity.filter(|_| unreserved.is_some()) {
            let checked = check_capacity(bandwidth, capacity);
            fields.map.recover(checked.map_err(|cause| fields.error(K::BANDWIDTH, cause)))?;
        }
        let metric = fields.parse(K::METRIC, parse_whole)?.unwrap_or(base.metric);
        let igp_metric = fields.parse(K::IGP_METRIC, parse_whole_or_none)?;
        let also_in = fields.get(K::ALSO_IN).map(|it| it.recover(self.also_in(it))).transpose()?;
        Ok(Attributes {
            metric,
            igp_metric: igp_metric.unwrap_or(base.igp_metric),
            routing: Routing {
                is_te_link: fields
                    .parse(K::TE_LINK, parse_bool)?
                    .unwrap_or(base.routing.is_te_link),
                is_in_igp: igp_metric.map_or(base.routing.is_in_igp, |metric| metric.is_some()),
                also_in: also_in.flatten().unwrap_or(base.routing.also_in),
            },
            delay: fields.parse(K::DELAY, parse_duration)?.or(base.delay),
            bandwidth,
            capacity,
            tags: fields.map.recover(self.tags(fields, base.tags))?.flatten(),
        })
    }

    fn also_in(&self, metrics: Value) -> Result<Vec<(DomainId, u32)>, Misread> {
        if !metrics.is_map() {
            return Err(metrics.expected("an IGP metric for each domain, such as {level1: 10}"));
        }
        let Builder { network, names, .. } = &*self.builder;
        let read = |(domain, metric): (Value, Value)| {
            Ok((domain.parse(|name| names.domain(network, name))?, metric.parse(parse_whole)?))
        };
        metrics.pairs()?.into_iter().map(read).collect()
    }

    fn tags<K: AttributeKeys>(
        &mut self,
        fields: &Fields<K>,
        base: Option<Arc<Tags>>,
    ) -> Result<Option<Arc<Tags>>, Misread> {
        if fields.get(K::COLORS).is_none() && fields.get(K::SRLGS).is_none() {
            return Ok(base);
        }
        if let Some(text) = fields.get(K::COLORS).and_then(Value::as_text)
            && text.contains(',')
        {
            let cause = invalid!("colors: put {} in brackets to make it a list", shown(text));
            return Err(fields.error(K::COLORS, cause));
        }
        let colors = fields.parse_list(K::COLORS, |name| Ok(self.builder.color_named(name)))?;
        let srlgs = fields.parse_list(K::SRLGS, |text| parse_whole(text).map(Srlg))?;
        let base = base.unwrap_or_default();
        let tags = Tags {
            colors: colors.map_or_else(|| base.colors.clone(), sorted_set),
            srlgs: srlgs.map_or_else(|| base.srlgs.clone(), sorted_set),
        };
        if tags == Tags::default() {
            return Ok(None);
        }
        let shared = self.tags.get(&tags).cloned().unwrap_or_else(|| Arc::new(tags));
        self.tags.insert(Arc::clone(&shared));
        Ok(Some(shared))
    }

    /// A loop-free path takes at most one of `directions`.
    pub fn add_to_sums<'t>(
        &mut self,
        directions: impl IntoIterator<Item = &'t Attributes>,
        domain: Option<DomainId>,
    ) -> Result<(), Invalid> {
        let scaled = |metric: u32, domain: Option<DomainId>| {
            let scale = domain.map_or(1, |id| self.builder.network.domain(id).metric_scale);
            u64::from(metric) * u64::from(scale)
        };
        let (mut metric, mut delay) = (0, Micros::ZERO);
        for it in directions {
            let own = scaled(it.metric.max(it.igp_metric.unwrap_or(0)), domain);
            let others = it.routing.also_in.iter().map(|&(id, metric)| scaled(metric, Some(id)));
            metric = others.fold(metric.max(own), u64::max);
            delay = delay.max(it.delay.unwrap_or_default());
        }
        if self.metric_sum.max(self.delay_sum) > limits::METRIC_SUM {
            // An earlier link has been refused for it.
            return Ok(());
        }
        self.metric_sum = self.metric_sum.saturating_add(metric);
        self.delay_sum = self.delay_sum.saturating_add(delay.0);
        if self.metric_sum > limits::METRIC_SUM {
            Err(invalid!(
                "the metrics add up to more than 2^60, so a cost could overflow; \
                 lower them or `metric_scale`"
            ))
        } else if self.delay_sum > limits::METRIC_SUM {
            Err(invalid!("the delays add up to more than 2^60 us, so a sum could overflow"))
        } else {
            Ok(())
        }
    }
}

/// Refuses what no IGP could do with a link of `domain` that joins `ends`.
pub(super) fn check_routing(
    network: &Network,
    routing: &Routing,
    ends: &[NodeId],
    domain: Option<DomainId>,
) -> Result<(), Invalid> {
    if domain.is_none() && *routing != Routing::USUAL {
        return Err(invalid!(
            "no IGP runs between domains, so `te_link`, `also_in` and `igp_metric: none` are only \
             for a link within one"
        ));
    }
    for &(other, _) in &routing.also_in {
        let name = shown(&network.domain(other).name);
        if Some(other) == domain {
            return Err(invalid!("also_in: {name} is the link's own domain; use `igp_metric`"));
        }
        let mut ends = ends.iter().map(|&end| network.node(end));
        if let Some(outsider) = ends.find(|end| !end.domains.contains(&other)) {
            return Err(invalid!(
                "also_in: node {} is not in domain {name}",
                shown(&outsider.name)
            ));
        }
    }
    Ok(())
}

fn check_capacity(bandwidth: Bandwidth, capacity: Bandwidth) -> Result<(), Invalid> {
    if bandwidth > capacity {
        Err(invalid!(
            "`bandwidth` is what is unreserved, but {bandwidth} is more than the `capacity` of {capacity}"
        ))
    } else if capacity == Bandwidth::UNLIMITED && bandwidth != capacity {
        Err(invalid!("an unlimited `capacity` cannot have only {bandwidth} of `bandwidth` left"))
    } else {
        Ok(())
    }
}

/// The domain that a link lies in; `None` between domains. A top-level link goes to the domain
/// that holds both its ends.
fn domain_of(
    network: &Network,
    from: NodeId,
    to: NodeId,
    listed_in: Option<DomainId>,
) -> Result<Option<DomainId>, Invalid> {
    let node_name = |node| shown(&network.node(node).name);
    let domain_name = |domain| shown(&network.domain(domain).name);
    let lies_in = |node, domain| network.node(node).domains.binary_search(&domain).is_ok();
    let mut shared =
        network.node(from).domains.iter().copied().filter(|&domain| lies_in(to, domain));
    if from == to {
        return Err(invalid!("a link joins {} to itself", node_name(from)));
    }
    let Some(domain) = listed_in else {
        return match (shared.next(), shared.next()) {
            (Some(first), Some(second)) => Err(invalid!(
                "{} and {} are both in {} and both in {}; list their link under one of them",
                node_name(from),
                node_name(to),
                domain_name(first),
                domain_name(second)
            )),
            (only, _) => Ok(only),
        };
    };
    let Some(outsider) = [from, to].into_iter().find(|&end| !lies_in(end, domain)) else {
        return Ok(Some(domain));
    };
    let remedy = match shared.next() {
        Some(shared) => format!("list this link under {}", domain_name(shared)),
        None => "a link between domains goes in the top-level `links`".to_owned(),
    };
    Err(invalid!("node {} is not in domain {}; {remedy}", node_name(outsider), domain_name(domain)))
}
