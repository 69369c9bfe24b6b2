//! Finds the likely slips in a valid topology file.

use rustc_hash::FxHashMap;

use crate::input::warnings::{Warning, WarningKind};
use crate::input::{affinity, shown};
use crate::model::{Bandwidth, Link, LinkId, LinkName, Network, NodeId, counted};

/// A number without a unit that is below this probably meant Mbit/s or Gbit/s.
const TINY_BANDWIDTH: Bandwidth = Bandwidth(1_000_000);

/// What only the text of the file shows, noted while links are read.
#[derive(Default)]
pub(super) struct Slips {
    has_delays: bool,
    /// How many links and LANs state no delay, and the name of the first.
    without_delay: Option<(usize, String)>,
    /// How many bandwidths are tiny and have no unit, and the smallest of them.
    tiny_bandwidths: Option<(usize, Bandwidth)>,
}

impl Slips {
    pub fn note_bandwidth(&mut self, text: &str, bandwidth: Bandwidth) {
        let has_unit = text.trim_end().ends_with(char::is_alphabetic);
        if Bandwidth::ZERO < bandwidth && bandwidth < TINY_BANDWIDTH && !has_unit {
            let (count, smallest) = self.tiny_bandwidths.get_or_insert((0, bandwidth));
            *count += 1;
            *smallest = bandwidth.min(*smallest);
        }
    }

    /// `stated` says for each direction of a link, or member of a LAN, whether it has a delay.
    pub fn note_delays(
        &mut self,
        stated: impl IntoIterator<Item = bool>,
        name: impl FnOnce() -> String,
    ) {
        let mut lacks_one = false;
        for is_stated in stated {
            self.has_delays |= is_stated;
            lacks_one |= !is_stated;
        }
        if lacks_one {
            self.without_delay.get_or_insert_with(|| (0, name())).0 += 1;
        }
    }

    pub fn states_all_delays(&self) -> bool {
        self.has_delays && self.without_delay.is_none()
    }

    /// The links must have their names, but not yet their assigned addresses.
    pub fn into_warnings(self, network: &Network) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(listed_twice(network));
        if let Some((count, first)) = self.without_delay.filter(|_| self.has_delays) {
            let message = format!(
                "no `delay` is given for {}{}, though other links have one; a missing delay counts as 0",
                shown(&first),
                and_more(count - 1, "other link"),
            );
            warnings.push(Warning { kind: WarningKind::MissingDelay, message });
        }
        if let Some((count, smallest)) = self.tiny_bandwidths {
            let (number, others) = (smallest.0, and_more(count - 1, "other"));
            let message = format!(
                "the bandwidth {number}{others} without a unit is read in bit/s; write {number}M \
                 or {number}G if that is meant"
            );
            warnings.push(Warning { kind: WarningKind::TinyBandwidth { smallest }, message });
        }
        warnings.extend(mask_as_color(network));
        warnings.extend(colors_alike(network));
        warnings
    }
}

fn and_more(count: usize, noun: &str) -> String {
    if count == 0 { String::new() } else { format!(" (and {})", counted(count, noun)) }
}

/// Whoever thinks of links as one-way lists each twice. An `id`, or addresses of their own, show
/// that two links are meant.
fn listed_twice(network: &Network) -> Option<Warning> {
    let (mut count, mut first, mut attributes_differ) = (0, None, false);
    let mut earlier_links: FxHashMap<(NodeId, NodeId), LinkId> = FxHashMap::default();
    let mut domain = None;
    for (index, link) in network.point_to_point_links().iter().enumerate() {
        // The links of a domain follow each other. Forgetting them keeps the table small.
        if std::mem::replace(&mut domain, link.domain) != link.domain {
            earlier_links = FxHashMap::default();
        }
        if matches!(link.name, LinkName::Given(_)) {
            continue;
        }
        if let Some(&earlier) = earlier_links.get(&(link.to, link.from))
            && may_be_one(network.link(earlier), link)
        {
            count += 1;
            first.get_or_insert([earlier, LinkId::new(index)]);
            let earlier = network.link(earlier);
            attributes_differ |= earlier.reverse.as_ref() != Some(&link.forward)
                || link.reverse.as_ref() != Some(&earlier.forward);
        }
        earlier_links.entry((link.from, link.to)).or_insert(LinkId::new(index));
    }
    let [earlier, later] = first?.map(|link| shown(&network.link_name(link)));
    let message = format!(
        "{earlier} and {later}{} count as two parallel links, but may be one link listed again in \
         reverse: a link already runs both ways. List it once, or give each an `id`",
        and_more(count - 1, "other pair"),
    );
    Some(Warning { kind: WarningKind::ListedTwice { attributes_differ }, message })
}

/// `later` joins the same nodes as `earlier`, from the other end.
fn may_be_one(earlier: &Link, later: &Link) -> bool {
    let mut same_ends = earlier.addresses.iter().zip(later.addresses.iter().rev());
    let has_own_address =
        same_ends.any(|(a, b)| a != b && !a.is_unspecified() && !b.is_unspecified());
    (earlier.reverse.is_some() || later.reverse.is_some()) && !has_own_address
}

fn mask_as_color(network: &Network) -> Option<Warning> {
    let (name, bits) = network
        .colors
        .iter()
        .find_map(|name| Some((name, affinity::bits(name).filter(|bits| bits.len() > 1)?)))?;
    let bits: Vec<_> = bits.into_iter().map(affinity::bit_name).collect();
    let message = format!(
        "the colour {} is one name, not a mask; for its bits write {}",
        shown(name),
        shown(&format!("[{}]", bits.join(", ")))
    );
    Some(Warning { kind: WarningKind::DoubtfulColor, message })
}

fn colors_alike(network: &Network) -> Option<Warning> {
    let mut spellings = FxHashMap::default();
    let (first, second) = network.colors.iter().find_map(|name| {
        Some((shown(spellings.insert(name.trim().to_lowercase(), name)?), shown(name)))
    })?;
    let message =
        format!("{first} and {second} count as two colours; if they are one, spell it one way");
    Some(Warning { kind: WarningKind::DoubtfulColor, message })
}
