//! The validated vocabulary that every other layer shares. It imports none of them.

mod address;
mod choice;
mod constraints;
mod directory;
mod diversity;
mod followed;
mod grouped;
mod ids;
mod lan;
mod ledger;
mod load;
mod network;
mod path;
mod path_list;
mod phrases;
mod policy;
mod procedure;
mod request;
mod route;
mod routing;
mod segment_routing;
mod timing;
mod units;

pub use address::{Interface, InterfaceName, Router, RouterId, as_ipv6, interface_index};
pub use choice::Choice;
pub(crate) use choice::choice;
pub use constraints::{Constraints, ExcludedSet, RecordedRoute, Rejection, TeLink};
pub use directory::{Directory, DomainNumber};
pub use diversity::{
    Diversity, DiversityKind, EndPoints, ExistingPath, PathElement, transit_domains,
};
pub use followed::{Extent, Followed};
pub use grouped::Grouped;
pub(crate) use ids::dense_id;
pub use ids::{
    ArcId, ColorId, DomainId, Domains, LanId, LinkId, NodeId, PceId, Sequence, Speaker, Srlg,
    reentered, reenters, sorted_set,
};
pub use lan::{Lan, LanMember};
pub use ledger::{Ledger, Lsp, LspId, LspPath};
pub use load::Load;
pub use network::{Domain, Link, LinkName, Network, Node, Position, Tags, Te};
pub use path::{Direction, Hidden, Hop, Measured, Metrics, Over, Path, PathSet};
pub use path_list::{Coverage, ListedPath, PackedHops, PathList, PathRow, StoredRoute};
pub use phrases::{counted, escape_where, listed};
pub use policy::{
    Advertise, Confidentiality, DataStructure, Health, PceConfig, StructurePolicy, Support,
};
pub use procedure::{
    CodePoints, Procedure, ReverseLinks, Selector, SequenceSearch, Settings, Stitch, Trigger,
};
pub use request::{
    Bounds, Constraint, Count, Endpoint, Filter, Goal, LinkRules, Metric, Objective, Reoptimize,
    Request,
};
pub use route::{Route, RouteHop, SegmentId, Shared, Way};
pub use routing::{Routing, UnfitFor};
pub use segment_routing::{MplsLabel, NodeSr, Sid, SidKind, SrRequest, Srgb};
pub use timing::{Latency, Timing};
pub use units::{Bandwidth, Cost, Micros};
