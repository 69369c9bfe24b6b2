//! The one table of a request's keys. A key's field, flag, CSV column, schema entry and writer all
//! follow from its row.

use super::kinds::{self, Form, Shape};
use super::reoptimize::ReoptimizeSpec;
use crate::input::Invalid;
use crate::input::output::Output;
use crate::model::{
    Bandwidth, Cost, Count, DataStructure, DiversityKind, Metric, Micros, Objective,
    SequenceSearch, choice,
};

const REQUEST: &str = "Request (a flag overrides that key of every request; repeat it for a list)";
const CONSTRAINTS: &str = "Constraints";
const SEVERAL: &str = "Several paths";
const LABELS: &str = "Segment routing";
const STRUCTURES: &str = "Data structures";

pub struct Definition {
    /// What `--help` and the schema say of the key.
    pub help: &'static str,
    pub form: Form,
    /// The part of `--help` that lists the flag.
    pub heading: &'static str,
    /// What `--help` calls the flag's value.
    pub value_name: &'static str,
    /// Other names of the flag.
    pub aliases: &'static [&'static str],
}

/// Where a request keeps the value of one key.
trait Field<T> {
    /// Sets the value, or adds to the list.
    fn add(&mut self, item: T);
}

impl<T> Field<T> for Option<T> {
    fn add(&mut self, item: T) {
        *self = Some(item);
    }
}

impl<T> Field<T> for Vec<T> {
    fn add(&mut self, item: T) {
        self.push(item);
    }
}

macro_rules! request_keys {
    ($(
        #[doc = $help:literal]
        $key:ident, $field:ident: $type:ty = $kind:expr, $heading:ident, $value_name:literal
        $(, $alias:literal)*;
    )+) => {
        choice! { RequestKey { $($key = stringify!($field)),+ } }

        /// A request as it was written, its names not yet looked up. `None` and an empty list both
        /// mean that the key was not given.
        #[derive(Debug, Clone, Default, PartialEq)]
        pub struct RequestSpec {
            $(#[doc = $help] pub $field: $type),+
        }

        static DEFINITIONS: &[Definition] = &[$(Definition {
            help: $help.trim_ascii(),
            form: $kind.form,
            heading: $heading,
            value_name: $value_name,
            aliases: &[$($alias),*],
        }),+];

        impl RequestSpec {
            /// Sets a key from its text, or adds one item if the key is a list.
            pub fn add(&mut self, key: RequestKey, text: &str) -> Result<(), Invalid> {
                match key {
                    $(RequestKey::$key => self.$field.add(($kind.parse)(text)?)),+
                }
                Ok(())
            }

            /// The value of a key, or the items of its list, as they are written.
            pub(in crate::input) fn written(&self, key: RequestKey) -> Vec<Output<'static>> {
                match key {
                    $(RequestKey::$key => self.$field.iter().cloned().map(Into::into).collect()),+
                }
            }

            /// Takes every key that `flags` has.
            pub(super) fn take_keys_of(&mut self, flags: &Self) {
                $(if !flags.$field.as_slice().is_empty() {
                    self.$field.clone_from(&flags.$field);
                })+
            }
        }
    };
}

