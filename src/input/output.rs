//! The values of a topology file, before they are spelt as YAML or JSON.

use std::borrow::Cow;
use std::net::IpAddr;

use crate::model::{Bandwidth, Choice, Count, DataStructure, Latency, Micros, MplsLabel, Srgb};

#[derive(Debug, Clone, PartialEq)]
pub enum Output<'a> {
    Text(Cow<'a, str>),
    Whole(u64),
    Degrees(f64),
    Bool(bool),
    Address(IpAddr),
    Bandwidth(Bandwidth),
    Duration(Micros),
    List(Vec<Output<'a>>),
    Map(Entries<'a>),
}

/// The keys and values of a map, in the order in which they are written.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Entries<'a>(pub Vec<(Cow<'a, str>, Output<'a>)>);

impl<'a> Output<'a> {
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<'a> Entries<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn put(&mut self, key: impl Choice, value: impl Into<Output<'a>>) {
        self.0.push((key.keyword().into(), value.into()));
    }

    pub fn put_some(&mut self, key: impl Choice, value: Option<impl Into<Output<'a>>>) {
        if let Some(value) = value {
            self.put(key, value);
        }
    }

    /// Leaves the key out if it has the value that it would get anyway.
    pub fn put_unless<T: Into<Output<'a>> + PartialEq>(
        &mut self,
        key: impl Choice,
        value: T,
        usual: T,
    ) {
        if value != usual {
            self.put(key, value);
        }
    }

    /// Leaves the key out if the list is empty.
    pub fn put_list(
        &mut self,
        key: impl Choice,
        items: impl IntoIterator<Item = impl Into<Output<'a>>>,
    ) {
        self.put_unless(key, Output::list(items), Output::List(Vec::new()));
    }

    /// Leaves the key out if the map is empty.
    pub fn put_map(&mut self, key: impl Choice, map: Self) {
        self.put_unless(key, map, Self::default());
    }
}

macro_rules! output_from {
    ($($source:ty => $variant:ident),+ $(,)?) => {$(
        impl<'a> From<$source> for Output<'a> {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+};
}

output_from! {
    &'a str => Text,
    &'a String => Text,
    String => Text,
    u32 => Whole,
    u64 => Whole,
    f64 => Degrees,
    bool => Bool,
    IpAddr => Address,
    Bandwidth => Bandwidth,
    Micros => Duration,
    Entries<'a> => Map,
}

impl<C: Choice> From<C> for Output<'_> {
    fn from(choice: C) -> Self {
        choice.keyword().into()
    }
}

impl From<Count> for Output<'_> {
    fn from(count: Count) -> Self {
        match count {
            Count::Cheapest(k) => k.into(),
            Count::EqualCost => "ecmp".into(),
        }
    }
}

impl From<Latency> for Output<'_> {
    fn from(latency: Latency) -> Self {
        match latency {
            Latency::Fixed(time) => time.into(),
            Latency::Delay => Latency::DELAY.into(),
        }
    }
}

impl From<MplsLabel> for Output<'_> {
    fn from(label: MplsLabel) -> Self {
        label.0.into()
    }
}

impl From<Srgb> for Output<'_> {
    fn from(srgb: Srgb) -> Self {
        if srgb == Srgb::starting_at(srgb.first) {
            srgb.first.into()
        } else {
            Self::list([srgb.first, srgb.last])
        }
    }
}

/// A data structure is written by name, or by its code if it has no name.
impl From<DataStructure> for Output<'_> {
    fn from(structure: DataStructure) -> Self {
        structure.name().map_or(Self::Whole(structure.0.into()), Self::from)
    }
}
