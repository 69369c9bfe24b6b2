//! `LINK:KEY=VALUE`: a change to one attribute of a link, made after the file has been read.

use std::str::FromStr;
use std::sync::Arc;

use super::scalar::{match_keyword, parse_capacity};
use super::warnings::{Warning, WarningKind};
use super::{Invalid, Names, invalid, limits, parse_duration, parse_whole, shown, suggest};
use crate::model::{
    ArcId, Bandwidth, Choice, ColorId, Cost, LinkId, Micros, Network, Srlg, Tags, Te, choice,
    sorted_set,
};

choice! {
    AttributeKey {
        Metric = "metric",
        IgpMetric = "igp_metric",
        Bandwidth = "bandwidth",
        Capacity = "capacity",
        Delay = "delay",
        Colors = "colors",
        Srlgs = "srlgs",
    }
}

choice! {
    /// One direction of a link, seen from the end that its name starts with.
    LinkDirection { Forward = "forward", Reverse = "reverse" }
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Attribute {
    Metric(u32),
    IgpMetric(u32),
    Bandwidth(Bandwidth),
    Capacity(Bandwidth),
    Delay(Micros),
    Colors(Vec<String>),
    Srlgs(Vec<Srlg>),
}

/// A change as it was written, its link not yet looked up.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkChange {
    link: String,
    /// `None` changes both.
    direction: Option<LinkDirection>,
    attribute: Attribute,
}

impl FromStr for LinkChange {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        // A name may itself hold colons and equals signs, so each equals sign is tried in turn.
        let mut splits = text.match_indices('=').filter_map(|(at, _)| {
            let (link, key) = text[..at].rsplit_once(':')?;
            Some((link, key, &text[at + 1..]))
        });
        let known = splits.clone().find(|(_, key, _)| parse_key(key).is_ok());
        let Some((link, key, value)) = known.or_else(|| splits.next()) else {
            return Err(invalid!("expected LINK:KEY=VALUE, such as C-E:metric=3"));
        };
        let (direction, key) = parse_key(key)?;
        let attribute = Attribute::parse(key, value.trim()).map_err(|cause| cause.under(key))?;
        Ok(Self { link: link.to_owned(), direction, attribute })
    }
}

/// `metric`, `forward.metric` or `reverse.metric`.
fn parse_key(text: &str) -> Result<(Option<LinkDirection>, AttributeKey), Invalid> {
    let directed = text.split_once('.').and_then(|(way, key)| Some((match_keyword(way)?, key)));
    let (direction, key) = directed.map_or((None, text), |(way, key)| (Some(way), key));
    let keys: Vec<_> = AttributeKey::ALL.iter().map(|key| key.keyword()).collect();
    Ok((direction, match_keyword(key).ok_or_else(|| suggest::unknown_key(key, &keys))?))
}

impl Attribute {
    fn parse(key: AttributeKey, text: &str) -> Result<Self, Invalid> {
        let list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
        let items = list.split(',').map(str::trim).filter(|item| !item.is_empty());
        Ok(match key {
            AttributeKey::Metric => Self::Metric(parse_whole(text)?),
            AttributeKey::IgpMetric => Self::IgpMetric(parse_whole(text)?),
            AttributeKey::Bandwidth => Self::Bandwidth(parse_capacity(text)?),
            AttributeKey::Capacity => Self::Capacity(parse_capacity(text)?),
            AttributeKey::Delay => Self::Delay(parse_duration(text)?),
            AttributeKey::Colors => Self::Colors(items.map(str::to_owned).collect()),
            AttributeKey::Srlgs => {
                let srlgs = items.map(|item| parse_whole(item).map(Srlg));
                Self::Srlgs(sorted_set(srlgs.collect::<Result<_, _>>()?))
            }
        })
    }
}

/// Makes `changes` in order. `names` learns any colour that is new to the network.
pub fn change_links(
    network: &mut Network,
    names: &mut Names,
    changes: &[LinkChange],
) -> Result<Vec<Warning>, Invalid> {
    if changes.is_empty() {
        return Ok(Vec::new());
    }
    // An IGP metric that is given must not follow a TE metric, nor a bandwidth a capacity, so
    // those two are set last.
    let mut changes: Vec<_> = changes.iter().collect();
    changes.sort_by_key(|change| {
        matches!(change.attribute, Attribute::IgpMetric(_) | Attribute::Bandwidth(_))
    });
    let mut warnings = Vec::new();
    for change in changes {
        warnings.extend(change.apply(network, names)?);
    }
    names.forget_link_attributes();
    check_sums(network).map(|()| warnings)
}

