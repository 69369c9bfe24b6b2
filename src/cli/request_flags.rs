//! Every key of a request as a flag.

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};

use super::flag_values::WithKeywords;
use crate::input::{Invalid, ReoptimizeSpec, RequestKey, RequestSpec, Shape, parse_bandwidth};
use crate::model::Choice;

const HELD_LINKS: &str = "reoptimize-links";
const HELD_BANDWIDTH: &str = "reoptimize-bandwidth";

/// `--sequence` passes over the requests that have `domains`, so it is a setting of the run and
/// overrides no key.
fn keys_with_flags() -> impl Iterator<Item = RequestKey> {
    RequestKey::ALL.iter().copied().filter(|&key| key != RequestKey::Sequence)
}

/// Checks a value while clap can still name its flag.
fn checked(key: RequestKey, text: &str) -> Result<String, Invalid> {
    // A file may hold a fraction of a bit/s, but one that is typed is more likely to lack its unit.
    if key == RequestKey::Bandwidth {
        parse_bandwidth(text)?;
    }
    // `--domains "A, B"` is as good as `--domains A,B`.
    let text = if key.shape() == Shape::Words { text.trim() } else { text };
    RequestSpec::default().add(key, text).map(|()| text.to_owned())
}

fn flag(key: RequestKey) -> Arg {
    let definition = key.definition();
    let parser = move |text: &str| checked(key, text);
    let flag = Arg::new(key.keyword())
        .long(key.keyword().replace('_', "-"))
        .short((key == RequestKey::K).then_some('k'))
        .aliases(definition.aliases)
        .value_name(definition.value_name)
        .value_parser(WithKeywords { parser, keywords: (definition.form.keywords)() })
        .hide_possible_values(true)
        .help(definition.help)
        .help_heading(definition.heading);
    match key.shape() {
        _ if key == RequestKey::Reoptimize => flag.num_args(0..=1).default_missing_value("true"),
        Shape::Single | Shape::Quantity | Shape::Limit => flag,
        Shape::Switch => flag.num_args(0..=1).require_equals(true).default_missing_value("true"),
        Shape::Names | Shape::EndPoints => flag.action(ArgAction::Append),
        Shape::Words => flag.action(ArgAction::Append).value_delimiter(','),
    }
}

impl Args for RequestSpec {
    fn augment_args(command: Command) -> Command {
        let part_of_reoptimize = |name| {
            let flag = Arg::new(name).long(name).conflicts_with(RequestKey::Reoptimize.keyword());
            flag.help_heading(RequestKey::Reoptimize.definition().heading)
        };
        let links = part_of_reoptimize(HELD_LINKS)
            .alias("reoptimize-link")
            .value_name("LINK")
            .action(ArgAction::Append)
            .help("The same link by link, in order from the source");
        let bandwidth = part_of_reoptimize(HELD_BANDWIDTH)
            .value_name("RATE")
            .value_parser(parse_bandwidth)
            .help("What the LSP holds now [default: the bandwidth asked for]");
        command.args(keys_with_flags().map(flag)).args([links, bandwidth])
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for RequestSpec {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let texts = |id| matches.get_many::<String>(id).into_iter().flatten();
        let lsp = ReoptimizeSpec {
            links: texts(HELD_LINKS).cloned().collect(),
            bandwidth: matches.get_one(HELD_BANDWIDTH).copied(),
            is_by_name: false,
        };
        let reoptimize = Some(lsp).filter(|lsp| *lsp != ReoptimizeSpec::default());
        let mut spec = Self { reoptimize, ..Self::default() };
        for key in keys_with_flags() {
            let added = texts(key.keyword()).try_for_each(|text| spec.add(key, text));
            added.map_err(|cause| Error::raw(ErrorKind::ValueValidation, cause))?;
        }
        spec.sr = spec.sr.or(spec.msd.map(|_| true));
        Ok(spec)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|spec| *self = spec)
    }
}
