//! Links and their attributes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::addresses::UNASSIGNED;
use super::keys::{DomainKey, LinkKey, TopKey};
use super::{Builder, allow_only};
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::*;
use crate::input::{Invalid, invalid, limits, shown};
use crate::model::*;

/// One direction's attributes while they can still be overridden: `defaults` by the link, and
/// the link by its `reverse`.
#[derive(Clone)]
struct Attributes {
    metric: u32,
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

    fn into_te(self) -> Te {
        Te {
            metric: self.metric.into(),
            igp_metric: self.igp_metric.unwrap_or(self.metric).into(),
            delay: self.delay,
            bandwidth: self.bandwidth,
            tags: self.tags,
        }
    }
}

struct LinkReader<'b, 'd> {
    builder: &'b mut Builder,
    defaults: Attributes,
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
            let fields = defaults.fields::<LinkKey>("`defaults`")?;
            allow_only(&fields, LinkKey::has_default, "defaults")?;
            reader.defaults = reader.attributes(&fields, Attributes::UNSTATED)?;
            reader.oneway_by_default = fields.parse(LinkKey::Oneway, parse_bool)?.unwrap_or(false);
        }
        for (index, domain) in domains.iter().enumerate() {
            let mut links = domain.items(DomainKey::Links);
            links.try_for_each(|link| reader.add(link, Some(DomainId::new(index))))?;
        }
        top.items(TopKey::Links).try_for_each(|link| reader.add(link, None))
    }
}

impl<'d> LinkReader<'_, 'd> {
    fn add(&mut self, link: Value<'d>, domain: Option<DomainId>) -> Result<(), Misread> {
        let fields = link.fields::<LinkKey>("a link")?;
        let from = self.builder.node_named(fields.require(LinkKey::From)?)?;
        let to = self.builder.node_named(fields.require(LinkKey::To)?)?;
        check_ends(&self.builder.network, from, to, domain).map_err(|cause| link.error(cause))?;

        let forward = self.attributes(&fields, self.defaults.clone())?;
        let reverse = self.reverse(&fields, &forward)?;
        let mut addresses = [UNASSIGNED; 2];
        for (address, key) in addresses.iter_mut().zip([LinkKey::FromAddress, LinkKey::ToAddress]) {
            if let Some(given) = fields.parse(key, |text| self.builder.given.interface(text))? {
                *address = given;
            }
        }
        let built = Link {
            name: self.name(&fields)?,
            from,
            to,
            domain,
            forward: forward.into_te(),
            reverse: reverse.map(Attributes::into_te),
            addresses,
        };
        self.add_to_sums(&built).map_err(|cause| link.error(cause))?;
        self.builder.network.links.push(built);
        Ok(())
    }

    fn name(&mut self, fields: &Fields<'d, LinkKey>) -> Result<LinkName, Misread> {
        let Some(id) = fields.get(LinkKey::Id) else {
            // Numbered once every id is known.
            return Ok(LinkName::Derived { ordinal: 1 });
        };
        let name = id.name()?;
        if !self.ids.insert(name) {
            return Err(id.error(invalid!("there is already a link named {}", shown(name))));
        }
        Ok(LinkName::Given(name.into()))
    }

    fn reverse(
        &mut self,
        fields: &Fields<LinkKey>,
        forward: &Attributes,
    ) -> Result<Option<Attributes>, Misread> {
        let oneway = fields.parse(LinkKey::Oneway, parse_bool)?;
        let Some(reverse) = fields.get(LinkKey::Reverse) else {
            return Ok((!oneway.unwrap_or(self.oneway_by_default)).then(|| forward.clone()));
        };
        if oneway == Some(true) {
            return Err(reverse.error(invalid!("a `oneway` link has no `reverse`; drop one")));
        }
        let fields = reverse.fields::<LinkKey>("`reverse`")?;
        allow_only(&fields, LinkKey::is_directional, "reverse")?;
        self.attributes(&fields, forward.clone()).map(Some)
    }

    fn attributes(
        &mut self,
        fields: &Fields<LinkKey>,
        base: Attributes,
    ) -> Result<Attributes, Misread> {
        Ok(Attributes {
            metric: fields.parse(LinkKey::Metric, parse_whole)?.unwrap_or(base.metric),
            igp_metric: fields.parse(LinkKey::IgpMetric, parse_whole)?.or(base.igp_metric),
            delay: fields.parse(LinkKey::Delay, parse_duration)?.unwrap_or(base.delay),
            bandwidth: fields.parse(LinkKey::Bandwidth, parse_capacity)?.unwrap_or(base.bandwidth),
            tags: self.tags(fields, base.tags)?,
        })
    }

    fn tags(
        &mut self,
        fields: &Fields<LinkKey>,
        base: Option<Arc<Tags>>,
    ) -> Result<Option<Arc<Tags>>, Misread> {
        if fields.get(LinkKey::Colors).is_none() && fields.get(LinkKey::Srlgs).is_none() {
            return Ok(base);
        }
        if let Some(text) = fields.get(LinkKey::Colors).and_then(Value::as_text)
            && text.contains(',')
        {
            let cause = invalid!("colors: put {} in brackets to make it a list", shown(text));
            return Err(fields.error(LinkKey::Colors, cause));
        }
        let colors =
            fields.parse_list(LinkKey::Colors, |name| Ok(self.builder.color_named(name)))?;
        let srlgs = fields.parse_list(LinkKey::Srlgs, |text| parse_whole(text).map(Srlg))?;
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

    fn add_to_sums(&mut self, link: &Link) -> Result<(), Invalid> {
        let scale = link.domain.map_or(1, |id| self.builder.network.domain(id).metric_scale);
        let (forward, reverse) = (&link.forward, link.reverse.as_ref().unwrap_or(&link.forward));
        let metric =
            forward.metric.max(forward.igp_metric).max(reverse.metric).max(reverse.igp_metric);
        self.metric_sum = self.metric_sum.saturating_add(metric * u64::from(scale));
        self.delay_sum += forward.delay.max(reverse.delay).0;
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