/// People often say `bandwidth` for the size of a link.
fn grown_capacity(network: &Network, arc: ArcId) -> Option<Warning> {
    let (stated, capacity) = (network.stated_capacity(arc)?, network.account(arc)?.capacity);
    let link = shown(&network.link_name(arc.link()));
    let message = format!(
        "`bandwidth` is what is unreserved, so link {link} grows from {stated} to {capacity}; \
         to resize a link, set its `capacity`"
    );
    (capacity > stated).then_some(Warning { kind: WarningKind::GrownCapacity, message })
}

impl LinkChange {
    fn apply(&self, network: &mut Network, names: &mut Names) -> Result<Option<Warning>, Invalid> {
        let arcs = self.arcs(network, names.link(network, &self.link)?)?;
        let colors: Vec<ColorId> = match &self.attribute {
            Attribute::Colors(colors) => {
                sorted_set(colors.iter().map(|name| names.add_color(network, name)).collect())
            }
            _ => Vec::new(),
        };
        for &arc in &arcs {
            let link = &mut network.links[arc.link().index()];
            if let (Attribute::IgpMetric(_), Some(both)) = (&self.attribute, &mut link.routing) {
                both[usize::from(!arc.is_forward())].is_in_igp = true;
            }
            let Some(te) = network.stated_te_mut(arc) else { continue };
            match &self.attribute {
                Attribute::Metric(metric) => {
                    // As in a file, an IGP metric that is not stated follows the TE metric.
                    if te.igp_metric == te.metric {
                        te.igp_metric = Cost::from(*metric);
                    }
                    te.metric = Cost::from(*metric);
                }
                Attribute::IgpMetric(metric) => te.igp_metric = Cost::from(*metric),
                Attribute::Bandwidth(bandwidth) => network.set_unreserved(arc, *bandwidth),
                Attribute::Capacity(capacity) => network.set_capacity(arc, *capacity),
                Attribute::Delay(delay) => te.delay = *delay,
                Attribute::Colors(_) => set_tags(te, colors.clone(), te.srlgs().to_vec()),
                Attribute::Srlgs(srlgs) => set_tags(te, te.colors().to_vec(), srlgs.clone()),
            }
        }
        let sets_bandwidth = matches!(self.attribute, Attribute::Bandwidth(_));
        Ok(arcs.iter().filter(|_| sets_bandwidth).find_map(|&arc| grown_capacity(network, arc)))
    }

    /// The directions of `link` that are to change.
    fn arcs(&self, network: &Network, link: LinkId) -> Result<Vec<ArcId>, Invalid> {
        let Some(direction) = self.direction else {
            if let Some(lan) = network.link(link).lan
                && matches!(self.attribute, Attribute::Bandwidth(_) | Attribute::Capacity(_))
            {
                return Ok(network.lan(lan).bandwidth_holders().collect());
            }
            let forward = network.whole_link(link).map(ArcId::forward);
            return Ok(forward.flat_map(|arc| [arc, arc.reversed()]).collect());
        };
        let name = shown(&self.link);
        if network.link(link).lan.is_some() {
            return Err(invalid!("{name} is a LAN, which has no `{direction}`; leave that out"));
        }
        let is_forward = direction == LinkDirection::Forward;
        let arc = match is_forward == Names::is_backward_name(network, link, &self.link) {
            true => ArcId::forward(link).reversed(),
            false => ArcId::forward(link),
        };
        if network.stated_te(arc).is_none() {
            return Err(invalid!("{name} is a one-way link, which has no `reverse`"));
        }
        Ok(vec![arc])
    }
}

fn set_tags(te: &mut Te, colors: Vec<ColorId>, srlgs: Vec<Srlg>) {
    let tags = Tags { colors, srlgs };
    te.tags = (tags != Tags::default()).then(|| Arc::new(tags));
}

/// Holds the changed network to the limit that keeps a file's costs from overflowing.
fn check_sums(network: &Network) -> Result<(), Invalid> {
    let (mut metrics, mut delays) = (0u128, 0u128);
    for arc in (0..network.links.len()).map(LinkId::new).map(ArcId::forward) {
        let directions = [network.te(arc), network.te(arc.reversed())];
        let largest = |of: fn(&Te) -> u64| directions.iter().flatten().map(of).max().unwrap_or(0);
        metrics += u128::from(largest(|te| te.metric.max(te.igp_metric)));
        delays += u128::from(largest(|te| te.delay.0));
    }
    if metrics.max(delays) > u128::from(limits::METRIC_SUM) {
        return Err(invalid!("the metrics or the delays would add up to more than 2^60"));
    }
    Ok(())
}
