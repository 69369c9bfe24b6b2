//! What is valid in a topology or a request, but probably not what its writer meant.

use std::fmt;

use super::request::RequestKey;
use super::{Names, RequestSpec, affinity, shown};
use crate::model::{Bandwidth, Confidentiality, Goal, Metric, Network, Request};

/// A request for no more than this probably meant Mbit/s or Gbit/s.
const SMALL_REQUEST: Bandwidth = Bandwidth(10_000);

/// A likely slip in a topology file.
#[derive(Debug, Clone)]
pub struct Warning {
    pub kind: WarningKind,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WarningKind {
    /// A two-way link is listed again in reverse, and so is two links.
    ListedTwice { attributes_differ: bool },
    /// Some links state a delay and others do not.
    MissingDelay,
    /// A bandwidth has no unit and is tiny.
    TinyBandwidth { smallest: Bandwidth },
    /// A colour's name reads as a mask of several bits, or as another colour.
    DoubtfulColor,
    /// Two routers have the same address.
    SharedAddress,
    /// The file is not UTF-8, so its names may be misread.
    GuessedEncoding,
    /// `--set` gives a link more unreserved bandwidth than its stated capacity has room for.
    GrownCapacity,
    /// A stated label means two things to one router.
    LabelClash,
}

impl Warning {
    /// Whether the answer to `request` could be wrong because of this.
    pub fn could_mislead(&self, request: &Request) -> bool {
        let filter = &request.filter;
        match self.kind {
            WarningKind::ListedTwice { attributes_differ } => {
                attributes_differ
                    || request.goal != Goal::BEST_PATH
                    || !filter.exclude_links.is_empty()
                    || filter.diverse_from.is_some()
            }
            WarningKind::MissingDelay => {
                request.metric == Metric::Delay || request.bounds.max_delay.is_some()
            }
            WarningKind::TinyBandwidth { smallest } => filter.bandwidth > smallest,
            WarningKind::DoubtfulColor => {
                let rules = &filter.rules;
                [&rules.include_any, &rules.include_all, &rules.exclude_any]
                    .iter()
                    .any(|colors| !colors.is_empty())
            }
            WarningKind::LabelClash => request.sr.is_some(),
            WarningKind::SharedAddress => false,
            WarningKind::GuessedEncoding | WarningKind::GrownCapacity => true,
        }
    }

    /// What a run may say. The message could name what a confidential domain hides.
    pub fn for_run(&self, network: &Network) -> String {
        if network.pces.iter().all(|pce| pce.confidential == Confidentiality::None) {
            return self.message.clone();
        }
        let what = match self.kind {
            WarningKind::ListedTwice { .. } => "a two-way link may be listed again in reverse",
            WarningKind::MissingDelay => "some links have no `delay`, which counts as 0",
            WarningKind::TinyBandwidth { .. } => "a bandwidth may lack its unit",
            WarningKind::DoubtfulColor => "a colour may be misnamed",
            WarningKind::SharedAddress => "two routers have the same address",
            WarningKind::GuessedEncoding => "the topology is not UTF-8, so names may be misread",
            WarningKind::GrownCapacity => "a `bandwidth` that is set makes a `capacity` grow",
            WarningKind::LabelClash => "a label means two things to one router",
        };
        format!("{what}; `pcepath check` says more")
    }

    /// Whether it could make a message seem faster than it is, under `latency: delay`.
    pub fn concerns_delays(&self) -> bool {
        self.kind == WarningKind::MissingDelay
    }

    /// Whether it could mislead whoever fails links or reserves their bandwidth.
    pub fn concerns_link_count(&self) -> bool {
        matches!(self.kind, WarningKind::ListedTwice { .. })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl RequestSpec {
    /// The likely slips in this request itself. They do not say which request, so that a batch
    /// can give each once.
    pub fn warnings(&self, network: &Network, names: &Names) -> Vec<String> {
        let mut warnings = Vec::new();
        for (key, texts) in [
            (RequestKey::IncludeAny, &self.include_any),
            (RequestKey::IncludeAll, &self.include_all),
            (RequestKey::ExcludeAny, &self.exclude_any),
        ] {
            warnings
                .extend(texts.iter().filter_map(|text| color_warning(key, text, network, names)));
        }
        if self.bandwidth.is_some_and(|asked| Bandwidth::ZERO < asked && asked <= SMALL_REQUEST)
            && names.has_only_fast_links(network)
        {
            warnings.push(format!(
                "a request asks for at most {} bit/s, far less than any link has; is a unit \
                 missing, as in 100M or 10G?",
                SMALL_REQUEST.0
            ));
        }
        warnings
    }
}

fn color_warning(key: RequestKey, text: &str, network: &Network, names: &Names) -> Option<String> {
    let by_name = names.find_color(text);
    let colors = by_name.map(|color| vec![color]).or_else(|| affinity::bits(text));
    // A mask of 0 is how routers say that nothing is excluded.
    let is_unused = colors.as_ref().is_none_or(|colors| {
        !colors.is_empty() && !colors.iter().any(|&color| names.is_in_use(network, color))
    });
    if is_unused {
        let warning =
            || format!("{key}: no link has the colour {}, so it excludes nothing", shown(text));
        return (key == RequestKey::ExcludeAny).then(warning);
    }
    // A colour with an ordinary name has its bit only by its place in the file.
    let mut bits = colors.filter(|_| by_name.is_none())?.into_iter();
    let bit = bits.find(|&bit| {
        names.is_in_use(network, bit) && affinity::single_bit(network.color_name(bit)) != Some(bit)
    })?;
    let (text, name) = (shown(text), shown(network.color_name(bit)));
    Some(format!(
        "{key}: {text} covers bit {}, which is the colour {name} by its place in the file",
        bit.0
    ))
}
