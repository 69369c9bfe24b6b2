//! The kinds of value that a request's keys take: how each is read, described and written.

use serde_json::{Value as Json, json};

use super::reoptimize::ReoptimizeSpec;
use crate::input::Invalid;
use crate::input::scalar::{
    parse_bandwidth, parse_bool, parse_choice, parse_count, parse_demand, parse_duration,
    parse_positive, parse_structure, parse_whole,
};
use crate::model::{Bandwidth, Choice, Cost, Count, DataStructure, DiversityKind, Micros};

/// How the values of a key are laid out in a file, a cell or a flag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Single,
    /// True or false. Its flag alone means true.
    Switch,
    /// A number. Programs write NaN for one that is missing.
    Quantity,
    /// A quantity that infinity also leaves unset.
    Limit,
    /// A list of nodes or links, whose names often hold commas.
    Names,
    /// The same for the nodes at which a path starts or ends.
    EndPoints,
    /// A list that also splits on commas.
    Words,
}

impl Shape {
    pub fn is_list(self) -> bool {
        matches!(self, Self::Names | Self::EndPoints | Self::Words)
    }

    pub fn is_quantity(self) -> bool {
        matches!(self, Self::Quantity | Self::Limit)
    }
}

/// What can be said of a kind without knowing its type.
pub struct Form {
    pub shape: Shape,
    /// Whether a CSV heading may give the unit of its bare numbers.
    pub has_unit: bool,
    /// Every value, if it is a keyword.
    pub keywords: Option<fn() -> Vec<&'static str>>,
    pub schema: fn() -> Json,
}

/// Files are often written by programs, so they may hold values that a flag refuses.
#[derive(Clone, Copy)]
pub enum Origin {
    File,
    Flag,
}

type Parser<T> = fn(&str) -> Result<T, Invalid>;

/// `T` is the value, or one item of a list.
pub struct Kind<T> {
    pub form: Form,
    parse_flag: Parser<T>,
    parse_in_file: Parser<T>,
}

impl<T> Kind<T> {
    const fn new(shape: Shape, parse: Parser<T>, schema: fn() -> Json) -> Self {
        let form = Form { shape, has_unit: false, keywords: None, schema };
        Self { form, parse_flag: parse, parse_in_file: parse }
    }

    const fn with_unit(mut self) -> Self {
        self.form.has_unit = true;
        self
    }

    pub fn parse(&self, text: &str, origin: Origin) -> Result<T, Invalid> {
        match origin {
            Origin::File => (self.parse_in_file)(text),
            Origin::Flag => (self.parse_flag)(text),
        }
    }
}

/// A reference to one of the definitions in `topology/schema.json`.
fn defined(name: &str) -> Json {
    json!({"$ref": format!("#/definitions/{name}")})
}

fn whole(least: u32, most: u32) -> Json {
    json!({"type": "integer", "minimum": least, "maximum": most})
}

fn keywords<C: Choice>() -> Vec<&'static str> {
    C::ALL.iter().map(|choice| choice.keyword()).collect()
}

const fn names(shape: Shape) -> Kind<String> {
    Kind::new(shape, |text| Ok(text.to_owned()), || defined("names"))
}

pub const fn keyword<C: Choice>() -> Kind<C> {
    let mut kind = Kind::new(Shape::Single, parse_choice, || json!({"enum": keywords::<C>()}));
    kind.form.keywords = Some(keywords::<C>);
    kind
}

pub const TEXT: Kind<String> = Kind::new(Shape::Single, |it| Ok(it.to_owned()), || defined("name"));
pub const END_POINTS: Kind<String> = names(Shape::EndPoints);
pub const NAMES: Kind<String> = names(Shape::Names);
pub const WORDS: Kind<String> = names(Shape::Words);
pub const SRLGS: Kind<u32> = Kind::new(Shape::Words, parse_whole, || defined("srlgs"));
pub const SWITCH: Kind<bool> = Kind::new(Shape::Switch, parse_bool, || json!({"type": "boolean"}));
pub const HOPS: Kind<u32> = Kind::new(Shape::Limit, parse_whole, || whole(0, u32::MAX));
/// A router that can push no label cannot start a path.
pub const LABELS: Kind<u32> = Kind::new(Shape::Limit, parse_positive, || whole(1, u32::MAX));
pub const COST: Kind<Cost> =
    Kind::new(Shape::Limit, parse_whole, || json!({"type": "integer", "minimum": 0}));
pub const DELAY: Kind<Micros> =
    Kind::new(Shape::Limit, parse_duration, || defined("time")).with_unit();
pub const BANDWIDTH: Kind<Bandwidth> = Kind {
    parse_in_file: parse_demand,
    ..Kind::new(Shape::Quantity, parse_bandwidth, || defined("bandwidth")).with_unit()
};
pub const COUNT: Kind<Count> = Kind::new(Shape::Quantity, parse_count, || defined("count"));
pub const STRUCTURE: Kind<DataStructure> =
    Kind::new(Shape::Single, parse_structure, || defined("structure_or_code"));
pub const DIVERSITIES: Kind<DiversityKind> = {
    let mut kind = keyword();
    kind.form.shape = Shape::Words;
    kind.form.schema = || defined("diversities");
    kind
};
pub const PRESENT_LSP: Kind<ReoptimizeSpec> =
    Kind::new(Shape::Single, ReoptimizeSpec::parse, || defined("reoptimize"));

/// Where a request keeps the value of one key.
pub trait Field: Clone {
    type Item;

    /// Sets the value, or adds to the list.
    fn add(&mut self, item: Self::Item);

    /// Empty if the key was not given.
    fn items(&self) -> &[Self::Item];

    fn overridden_by(self, flag: &Self) -> Self {
        if flag.items().is_empty() { self } else { flag.clone() }
    }
}

impl<T: Clone> Field for Option<T> {
    type Item = T;

    fn add(&mut self, item: T) {
        *self = Some(item);
    }

    fn items(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T: Clone> Field for Vec<T> {
    type Item = T;

    fn add(&mut self, item: T) {
        self.push(item);
    }

    fn items(&self) -> &[T] {
        self
    }
}

impl Field for ReoptimizeSpec {
    type Item = Self;

    fn add(&mut self, item: Self) {
        *self = item;
    }

    fn items(&self) -> &[Self] {
        if *self == Self::default() { &[] } else { std::slice::from_ref(self) }
    }

    /// Each part has a flag of its own, and so is overridden on its own.
    fn overridden_by(self, flag: &Self) -> Self {
        let links = self.links.overridden_by(&flag.links);
        Self { links, bandwidth: flag.bandwidth.or(self.bandwidth) }
    }
}