// A row has the key's help, its variant, its name and type, its kind of value, and then its flag's
// heading, value name and aliases. Keys are listed and written in this order.
request_keys! {
    /// A name to echo in the result
    Name, name: Option<String> = kinds::TEXT, REQUEST, "NAME";
    /// The source, by name or router id; several mean any of them
    From, from: Vec<String> = kinds::END_POINTS, REQUEST, "NODE";
    /// The destination, by name or router id; several mean any of them
    To, to: Vec<String> = kinds::END_POINTS, REQUEST, "NODE";
    /// The domain sequence, for brpc, drpc and per-domain
    Domains, domains: Vec<String> = kinds::WORDS, REQUEST, "A,B,..";
    /// How a request without `domains` gets its domain sequence
    Sequence, sequence: Option<SequenceSearch> = kinds::SEQUENCE, REQUEST, "WHICH";
    /// What to minimise: te (default), igp, delay or hops
    Metric, metric: Option<Metric> = kinds::METRIC, REQUEST, "METRIC";
    /// Move the saved LSP of this name; or give an LSP's present path, whose bandwidth counts as free: '{links: [S-A, A-T], bandwidth: 1G}'
    Reoptimize, reoptimize: Option<ReoptimizeSpec> = kinds::LSP, REQUEST, "MAP";

    /// Every link must have this much: 10G, 2.5Gbps, 100Mb/s, 1e9
    Bandwidth, bandwidth: Option<Bandwidth> = kinds::BANDWIDTH, CONSTRAINTS, "RATE";
    /// Every link must have one of these colours
    IncludeAny, include_any: Vec<String> = kinds::WORDS, CONSTRAINTS, "COLORS";
    /// Every link must have all of these colours
    IncludeAll, include_all: Vec<String> = kinds::WORDS, CONSTRAINTS, "COLORS";
    /// No link may have any of these colours
    ExcludeAny, exclude_any: Vec<String> = kinds::WORDS, CONSTRAINTS, "COLORS";
    /// A node not to use
    ExcludeNodes, exclude_nodes: Vec<String> = kinds::NAMES, CONSTRAINTS, "NODE", "exclude-node";
    /// A link not to use, by its id or as FROM-TO
    ExcludeLinks, exclude_links: Vec<String> = kinds::NAMES, CONSTRAINTS, "LINK", "exclude-link";
    /// Shared risk link groups not to use
    ExcludeSrlgs, exclude_srlgs: Vec<u32> = kinds::SRLGS, CONSTRAINTS, "SRLGS", "exclude-srlg";
    /// Domains not to use
    ExcludeDomains, exclude_domains: Vec<String> = kinds::WORDS, CONSTRAINTS, "DOMAINS",
        "exclude-domain";
    /// A node to pass; several are passed in order
    Via, via: Vec<String> = kinds::NAMES, CONSTRAINTS, "NODE";
    /// The highest cost, in the metric being minimised
    MaxCost, max_cost: Option<Cost> = kinds::COST, CONSTRAINTS, "N";
    /// The most links
    MaxHops, max_hops: Option<u32> = kinds::HOPS, CONSTRAINTS, "N";
    /// The longest delay: 250us, 20ms, 1s
    MaxDelay, max_delay: Option<Micros> = kinds::DELAY, CONSTRAINTS, "TIME";
    /// Bandwidth, colours and SRLGs must hold in both directions
    Bidirectional, bidirectional: Option<bool> = kinds::SWITCH, CONSTRAINTS, "BOOL";

    /// The N cheapest loop-free paths, or `ecmp` for all of the least cost
    K, k: Option<Count> = kinds::COUNT, SEVERAL, "N";
    /// Two paths, or `k`, that share no link, node, srlg or domain; or several, as node,srlg
    Diverse, diverse: Vec<DiversityKind> = kinds::DIVERSITIES, SEVERAL, "KIND";
    /// With `diverse`: the second path's source, if it is not `from`
    BackupFrom, backup_from: Vec<String> = kinds::END_POINTS, SEVERAL, "NODE";
    /// With `diverse`: the second path's destination, if it is not `to`
    BackupTo, backup_to: Vec<String> = kinds::END_POINTS, SEVERAL, "NODE";
    /// A link of an existing path, in order: find one path `diverse` from it
    DiverseFrom, diverse_from: Vec<String> = kinds::NAMES, SEVERAL, "LINK";
    /// A leaf of a point-to-multipoint tree, in place of `to`
    Leaves, leaves: Vec<String> = kinds::END_POINTS, SEVERAL, "NODE", "leaf";
    /// What a tree minimises: spt (default), each leaf's cost, or mct, the total
    Objective, objective: Option<Objective> = kinds::OBJECTIVE, SEVERAL, "KIND";

    /// Give each path the shortest stack of MPLS labels that forces it
    Sr, sr: Option<bool> = kinds::SWITCH, LABELS, "BOOL";
    /// The most labels that the source can push; implies `sr`
    Msd, msd: Option<u32> = kinds::LABELS, LABELS, "N";

    /// The structure to ask for: vspt, extended-vspt, pareto-vspt, disjoint-vspt, path-list, or a code
    Ds, ds: Option<DataStructure> = kinds::STRUCTURE, STRUCTURES, "NAME";
    /// Fail if a PCE cannot use that structure (the P flag)
    DsRequired, ds_required: Option<bool> = kinds::SWITCH, STRUCTURES, "BOOL";
    /// Ask the PCEs to say which structure they used
    SupplyDs, supply_ds: Option<bool> = kinds::SWITCH, STRUCTURES, "BOOL";
}

impl RequestKey {
    pub fn definition(self) -> &'static Definition {
        &DEFINITIONS[self as usize]
    }

    pub fn shape(self) -> Shape {
        self.definition().form.shape
    }
}
