//! The keys of a request.

use crate::model::choice;

choice! {
    RequestKey {
        Name = "name",
        From = "from",
        To = "to",
        Bandwidth = "bandwidth",
        Domains = "domains",
        Sequence = "sequence",
        Metric = "metric",
        IncludeAny = "include_any",
        IncludeAll = "include_all",
        ExcludeAny = "exclude_any",
        ExcludeNodes = "exclude_nodes",
        ExcludeLinks = "exclude_links",
        ExcludeSrlgs = "exclude_srlgs",
        ExcludeDomains = "exclude_domains",
        Via = "via",
        MaxCost = "max_cost",
        MaxHops = "max_hops",
        MaxDelay = "max_delay",
        Bidirectional = "bidirectional",
        K = "k",
        Diverse = "diverse",
        DiverseFrom = "diverse_from",
        Leaves = "leaves",
        Objective = "objective",
        Reoptimize = "reoptimize",
        Ds = "ds",
        DsRequired = "ds_required",
        SupplyDs = "supply_ds",
        Sr = "sr",
        Msd = "msd",
    }
}

impl RequestKey {
    pub fn is_endpoint(self) -> bool {
        matches!(self, Self::From | Self::To | Self::Leaves)
    }

    pub fn is_list(self) -> bool {
        self.is_endpoint()
            || self.splits_on_commas()
            || matches!(
                self,
                Self::Via | Self::ExcludeNodes | Self::ExcludeLinks | Self::DiverseFrom
            )
    }

    /// Lists of anything but nodes and links, whose names often hold commas.
    pub fn splits_on_commas(self) -> bool {
        matches!(
            self,
            Self::Domains
                | Self::ExcludeDomains
                | Self::IncludeAny
                | Self::IncludeAll
                | Self::ExcludeAny
                | Self::ExcludeSrlgs
                | Self::Diverse
        )
    }

    pub fn is_quantity(self) -> bool {
        matches!(
            self,
            Self::Bandwidth | Self::MaxCost | Self::MaxHops | Self::MaxDelay | Self::K | Self::Msd
        )
    }
}

choice! {
    ReoptimizeKey { Links = "links", Bandwidth = "bandwidth" }
}
