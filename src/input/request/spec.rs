//! A request as it was written, its names not yet looked up.

use super::{ReoptimizeKey, RequestKey};
use crate::input::document::{Document, Misread, Value};
use crate::input::number::{is_infinity, is_nan};
use crate::input::scalar::{
    parse_bool, parse_choice, parse_count, parse_demand, parse_duration, parse_structure,
    parse_whole,
};
use crate::input::{Invalid, invalid};
use crate::model::{
    Bandwidth, Choice, Cost, Count, DataStructure, DiversityKind, Metric, Micros, Objective,
    SequenceSearch,
};

/// `None` and an empty list both mean that the key was not given.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RequestSpec {
    pub name: Option<String>,
    pub from: Vec<String>,
    pub to: Vec<String>,
    pub leaves: Vec<String>,
    pub domains: Vec<String>,
    pub sequence: Option<SequenceSearch>,
    pub metric: Option<Metric>,
    pub bandwidth: Option<Bandwidth>,
    pub include_any: Vec<String>,
    pub include_all: Vec<String>,
    pub exclude_any: Vec<String>,
    pub exclude_nodes: Vec<String>,
    pub exclude_links: Vec<String>,
    pub exclude_srlgs: Vec<u32>,
    pub exclude_domains: Vec<String>,
    pub via: Vec<String>,
    pub max_cost: Option<Cost>,
    pub max_hops: Option<u32>,
    pub max_delay: Option<Micros>,
    pub bidirectional: Option<bool>,
    pub k: Option<Count>,
    pub diverse: Vec<DiversityKind>,
    pub diverse_from: Vec<String>,
    pub objective: Option<Objective>,
    pub reoptimize: ReoptimizeSpec,
    pub ds: Option<DataStructure>,
    pub ds_required: Option<bool>,
    pub supply_ds: Option<bool>,
    pub sr: Option<bool>,
    pub msd: Option<u32>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReoptimizeSpec {
    pub links: Vec<String>,
    /// `None` takes the request's own.
    pub bandwidth: Option<Bandwidth>,
}

impl ReoptimizeSpec {
    fn read(map: Value) -> Result<Self, Misread> {
        let fields = map.fields::<ReoptimizeKey>("`reoptimize`")?;
        let links = fields.parse_list(ReoptimizeKey::Links, |link| Ok(link.to_owned()))?;
        let bandwidth = fields.parse(ReoptimizeKey::Bandwidth, parse_demand)?;
        Ok(Self { links: links.unwrap_or_default(), bandwidth })
    }
}

/// `{links: [S-A, A-T], bandwidth: 1G}`, in YAML or JSON.
pub fn parse_reoptimize(text: &str) -> Result<ReoptimizeSpec, Invalid> {
    if !text.trim_start().starts_with('{') {
        return Err(invalid!("expected a map such as {{links: [S-A, A-T], bandwidth: 1G}}"));
    }
    let spec = Document::parse(text).and_then(|document| ReoptimizeSpec::read(document.root()));
    spec.map_err(|misread| misread.cause)
}

/// A maximum SID depth. A router that can push no label cannot start a path.
fn parse_msd(text: &str) -> Result<u32, Invalid> {
    Some(parse_whole(text)?).filter(|&msd| msd > 0).ok_or_else(|| invalid!("it must be at least 1"))
}

fn list_or<T: Clone>(preferred: &[T], fallback: Vec<T>) -> Vec<T> {
    if preferred.is_empty() { fallback } else { preferred.to_vec() }
}

