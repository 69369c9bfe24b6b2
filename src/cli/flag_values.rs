//! Parsers for the values of flags.

use std::ffi::OsStr;
use std::marker::PhantomData;

use clap::Arg;
use clap::builder::{PossibleValue, TypedValueParser};

use crate::input::parse_choice;
use crate::model::Choice;

/// Parses a keyword in any letter case, and tells help and completions which there are.
#[derive(Clone)]
pub struct Keyword<C>(PhantomData<C>);

pub fn keyword<C>() -> Keyword<C> {
    Keyword(PhantomData)
}

impl<C: Choice + Send + Sync> TypedValueParser for Keyword<C> {
    type Value = C;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<C, clap::Error> {
        parse_choice::<C>.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(C::ALL.iter().map(|choice| PossibleValue::new(choice.keyword()))))
    }
}
