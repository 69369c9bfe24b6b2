//! Links and their attributes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Builder;
use super::addresses::UNASSIGNED;
use super::keys::{AttributeKeys, DefaultsKey, DomainKey, LinkKey, ReverseKey, TopKey};
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::{parse_bool, parse_capacity, parse_duration, parse_whole};
use crate::input::{Invalid, invalid, limits, shown};
use crate::model::{
    Bandwidth, DomainId, Link, LinkName, Micros, MplsLabel, Network, NodeId, Srlg, Tags, Te,
    sorted_set,
};

/// One direction's attributes while they can still be overridden: `defaults` by the link, and
/// the link by its `reverse`.
#[derive(Clone)]
pub(super) struct Attributes {
    pub metric: u32,
    /// `None` follows `metric`.
    igp_metric: Option<u32>,
    delay: Micros,
    bandwidth: Bandwidth,
    tags: Option<Arc<Tags>>,
}

impl Attributes {
    const UNSTATED: Self = Self {
        metric: 1,
        igp_metric: None,
        delay: Micros::ZERO,
        bandwidth: Bandwidth::UNLIMITED,
        tags: None,
    };

    pub fn into_te(self) -> Te {
        Te {
            metric: self.metric.into(),
            igp_metric: self.igp_metric.unwrap_or(self.metric).into(),
            delay: self.delay,
            bandwidth: self.bandwidth,
            tags: self.tags,
        }
    }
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
        let mut reader = LinkReader {
            builder: self,
            defaults: Attributes::UNSTATED,
            oneway_by_default: false,
            ids: FxHashSet::default(),
            tags: FxHashSet::default(),
            metric_sum: 0,
            delay_sum: 0,
        };
        if let Some(defaults) = top.get(TopKey::Defaults) {
            let fields = defaults.fields::<DefaultsKey>("`defaults`")?;
            reader.defaults = reader.attributes(&fields, Attributes::UNSTATED)?;
            reader.oneway_by_default =
                fields.parse(DefaultsKey::Oneway, parse_bool)?.unwrap_or(false);
        }
        for (index, domain) in domains.iter().enumerate() {
            let mut links = domain.items(DomainKey::Links);
            links.try_for_each(|link| reader.add(link, Some(DomainId::new(index))))?;
        }
        top.items(TopKey::Links).try_for_each(|link| reader.add(link, None))?;
        reader.add_lans(domains)
    }
}

