//! Every key of a request as a flag.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};

use crate::input::{Origin, RequestKey, RequestSpec, Section, Shape, parse_bandwidth};
use crate::model::Choice;

const HELD_LINKS: &str = "reoptimize-links";
const HELD_BANDWIDTH: &str = "reoptimize-bandwidth";

#[derive(Debug, Clone)]
pub struct RequestFlags {
    /// The keys that were given: a request of their own, or what overrides other requests.
    pub spec: RequestSpec,
}

/// In the order of `--help`. `--sequence` passes over the requests that have `domains`, so it is a
/// setting of the run and overrides no key.
fn keys_with_flags() -> Vec<RequestKey> {
    let mut keys = RequestKey::ALL.to_vec();
    keys.retain(|&key| key != RequestKey::Sequence);
    keys.sort_by_key(|key| key.definition().section);
    keys
}

fn heading(section: Section) -> &'static str {
    match section {
        Section::Request => {
            "Request (a flag overrides that key of every request; repeat it for a list)"
        }
        Section::Constraints => "Constraints",
        Section::SeveralPaths => "Several paths",
        Section::SegmentRouting => "Segment routing",
        Section::DataStructures => "Data structures",
    }
}

fn flag(key: RequestKey) -> Arg {
    let definition = key.definition();
    let flag = Arg::new(key.keyword())
        .long(key.keyword().replace('_', "-"))
        .short((key == RequestKey::K).then_some('k'))
        .aliases(definition.aliases)
        .value_name(definition.value_name)
        .value_parser(ValueOf(key))
        .hide_possible_values(true)
        .help(definition.help)
        .help_heading(heading(definition.section));
    match key.shape() {
        Shape::Single | Shape::Quantity | Shape::Limit => flag,
        Shape::Switch => flag.num_args(0..=1).require_equals(true).default_missing_value("true"),
        Shape::Names | Shape::EndPoints => flag.action(ArgAction::Append),
        Shape::Words => flag.action(ArgAction::Append).value_delimiter(','),
    }
}

/// Checks a value while clap can still name its flag, and tells completions the keywords.
#[derive(Clone)]
struct ValueOf(RequestKey);

impl TypedValueParser for ValueOf {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, Error> {
        let key = self.0;
        let check = move |text: &str| {
            // `--domains "A, B"` is as good as `--domains A,B`.
            let text = if key.shape() == Shape::Words { text.trim() } else { text };
            RequestSpec::default().add(key, text, Origin::Flag).map(|()| text.to_owned())
        };
        check.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let keywords = (self.0.definition().form.keywords?)();
        Some(Box::new(keywords.into_iter().map(PossibleValue::new)))
    }
}

impl Args for RequestFlags {
    fn augment_args(command: Command) -> Command {
        let part_of_reoptimize = |name| {
            let flag = Arg::new(name).long(name).conflicts_with(RequestKey::Reoptimize.keyword());
            flag.help_heading(heading(Section::Request))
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
        command.args(keys_with_flags().into_iter().map(flag)).args([links, bandwidth])
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for RequestFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let texts = |id| matches.get_many::<String>(id).into_iter().flatten();
        let mut spec = RequestSpec::default();
        spec.reoptimize.links = texts(HELD_LINKS).cloned().collect();
        spec.reoptimize.bandwidth = matches.get_one(HELD_BANDWIDTH).copied();
        for key in keys_with_flags() {
            let added = texts(key.keyword()).try_for_each(|text| spec.add(key, text, Origin::Flag));
            added.map_err(|cause| Error::raw(ErrorKind::ValueValidation, cause))?;
        }
        spec.sr = spec.sr.or(spec.msd.map(|_| true));
        Ok(Self { spec })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
