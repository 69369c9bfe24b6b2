//! Parsers for the values of flags.

use std::ffi::OsStr;

use clap::Arg;
use clap::builder::{PossibleValue, TypedValueParser};

use crate::input::parse_choice;
use crate::model::Choice;

/// A parser that tells help and completions which keywords it takes, if it takes any.
#[derive(Clone)]
pub struct WithKeywords<P> {
    pub parser: P,
    pub keywords: Vec<&'static str>,
}

/// Parses a keyword in any letter case.
pub fn keyword<C: Choice + Send + Sync>() -> impl TypedValueParser<Value = C> {
    WithKeywords { parser: parse_choice::<C>, keywords: C::keywords() }
}

impl<P: TypedValueParser> TypedValueParser for WithKeywords<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        self.parser.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let values = self.keywords.iter().map(PossibleValue::new);
        if self.keywords.is_empty() { None } else { Some(Box::new(values)) }
    }
}
