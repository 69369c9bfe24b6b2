//! The columns of a table of links: a list of peerings, or an edge list.

use crate::input::csv::{Delimiter, Heading};
use crate::input::{parse_bandwidth, parse_duration};
use crate::model::choice;

choice! {
    /// In the order that a list of peerings without a header has them.
    LinkColumn { From = "from", To = "to", Metric = "metric", Bandwidth = "bandwidth", Delay = "delay" }
}

impl Heading for LinkColumn {
    const FROM: Self = Self::From;
    const TO: Self = Self::To;
    const DELIMITERS: &[Delimiter] = &[
        Delimiter::Spaces,
        Delimiter::Bar,
        Delimiter::Tab,
        Delimiter::Semicolon,
        Delimiter::Comma,
    ];

    fn synonyms(self) -> &'static [&'static str] {
        match self {
            Self::From | Self::To => &[],
            Self::Metric => &["te_metric", "weight", "cost"],
            Self::Bandwidth => &["capacity", "bw", "speed"],
            Self::Delay => &["latency"],
        }
    }

    fn is_endpoint(self) -> bool {
        matches!(self, Self::From | Self::To)
    }

    fn is_quantity(self) -> bool {
        !self.is_endpoint()
    }

    fn has_unit(self, unit: &str) -> bool {
        match self {
            Self::Bandwidth => parse_bandwidth(&format!("0 {unit}")).is_ok(),
            Self::Delay => parse_duration(&format!("0 {unit}")).is_ok(),
            Self::From | Self::To | Self::Metric => false,
        }
    }
}