impl RequestSpec {
    /// Reads one request that is written as a YAML or JSON map.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let spec = Document::parse(text).and_then(|document| Self::read(document.root()));
        spec.map_err(|misread| misread.cause)
    }

    /// Whether it says where a path starts or ends, rather than only constraining one.
    pub fn has_endpoints(&self) -> bool {
        !(self.from.is_empty() && self.to.is_empty() && self.leaves.is_empty())
    }

    pub fn has_both_ends(&self) -> bool {
        !self.from.is_empty() && (!self.to.is_empty() || !self.leaves.is_empty())
    }

    /// Whether it asks for labels, which `msd` does by itself.
    pub fn wants_labels(&self) -> bool {
        self.sr.unwrap_or(self.msd.is_some())
    }

    /// Every key that `flags` has replaces this request's own.
    pub fn overridden_by(self, flags: &Self) -> Self {
        Self {
            name: flags.name.clone().or(self.name),
            from: list_or(&flags.from, self.from),
            to: list_or(&flags.to, self.to),
            leaves: list_or(&flags.leaves, self.leaves),
            domains: list_or(&flags.domains, self.domains),
            sequence: flags.sequence.or(self.sequence),
            metric: flags.metric.or(self.metric),
            bandwidth: flags.bandwidth.or(self.bandwidth),
            include_any: list_or(&flags.include_any, self.include_any),
            include_all: list_or(&flags.include_all, self.include_all),
            exclude_any: list_or(&flags.exclude_any, self.exclude_any),
            exclude_nodes: list_or(&flags.exclude_nodes, self.exclude_nodes),
            exclude_links: list_or(&flags.exclude_links, self.exclude_links),
            exclude_srlgs: list_or(&flags.exclude_srlgs, self.exclude_srlgs),
            exclude_domains: list_or(&flags.exclude_domains, self.exclude_domains),
            via: list_or(&flags.via, self.via),
            max_cost: flags.max_cost.or(self.max_cost),
            max_hops: flags.max_hops.or(self.max_hops),
            max_delay: flags.max_delay.or(self.max_delay),
            bidirectional: flags.bidirectional.or(self.bidirectional),
            k: flags.k.or(self.k),
            diverse: list_or(&flags.diverse, self.diverse),
            diverse_from: list_or(&flags.diverse_from, self.diverse_from),
            objective: flags.objective.or(self.objective),
            reoptimize: ReoptimizeSpec {
                links: list_or(&flags.reoptimize.links, self.reoptimize.links),
                bandwidth: flags.reoptimize.bandwidth.or(self.reoptimize.bandwidth),
            },
            ds: flags.ds.or(self.ds),
            ds_required: flags.ds_required.or(self.ds_required),
            supply_ds: flags.supply_ds.or(self.supply_ds),
            sr: flags.sr.or(self.sr),
            // `--sr=false` turns off what `msd` alone would turn on.
            msd: flags.msd.or(self.msd.filter(|_| flags.sr != Some(false))),
        }
    }

    /// Reads a YAML or JSON map.
    pub(in crate::input) fn read(map: Value) -> Result<Self, Misread> {
        let fields = map.fields::<RequestKey>("a request")?;
        let mut spec = Self::default();
        for &key in RequestKey::ALL {
            let given = if key.is_endpoint() { fields.get_named(key) } else { fields.get(key) };
            match given {
                Some(map) if key == RequestKey::Reoptimize => {
                    spec.reoptimize = ReoptimizeSpec::read(map)?
                }
                Some(list) if key.is_list() && list.is_list() => spec.add_items(key, list)?,
                Some(one) if key.splits_on_commas() => {
                    one.parse(|text| spec.add_split(key, text, &[',']))?
                }
                Some(one) if key.is_list() => one.parse(|text| spec.set(key, text))?,
                _ if key.is_list() => {}
                _ => drop(fields.parse(key, |text| spec.store(key, text))?),
            }
        }
        Ok(spec)
    }

    pub(super) fn add_items(&mut self, key: RequestKey, list: Value) -> Result<(), Misread> {
        list.items().try_for_each(|item| item.parse(|text| self.set(key, text)))
    }

    pub(super) fn add_split(
        &mut self,
        key: RequestKey,
        text: &str,
        separators: &[char],
    ) -> Result<(), Invalid> {
        let mut items = text.split(separators).map(str::trim).filter(|item| !item.is_empty());
        items.try_for_each(|item| self.set(key, item))
    }

    /// Sets a key from its text, or adds one item if the key is a list.
    pub(super) fn set(&mut self, key: RequestKey, text: &str) -> Result<(), Invalid> {
        self.store(key, text).map_err(|cause| cause.under(key))
    }

    fn store(&mut self, key: RequestKey, text: &str) -> Result<(), Invalid> {
        match key {
            // Programs write NaN for a missing number, and infinity for a bound that is not set.
            _ if key.is_quantity() && is_nan(text) => {}
            RequestKey::MaxCost | RequestKey::MaxHops | RequestKey::MaxDelay | RequestKey::Msd
                if is_infinity(text) => {}
            RequestKey::Name => self.name = Some(text.to_owned()),
            RequestKey::From => self.from.push(text.to_owned()),
            RequestKey::To => self.to.push(text.to_owned()),
            RequestKey::Leaves => self.leaves.push(text.to_owned()),
            RequestKey::Domains => self.domains.push(text.to_owned()),
            RequestKey::Sequence => self.sequence = Some(parse_choice(text)?),
            RequestKey::Metric => self.metric = Some(parse_choice(text)?),
            RequestKey::Bandwidth => self.bandwidth = Some(parse_demand(text)?),
            RequestKey::IncludeAny => self.include_any.push(text.to_owned()),
            RequestKey::IncludeAll => self.include_all.push(text.to_owned()),
            RequestKey::ExcludeAny => self.exclude_any.push(text.to_owned()),
            RequestKey::ExcludeNodes => self.exclude_nodes.push(text.to_owned()),
            RequestKey::ExcludeLinks => self.exclude_links.push(text.to_owned()),
            RequestKey::ExcludeSrlgs => self.exclude_srlgs.push(parse_whole(text)?),
            RequestKey::ExcludeDomains => self.exclude_domains.push(text.to_owned()),
            RequestKey::Via => self.via.push(text.to_owned()),
            RequestKey::MaxCost => self.max_cost = Some(parse_whole(text)?),
            RequestKey::MaxHops => self.max_hops = Some(parse_whole(text)?),
            RequestKey::MaxDelay => self.max_delay = Some(parse_duration(text)?),
            RequestKey::Bidirectional => self.bidirectional = Some(parse_bool(text)?),
            RequestKey::K => self.k = Some(parse_count(text)?),
            RequestKey::Diverse => self.diverse.push(parse_choice(text)?),
            RequestKey::DiverseFrom => self.diverse_from.push(text.to_owned()),
            RequestKey::Objective => self.objective = Some(parse_choice(text)?),
            RequestKey::Reoptimize => self.reoptimize = parse_reoptimize(text)?,
            RequestKey::Ds => self.ds = Some(parse_structure(text)?),
            RequestKey::DsRequired => self.ds_required = Some(parse_bool(text)?),
            RequestKey::SupplyDs => self.supply_ds = Some(parse_bool(text)?),
            RequestKey::Sr => self.sr = Some(parse_bool(text)?),
            RequestKey::Msd => self.msd = Some(parse_msd(text)?),
        }
        Ok(())
    }
}
