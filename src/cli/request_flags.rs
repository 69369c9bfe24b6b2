//! Every key of a request as a flag.

use clap::Args;

use super::flag_values::{keyword, parse_positive};
use crate::input::{
    ReoptimizeSpec, RequestSpec, parse_bandwidth, parse_bool, parse_count, parse_duration,
    parse_reoptimize, parse_structure, parse_whole,
};
use crate::model::{
    Bandwidth, Cost, Count, DataStructure, DiversityKind, Metric, Micros, Objective,
};

const REQUEST: &str = "Request (a flag overrides that key of every request; repeat it for a list)";
const CONSTRAINTS: &str = "Constraints";
const SEVERAL: &str = "Several paths";
const LABELS: &str = "Segment routing";
const STRUCTURES: &str = "Data structures";

#[derive(Debug, Clone, Args)]
pub struct RequestFlags {
    /// The source, by name or router id; several mean any of them
    #[arg(long, value_name = "NODE", help_heading = REQUEST)]
    from: Vec<String>,
    /// The destination, by name or router id; several mean any of them
    #[arg(long, value_name = "NODE", help_heading = REQUEST)]
    to: Vec<String>,
    /// The domain sequence, for brpc, drpc and per-domain
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', help_heading = REQUEST)]
    domains: Vec<String>,
    /// What to minimise: te (default), igp, delay or hops
    #[arg(long, value_parser = keyword::<Metric>())]
    #[arg(hide_possible_values = true, help_heading = REQUEST)]
    metric: Option<Metric>,
    /// A name to echo in the result
    #[arg(long, help_heading = REQUEST)]
    name: Option<String>,
    /// The LSP's present path, whose bandwidth counts as free: '{links: [S-A, A-T], bandwidth: 1G}'
    #[arg(long, value_name = "MAP", value_parser = parse_reoptimize, help_heading = REQUEST)]
    #[arg(conflicts_with_all = ["reoptimize_links", "reoptimize_bandwidth"])]
    reoptimize: Option<ReoptimizeSpec>,
    /// The same link by link, in order from the source
    #[arg(long, alias = "reoptimize-link", value_name = "LINK", help_heading = REQUEST)]
    reoptimize_links: Vec<String>,
    /// What the LSP holds now [default: the bandwidth asked for]
    #[arg(long, value_name = "RATE", value_parser = parse_bandwidth, help_heading = REQUEST)]
    reoptimize_bandwidth: Option<Bandwidth>,

