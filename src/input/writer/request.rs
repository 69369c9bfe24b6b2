//! Which keys each request is written with, whatever the syntax.

use super::value::{Entries, Output};
use super::{DemandEntry, TopologyFile};
use crate::input::RequestSpec;
use crate::input::request::{ReoptimizeKey, RequestKey};
use crate::model::Count;

impl TopologyFile {
    pub(super) fn request_entries(&self) -> impl Iterator<Item = Output<'_>> {
        let demands = self.demands.iter().map(|it| demand(self, it));
        demands.chain(self.requests.iter().map(request)).map(Output::Map)
    }

    pub(super) fn reserved_entries(&self) -> impl Iterator<Item = Output<'_>> {
        self.reserved.iter().map(request).map(Output::Map)
    }
}

impl RequestSpec {
    /// The request as flags of the command line: each one's long name, and its value.
    pub fn flags(&self) -> Vec<(String, String)> {
        let mut flags = Vec::new();
        for (key, value) in request(self).0 {
            add_flags(&key.replace('_', "-"), value, &mut flags);
        }
        flags
    }
}

/// A list repeats its flag, except that a domain sequence is one value. Each key of a map has a
/// flag of its own.
fn add_flags(flag: &str, value: Output, flags: &mut Vec<(String, String)>) {
    match value {
        Output::List(items) if flag == "domains" => {
            flags.push((
                flag.to_owned(),
                Vec::from_iter(items.into_iter().map(flag_value)).join(","),
            ));
        }
        Output::List(items) => items.into_iter().for_each(|item| add_flags(flag, item, flags)),
        Output::Map(entries) => {
            for (key, value) in entries.0 {
                add_flags(&format!("{flag}-{}", key.replace('_', "-")), value, flags);
            }
        }
        other => flags.push((flag.to_owned(), flag_value(other))),
    }
}

fn flag_value(value: Output) -> String {
    match value {
        Output::Text(text) => text.into_owned(),
        other => other.to_string(),
    }
}

fn demand<'a>(file: &'a TopologyFile, demand: &'a DemandEntry) -> Entries<'a> {
    let mut entries = Entries::default();
    entries.put_some(RequestKey::Name, demand.name.as_ref());
    entries.put(RequestKey::From, file.name_of(demand.from));
    entries.put(RequestKey::To, file.name_of(demand.to));
    entries.put(RequestKey::Bandwidth, demand.bandwidth);
    entries.put_some(RequestKey::MaxHops, demand.max_hops);
    entries
}

fn request(spec: &RequestSpec) -> Entries<'_> {
    let count = |count| match count {
        Count::Cheapest(k) => Output::from(k),
        Count::EqualCost => Output::from("ecmp"),
    };
    let mut reoptimize = Entries::default();
    reoptimize.put_list(ReoptimizeKey::Links, &spec.reoptimize.links);
    reoptimize.put_some(ReoptimizeKey::Bandwidth, spec.reoptimize.bandwidth);

    let mut entries = Entries::default();
    entries.put_some(RequestKey::Name, spec.name.as_ref());
    for (key, ends) in [(RequestKey::From, &spec.from), (RequestKey::To, &spec.to)] {
        match &ends[..] {
            [only] => entries.put(key, only),
            several => entries.put_list(key, several),
        }
    }
    entries.put_list(RequestKey::Leaves, &spec.leaves);
    entries.put_some(RequestKey::Objective, spec.objective.map(Output::keyword));
    entries.put_list(RequestKey::Domains, &spec.domains);
    entries.put_some(RequestKey::Sequence, spec.sequence.map(Output::keyword));
    entries.put_some(RequestKey::Metric, spec.metric.map(Output::keyword));
    entries.put_some(RequestKey::Bandwidth, spec.bandwidth);
    entries.put_list(RequestKey::IncludeAny, &spec.include_any);
    entries.put_list(RequestKey::IncludeAll, &spec.include_all);
    entries.put_list(RequestKey::ExcludeAny, &spec.exclude_any);
    entries.put_list(RequestKey::ExcludeNodes, &spec.exclude_nodes);
    entries.put_list(RequestKey::ExcludeLinks, &spec.exclude_links);
    entries.put_list(RequestKey::ExcludeSrlgs, spec.exclude_srlgs.iter().copied());
    entries.put_list(RequestKey::ExcludeDomains, &spec.exclude_domains);
    entries.put_list(RequestKey::Via, &spec.via);
    entries.put_some(RequestKey::MaxCost, spec.max_cost);
    entries.put_some(RequestKey::MaxHops, spec.max_hops);
    entries.put_some(RequestKey::MaxDelay, spec.max_delay);
    entries.put_some(RequestKey::Bidirectional, spec.bidirectional);
    entries.put_some(RequestKey::K, spec.k.map(count));
    match spec.diverse[..] {
        [only] => entries.put(RequestKey::Diverse, Output::keyword(only)),
        _ => {
            entries.put_list(RequestKey::Diverse, spec.diverse.iter().copied().map(Output::keyword))
        }
    }
    entries.put_list(RequestKey::DiverseFrom, &spec.diverse_from);
    entries.put_map(RequestKey::Reoptimize, reoptimize);
    entries.put_some(RequestKey::Ds, spec.ds);
    entries.put_some(RequestKey::DsRequired, spec.ds_required);
    entries.put_some(RequestKey::SupplyDs, spec.supply_ds);
    entries.put_some(RequestKey::Sr, spec.sr);
    entries.put_some(RequestKey::Msd, spec.msd);
    entries
}
