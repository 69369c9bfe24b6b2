//! The value of `reoptimize`, which is a map with keys of its own.

use crate::input::document::{Document, Misread, Value};
use crate::input::output::{Entries, Output};
use crate::input::scalar::{parse_bool, parse_demand};
use crate::input::{Invalid, invalid};
use crate::model::{Bandwidth, choice};

choice! {
    ReoptimizeKey { Links = "links", Bandwidth = "bandwidth" }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReoptimizeSpec {
    pub links: Vec<String>,
    /// `None` takes the request's own.
    pub bandwidth: Option<Bandwidth>,
    /// Whether it was written as `true`, which means the saved LSP of the request's name.
    pub is_by_name: bool,
}

impl ReoptimizeSpec {
    pub(super) fn read(map: Value) -> Result<Self, Misread> {
        let fields = map.fields::<ReoptimizeKey>("`reoptimize`")?;
        let links = fields.parse_list(ReoptimizeKey::Links, |link| Ok(link.to_owned()))?;
        let bandwidth = fields.parse(ReoptimizeKey::Bandwidth, parse_demand)?;
        Ok(Self { links: links.unwrap_or_default(), bandwidth, is_by_name: false })
    }

    /// `true`, or `{links: [S-A, A-T], bandwidth: 1G}` in YAML or JSON.
    pub(super) fn parse(text: &str) -> Result<Self, Invalid> {
        if parse_bool(text) == Ok(true) {
            return Ok(Self { is_by_name: true, ..Self::default() });
        }
        if !text.trim_start().starts_with('{') {
            return Err(invalid!(
                "expected true, or a map such as {{links: [S-A, A-T], bandwidth: 1G}}"
            ));
        }
        let spec = Document::parse(text).and_then(|document| Self::read(document.root()));
        spec.map_err(|misread| misread.cause)
    }
}

impl From<ReoptimizeSpec> for Output<'_> {
    fn from(ReoptimizeSpec { links, bandwidth, is_by_name }: ReoptimizeSpec) -> Self {
        if is_by_name && links.is_empty() {
            return true.into();
        }
        let mut entries = Entries::default();
        entries.put_list(ReoptimizeKey::Links, links);
        entries.put_some(ReoptimizeKey::Bandwidth, bandwidth);
        entries.into()
    }
}