impl<'d> LinkReader<'_, 'd> {
    fn add(&mut self, link: Value<'d>, domain: Option<DomainId>) -> Result<(), Misread> {
        let fields = link.fields::<LinkKey>("a link")?;
        let from = self.builder.node_named(fields.require(LinkKey::From)?)?;
        let to = self.builder.node_named(fields.require(LinkKey::To)?)?;
        check_ends(&self.builder.network, from, to, domain).map_err(|cause| link.error(cause))?;

        let forward = self.attributes(&fields, self.defaults.clone())?;
        let adj_sid = fields.parse(LinkKey::AdjSid, |text| self.builder.adj_sid(text, from, to))?;
        let (reverse, reverse_adj_sid) = self.reverse(&fields, &forward, [from, to])?;
        let mut addresses = [UNASSIGNED.into(); 2];
        for (address, key) in addresses.iter_mut().zip([LinkKey::FromAddress, LinkKey::ToAddress]) {
            if let Some(given) = fields.parse(key, |text| self.builder.given.interface(text))? {
                *address = given;
            }
        }
        let built = Link {
            name: match fields.get(LinkKey::Id) {
                Some(id) => LinkName::Given(self.new_name(id)?),
                // It is numbered once every id is known.
                None => LinkName::Derived { ordinal: 1 },
            },
            from,
            to,
            domain,
            forward: forward.into_te(),
            reverse: reverse.map(Attributes::into_te),
            addresses,
            adj_sids: [adj_sid, reverse_adj_sid],
            lan: None,
        };
        let directions = [&built.forward].into_iter().chain(&built.reverse);
        self.add_to_sums(directions, domain).map_err(|cause| link.error(cause))?;
        self.builder.network.links.push(built);
        Ok(())
    }

    /// Links and LANs share one set of names.
    pub fn new_name(&mut self, id: Value<'d>) -> Result<Arc<str>, Misread> {
        let name = id.name()?;
        if !self.ids.insert(name) {
            return Err(id.error(invalid!("there is already a link named {}", shown(name))));
        }
        Ok(name.into())
    }

    /// The attributes and the adjacency SID of the way back.
    fn reverse(
        &mut self,
        fields: &Fields<LinkKey>,
        forward: &Attributes,
        [from, to]: [NodeId; 2],
    ) -> Result<(Option<Attributes>, Option<MplsLabel>), Misread> {
        let oneway = fields.parse(LinkKey::Oneway, parse_bool)?;
        let Some(reverse) = fields.get(LinkKey::Reverse) else {
            let is_two_way = !oneway.unwrap_or(self.oneway_by_default);
            return Ok((is_two_way.then(|| forward.clone()), None));
        };
        if oneway == Some(true) {
            return Err(reverse.error(invalid!("a `oneway` link has no `reverse`; drop one")));
        }
        let fields = reverse.fields::<ReverseKey>("`reverse`")?;
        let adj_sid =
            fields.parse(ReverseKey::AdjSid, |text| self.builder.adj_sid(text, to, from))?;
        Ok((Some(self.attributes(&fields, forward.clone())?), adj_sid))
    }

    pub fn attributes<K: AttributeKeys>(
        &mut self,
        fields: &Fields<K>,
        base: Attributes,
    ) -> Result<Attributes, Misread> {
        Ok(Attributes {
            metric: fields.parse(K::METRIC, parse_whole)?.unwrap_or(base.metric),
            igp_metric: fields.parse(K::IGP_METRIC, parse_whole)?.or(base.igp_metric),
            delay: fields.parse(K::DELAY, parse_duration)?.unwrap_or(base.delay),
            bandwidth: fields.parse(K::BANDWIDTH, parse_capacity)?.unwrap_or(base.bandwidth),
            tags: self.tags(fields, base.tags)?,
        })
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
        directions: impl IntoIterator<Item = &'t Te>,
        domain: Option<DomainId>,
    ) -> Result<(), Invalid> {
        let scale = domain.map_or(1, |id| self.builder.network.domain(id).metric_scale);
        let (mut metric, mut delay) = (0, Micros::ZERO);
        for te in directions {
            metric = metric.max(te.metric).max(te.igp_metric);
            delay = delay.max(te.delay);
        }
        self.metric_sum = self.metric_sum.saturating_add(metric * u64::from(scale));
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

fn check_ends(
    network: &Network,
    from: NodeId,
    to: NodeId,
    domain: Option<DomainId>,
) -> Result<(), Invalid> {
    let node_name = |node| shown(&network.node(node).name);
    let domain_name = |domain| shown(&network.domain(domain).name);
    let lies_in = |node, domain| network.node(node).domains.binary_search(&domain).is_ok();
    let shared = || network.node(from).domains.iter().copied().find(|&domain| lies_in(to, domain));
    if from == to {
        return Err(invalid!("a link joins {} to itself", node_name(from)));
    }
    let Some(domain) = domain else {
        return shared().map_or(Ok(()), |shared| {
            let (from, to, shared) = (node_name(from), node_name(to), domain_name(shared));
            Err(invalid!("{from} and {to} are both in {shared}; list their link under that domain"))
        });
    };
    let Some(outsider) = [from, to].into_iter().find(|&end| !lies_in(end, domain)) else {
        return Ok(());
    };
    let remedy = match shared() {
        Some(shared) => format!("list this link under {}", domain_name(shared)),
        None => "a link between domains goes in the top-level `links`".to_owned(),
    };
    Err(invalid!("node {} is not in domain {}; {remedy}", node_name(outsider), domain_name(domain)))
}
