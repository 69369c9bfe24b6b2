//! Parsers for the values of flags.

use std::ffi::OsStr;

use anyhow::ensure;
use clap::Arg;
use clap::builder::{PossibleValue, TypedValueParser};

use crate::input::parse_choice;
use crate::model::Choice;

const MOST_VALUES: usize = 200;

/// The values of a list such as `1,5..8`, in which a range stands for each whole number in it.
pub fn values_and_ranges(list: &str) -> anyhow::Result<Vec<String>> {
    let mut values = Vec::new();
    for item in list.split(',').map(str::trim) {
        ensure!(!item.is_empty(), "a value is missing");
        let range = item.split_once("..").and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        match range {
            Some((first, last)) => {
                ensure!(first <= last, "{item} counts down; put the smaller number first");
                values.extend((first..=last).take(MOST_VALUES + 1).map(|it: u64| it.to_string()));
            }
            None => values.push(item.to_owned()),
        }
        ensure!(values.len() <= MOST_VALUES, "a run takes at most {MOST_VALUES} values");
    }
    Ok(values)
}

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
