//! The keys of each map in a topology file.

use crate::model::{Choice, choice};

choice! {
    TopKey {
        Version = "version",
        Name = "name",
        Defaults = "defaults",
        Timing = "timing",
        Domains = "domains",
        Links = "links",
        Pces = "pces",
        Parent = "parent",
        Requests = "requests",
        Reserved = "reserved",
        Runs = "runs",
        Listen = "listen",
        SoleLinks = "sole_links",
        MadeUp = "made_up",
        /// For editors; its value is not used.
        Schema = "$schema",
    }
}

choice! {
    TimingKey {
        Latency = "latency",
        Processing = "processing",
        ProcessingPerLink = "processing_per_link",
        Timeout = "timeout",
    }
}

choice! {
    PathKey { Nodes = "nodes", Links = "links" }
}

choice! {
    DomainKey {
        Id = "id",
        Asn = "asn",
        Area = "area",
        Nodes = "nodes",
        Links = "links",
        Lans = "lans",
        Srgb = "srgb",
        MetricScale = "metric_scale",
        ColorMap = "color_map",
        PerDomainOnly = "per_domain_only",
        ExcludeBoundary = "exclude_boundary",
    }
}

choice! {
    NodeKey {
        Id = "id",
        RouterId = "router_id",
        Addresses = "addresses",
        Lat = "lat",
        Lon = "lon",
        Sr = "sr",
        Sid = "sid",
        Srgb = "srgb",
        Msd = "msd",
        Overload = "overload",
    }
}

/// The keys of a map that can state the attributes of one direction of a link.
pub trait AttributeKeys: Choice + PartialEq {
    const METRIC: Self;
    const BANDWIDTH: Self;
    const CAPACITY: Self;
    const DELAY: Self;
    const IGP_METRIC: Self;
    const COLORS: Self;
    const SRLGS: Self;
    const TE_LINK: Self;
    const ALSO_IN: Self;
}

/// Declares the keys of such a map. The attributes take the place of `..`.
macro_rules! keys_with_attributes {
    ($name:ident { $($before:ident = $word:literal,)* .. $(, $after:ident = $later:literal)* $(,)? }) => {
        choice! {
            $name {
                $($before = $word,)*
                Metric = "metric",
                Bandwidth = "bandwidth",
                Capacity = "capacity",
                Delay = "delay",
                IgpMetric = "igp_metric",
                Colors = "colors",
                Srlgs = "srlgs",
                TeLink = "te_link",
                AlsoIn = "also_in",
                $($after = $later,)*
            }
        }

        impl AttributeKeys for $name {
            const METRIC: Self = Self::Metric;
            const BANDWIDTH: Self = Self::Bandwidth;
            const CAPACITY: Self = Self::Capacity;
            const DELAY: Self = Self::Delay;
            const IGP_METRIC: Self = Self::IgpMetric;
            const COLORS: Self = Self::Colors;
            const SRLGS: Self = Self::Srlgs;
            const TE_LINK: Self = Self::TeLink;
            const ALSO_IN: Self = Self::AlsoIn;
        }
    };
}

keys_with_attributes! {
    LinkKey {
        From = "from",
        To = "to",
        ..,
        Id = "id",
        Oneway = "oneway",
        Reverse = "reverse",
        FromAddress = "from_address",
        ToAddress = "to_address",
        AdjSid = "adj_sid",
    }
}

keys_with_attributes! {
    DefaultsKey { .., Oneway = "oneway" }
}

keys_with_attributes! {
    ReverseKey { .., AdjSid = "adj_sid" }
}

keys_with_attributes! {
    LanKey { Id = "id", Members = "members", .. }
}

keys_with_attributes! {
    MemberKey { Node = "node", .., Address = "address", AdjSid = "adj_sid" }
}

choice! {
    /// `parent` takes some of these.
    PceKey {
        Id = "id",
        Domains = "domains",
        Address = "address",
        At = "at",
        Up = "up",
        Silent = "silent",
        Processing = "processing",
        Procedures = "procedures",
        Confidential = "confidential",
        DataStructures = "data_structures",
        Ivspt = "ivspt",
        Sessions = "sessions",
        Refuses = "refuses",
    }
}

impl PceKey {
    pub fn suits_parent(self) -> bool {
        use PceKey::{Address, At, Id, Procedures, Processing, Silent, Up};
        matches!(self, Id | Address | At | Up | Silent | Processing | Procedures)
    }
}

choice! {
    StructureKey {
        Object = "object",
        Supported = "supported",
        Allowed = "allowed",
        Default = "default",
        Advertise = "advertise",
        Disclose = "disclose",
        /// A list of further policies, each for the `peers` that it names.
        PerPeer = "per_peer",
        Peers = "peers",
    }
}
