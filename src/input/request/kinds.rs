//! The kinds of value that a request's keys take: how each is read and described.

use super::reoptimize::ReoptimizeSpec;
use crate::input::Invalid;
use crate::input::scalar::{
    parse_bool, parse_choice, parse_count, parse_demand, parse_duration, parse_positive,
    parse_structure, parse_whole,
};
use crate::model::{
    Bandwidth, Choice, Cost, Count, DataStructure, DiversityKind, Metric, Micros, Objective,
    SequenceSearch,
};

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
    /// Its name among the definitions of `topology/schema.json`.
    pub schema: &'static str,
    /// Every value if it is a keyword, and otherwise none.
    pub keywords: fn() -> Vec<&'static str>,
}

/// `T` is the value, or one item of a list.
pub struct Kind<T> {
    pub form: Form,
    pub parse: fn(&str) -> Result<T, Invalid>,
}

const fn kind<T>(
    shape: Shape,
    parse: fn(&str) -> Result<T, Invalid>,
    schema: &'static str,
) -> Kind<T> {
    Kind { form: Form { shape, schema, keywords: Vec::new }, parse }
}

const fn keyword<C: Choice>(shape: Shape, schema: &'static str) -> Kind<C> {
    Kind { form: Form { shape, schema, keywords: C::keywords }, parse: parse_choice }
}

fn parse_text(text: &str) -> Result<String, Invalid> {
    Ok(text.to_owned())
}

pub const TEXT: Kind<String> = kind(Shape::Single, parse_text, "name");
pub const END_POINTS: Kind<String> = kind(Shape::EndPoints, parse_text, "names");
pub const NAMES: Kind<String> = kind(Shape::Names, parse_text, "names");
pub const WORDS: Kind<String> = kind(Shape::Words, parse_text, "names");
pub const SRLGS: Kind<u32> = kind(Shape::Words, parse_whole, "srlgs");
pub const SWITCH: Kind<bool> = kind(Shape::Switch, parse_bool, "switch");
pub const BANDWIDTH: Kind<Bandwidth> = kind(Shape::Quantity, parse_demand, "bandwidth");
pub const COUNT: Kind<Count> = kind(Shape::Quantity, parse_count, "count");
pub const COST: Kind<Cost> = kind(Shape::Limit, parse_whole, "cost");
pub const HOPS: Kind<u32> = kind(Shape::Limit, parse_whole, "hops");
pub const DELAY: Kind<Micros> = kind(Shape::Limit, parse_duration, "time");
/// A router that can push no label cannot start a path.
pub const LABELS: Kind<u32> = kind(Shape::Limit, parse_positive, "label_count");
pub const STRUCTURE: Kind<DataStructure> = kind(Shape::Single, parse_structure, "any_structure");
pub const LSP: Kind<ReoptimizeSpec> = kind(Shape::Single, ReoptimizeSpec::parse, "reoptimize");
pub const METRIC: Kind<Metric> = keyword(Shape::Single, "metric");
pub const OBJECTIVE: Kind<Objective> = keyword(Shape::Single, "objective");
pub const SEQUENCE: Kind<SequenceSearch> = keyword(Shape::Single, "sequence");
pub const DIVERSITIES: Kind<DiversityKind> = keyword(Shape::Words, "diversities");