    /// Every link must have this much: 10G, 2.5Gbps, 100Mb/s, 1e9
    #[arg(long, value_name = "RATE", value_parser = parse_bandwidth, help_heading = CONSTRAINTS)]
    bandwidth: Option<Bandwidth>,
    /// Every link must have one of these colours
    #[arg(long, value_name = "COLORS", value_delimiter = ',', help_heading = CONSTRAINTS)]
    include_any: Vec<String>,
    /// Every link must have all of these colours
    #[arg(long, value_name = "COLORS", value_delimiter = ',', help_heading = CONSTRAINTS)]
    include_all: Vec<String>,
    /// No link may have any of these colours
    #[arg(long, value_name = "COLORS", value_delimiter = ',', help_heading = CONSTRAINTS)]
    exclude_any: Vec<String>,
    /// A node not to use
    #[arg(long, alias = "exclude-node", value_name = "NODE", help_heading = CONSTRAINTS)]
    exclude_nodes: Vec<String>,
    /// A link not to use, by its id or as FROM-TO
    #[arg(long, alias = "exclude-link", value_name = "LINK", help_heading = CONSTRAINTS)]
    exclude_links: Vec<String>,
    /// Shared risk link groups not to use
    #[arg(long, alias = "exclude-srlg", value_name = "SRLGS", value_delimiter = ',')]
    #[arg(value_parser = parse_whole::<u32>, help_heading = CONSTRAINTS)]
    exclude_srlgs: Vec<u32>,
    /// Domains not to use
    #[arg(long, alias = "exclude-domain", value_name = "DOMAINS", value_delimiter = ',')]
    #[arg(help_heading = CONSTRAINTS)]
    exclude_domains: Vec<String>,
    /// A node to pass; several are passed in order
    #[arg(long, value_name = "NODE", help_heading = CONSTRAINTS)]
    via: Vec<String>,
    /// The highest cost, in the metric being minimised
    #[arg(long, value_name = "N", value_parser = parse_whole::<Cost>, help_heading = CONSTRAINTS)]
    max_cost: Option<Cost>,
    /// The most links
    #[arg(long, value_name = "N", value_parser = parse_whole::<u32>, help_heading = CONSTRAINTS)]
    max_hops: Option<u32>,
    /// The longest delay: 250us, 20ms, 1s
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = CONSTRAINTS)]
    max_delay: Option<Micros>,
    /// Bandwidth, colours and SRLGs must hold in both directions
    #[arg(long, value_name = "BOOL", value_parser = parse_bool, help_heading = CONSTRAINTS)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    bidirectional: Option<bool>,

    /// The N cheapest loop-free paths, or `ecmp` for all of the least cost
    #[arg(short, long, value_name = "N", value_parser = parse_count, help_heading = SEVERAL)]
    k: Option<Count>,
    /// Two paths, or -k, that share no link, node or srlg; or node,srlg
    #[arg(long, value_name = "KIND", value_parser = keyword::<DiversityKind>())]
    #[arg(value_delimiter = ',', hide_possible_values = true, help_heading = SEVERAL)]
    diverse: Vec<DiversityKind>,
    /// A link of an existing path, in order: find one path --diverse from it
    #[arg(long, value_name = "LINK", help_heading = SEVERAL)]
    diverse_from: Vec<String>,
    /// A leaf of a point-to-multipoint tree, in place of --to
    #[arg(long, alias = "leaf", value_name = "NODE", help_heading = SEVERAL)]
    leaves: Vec<String>,
    /// What a tree minimises: spt (default), each leaf's cost, or mct, the total
    #[arg(long, value_name = "KIND", value_parser = keyword::<Objective>())]
    #[arg(hide_possible_values = true, help_heading = SEVERAL)]
    objective: Option<Objective>,

    /// Give each path the shortest stack of MPLS labels that forces it
    #[arg(long, value_name = "BOOL", value_parser = parse_bool, help_heading = LABELS)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    sr: Option<bool>,
    /// The most labels that the source can push; implies --sr
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>, help_heading = LABELS)]
    msd: Option<u32>,

    /// The structure to ask for: vspt, extended-vspt, pareto-vspt, disjoint-vspt, path-list, or a code
    #[arg(long, value_name = "NAME", value_parser = parse_structure, help_heading = STRUCTURES)]
    ds: Option<DataStructure>,
    /// Fail if a PCE cannot use that structure (the P flag)
    #[arg(long, value_name = "BOOL", value_parser = parse_bool, help_heading = STRUCTURES)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ds_required: Option<bool>,
    /// Ask the PCEs to say which structure they used
    #[arg(long, value_name = "BOOL", value_parser = parse_bool, help_heading = STRUCTURES)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    supply_ds: Option<bool>,
}

impl RequestFlags {
    /// The keys that were given: a request of their own, or what overrides other requests.
    pub fn spec(&self) -> RequestSpec {
        let flags = self.clone();
        // `--domains "A, B"` is as good as `--domains A,B`.
        let trimmed =
            |items: Vec<String>| items.iter().map(|item| item.trim().to_owned()).collect();
        RequestSpec {
            name: flags.name,
            from: flags.from,
            to: flags.to,
            leaves: flags.leaves,
            domains: trimmed(flags.domains),
            // `--sequence` passes over the requests that have `domains`, so it is a setting.
            sequence: None,
            metric: flags.metric,
            bandwidth: flags.bandwidth,
            include_any: trimmed(flags.include_any),
            include_all: trimmed(flags.include_all),
            exclude_any: trimmed(flags.exclude_any),
            exclude_nodes: flags.exclude_nodes,
            exclude_links: flags.exclude_links,
            exclude_srlgs: flags.exclude_srlgs,
            exclude_domains: trimmed(flags.exclude_domains),
            via: flags.via,
            max_cost: flags.max_cost,
            max_hops: flags.max_hops,
            max_delay: flags.max_delay,
            bidirectional: flags.bidirectional,
            k: flags.k,
            diverse: flags.diverse,
            diverse_from: flags.diverse_from,
            objective: flags.objective,
            reoptimize: flags.reoptimize.unwrap_or(ReoptimizeSpec {
                links: flags.reoptimize_links,
                bandwidth: flags.reoptimize_bandwidth,
            }),
            ds: flags.ds,
            ds_required: flags.ds_required,
            supply_ds: flags.supply_ds,
            sr: flags.sr.or(flags.msd.map(|_| true)),
            msd: flags.msd,
        }
    }
}
