//! The keys of each map in a topology file.

use crate::model::choice;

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
        /// For editors; its value is not used.
        Schema = "$schema",
    }
}

choice! {
    TimingKey { Latency = "latency", Processing = "processing", Timeout = "timeout" }
}

choice! {
    DomainKey {
        Id = "id",
        Asn = "asn",
        Area = "area",
        Nodes = "nodes",
        Links = "links",
        MetricScale = "metric_scale",
        ColorMap = "color_map",
        PerDomainOnly = "per_domain_only",
        ExcludeBoundary = "exclude_boundary",
    }
}

choice! {
    NodeKey { Id = "id", RouterId = "router_id", Lat = "lat", Lon = "lon" }
}

choice! {
    /// `defaults` and `reverse` take some of these.
    LinkKey {
        From = "from",
        To = "to",
        Metric = "metric",
        Bandwidth = "bandwidth",
        Delay = "delay",
        IgpMetric = "igp_metric",
        Colors = "colors",
        Srlgs = "srlgs",
        Id = "id",
        Oneway = "oneway",
        Reverse = "reverse",
        FromAddress = "from_address",
        ToAddress = "to_address",
    }
}

impl LinkKey {
    /// Whether each direction of a link has its own value.
    pub fn is_directional(self) -> bool {
        use LinkKey::*;
        matches!(self, Metric | IgpMetric | Bandwidth | Delay | Colors | Srlgs)
    }

    pub fn has_default(self) -> bool {
        self.is_directional() || self == Self::Oneway
    }
}

choice! {
    /// `parent` takes some of these.
    PceKey {
        Id = "id",
        Domains = "domains",
        Address = "address",
        Up = "up",
        Silent = "silent",
        Processing = "processing",
        Procedures = "procedures",
        Confidential = "confidential",
        DataStructures = "data_structures",
        Sessions = "sessions",
        Refuses = "refuses",
    }
}

impl PceKey {
    pub fn suits_parent(self) -> bool {
        use PceKey::*;
        matches!(self, Id | Address | Up | Silent | Processing | Procedures)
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
    }
}
