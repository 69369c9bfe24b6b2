//! pcepath's own files: topologies and requests, read, checked and written; and the generator.

pub mod affinity;
pub mod csv;
pub mod document;
mod encoding;
pub mod error;
pub mod generate;
mod hex;
pub mod json_dialect;
pub mod limits;
mod link_change;
pub mod names;
pub mod number;
mod output;
mod request;
pub mod scalar;
mod scale;
mod suggest;
mod summary;
mod topology;
mod warnings;
pub mod writer;

pub use encoding::{decode_text, encoding_warning};
pub(crate) use error::invalid;
pub use error::{InputError, Invalid, escape_controls, shown};
pub use hex::parse_hex;
pub use link_change::{LinkChange, change_links};
pub use names::{Names, any_form};
pub use request::{ReoptimizeSpec, RequestKey, RequestRows, RequestSpec, Row, Shape};
pub use scalar::{
    parse_bandwidth, parse_bool, parse_choice, parse_duration, parse_latency, parse_positive,
    parse_whole,
};
pub use scale::Scale;
pub use suggest::unknown;
pub use summary::NetworkSummary;
pub use topology::{
    ListedRequest, Process, SavedLsp, Syntax, Topology, check_topology, plan_faults, read_topology,
    read_topology_or_part, topology_schema,
};
pub use warnings::Warning;
pub use writer::{write_part, write_topology};
