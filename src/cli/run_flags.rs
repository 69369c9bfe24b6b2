//! The flags that choose a procedure's variant, and those that change the PCEs for one run.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args};

use crate::input::{Invalid, Names, parse_choice, parse_duration, parse_whole};
use crate::model::*;
use crate::pcep::CodePoints;

const PROCEDURE: &str = "Procedure";
const FAULTS: &str = "Timing and faults (PCE is a PCE's name, or that of a domain it serves)";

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

pub fn parse_positive<T: crate::input::Whole + Default + PartialEq>(
    text: &str,
) -> Result<T, Invalid> {
    let number = parse_whole(text)?;
    if number == T::default() { Err(Invalid("it must be at least 1".into())) } else { Ok(number) }
}

#[derive(Debug, Args)]
#[command(next_help_heading = PROCEDURE)]
pub struct ProcedureFlags {
    /// Without `domains`: take the parent's first sequence that has a path (default), or the best of all
    #[arg(long, value_name = "WHICH", value_parser = keyword::<SequenceSearch>())]
    sequence: Option<SequenceSearch>,
    /// Give up after this many domain sequences [default: 1000]
    #[arg(long, value_name = "N", value_parser = parse_positive::<u32>)]
    max_sequences: Option<u32>,
    /// DRPC: who joins the trees: middle (default), a domain, a PCE, or dynamic (where they meet)
    #[arg(long, value_name = "WHERE")]
    stitch: Option<String>,
    /// DRPC: who picks the path from the VSPG [default: stitcher]
    #[arg(long, value_name = "WHO", value_parser = keyword::<Selector>())]
    select: Option<Selector>,
    /// DRPC: how the destination PCE is started [default: relay]
    #[arg(long, value_name = "HOW", value_parser = keyword::<Trigger>())]
    trigger: Option<Trigger>,
    /// FSPC: expand all of a domain's candidates before moving on
    #[arg(long)]
    expand_domain: bool,
    /// Bidirectional BRPC: carry reverse links in the VSPT (method 1, default) or apart (method 2)
    #[arg(long, value_name = "HOW", value_parser = keyword::<ReverseLinks>())]
    reverse_links: Option<ReverseLinks>,
    /// Resolve path keys and loose hops by asking their PCEs
    #[arg(long)]
    expand_keys: bool,
    /// Steps that one PCE may spend on a search that can blow up [default: 10000000]
    #[arg(long, value_name = "N", value_parser = parse_positive::<u64>)]
    work_limit: Option<u64>,
    /// The numbers of the drafts' extensions: as drafted, or colliding with nothing
    #[arg(long, value_name = "SET", value_parser = keyword::<CodePoints>(), default_value = "draft")]
    pub codepoints: CodePoints,
}

#[derive(Debug, Args)]
#[command(next_help_heading = FAULTS)]
pub struct FaultFlags {
    /// How long a message travels: 100us, 5ms
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    latency: Option<Micros>,
    /// How long a PCE computes, unless it states its own time
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    processing: Option<Micros>,
    /// How long a silent peer is waited for
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Micros>,
    /// No session with this PCE comes up
    #[arg(long, value_name = "PCE")]
    down: Vec<String>,
    /// This PCE never answers
    #[arg(long, value_name = "PCE")]
    silent: Vec<String>,
    /// This PCE knows the procedure, but does not support it
    #[arg(long, value_name = "PCE")]
    unsupported: Vec<String>,
    /// This PCE does not know the procedure
    #[arg(long, value_name = "PCE")]
    unrecognized: Vec<String>,
    /// This PCE hides its inner hops; HOW is path-key (default), loose or none
    #[arg(long, value_name = "PCE[=HOW]")]
    confidential: Vec<String>,
}

impl ProcedureFlags {
    pub fn settings(&self, network: &Network, names: &Names) -> Result<Settings> {
        let default = Settings::default();
        let stitch = self.stitch.as_deref().map(|text| stitcher(text, network, names));
        Ok(Settings {
            sequence_search: self.sequence.unwrap_or(default.sequence_search),
            max_sequences: self.max_sequences.unwrap_or(default.max_sequences),
            stitch: stitch.transpose().context("--stitch")?.unwrap_or(default.stitch),
            selector: self.select.unwrap_or(default.selector),
            trigger: self.trigger.unwrap_or(default.trigger),
            expand_domain: self.expand_domain,
            reverse_links: self.reverse_links.unwrap_or(default.reverse_links),
            expand_keys: self.expand_keys,
            work_limit: self.work_limit.unwrap_or(default.work_limit),
        })
    }
}

fn stitcher(text: &str, network: &Network, names: &Names) -> Result<Stitch> {
    if text.eq_ignore_ascii_case("middle") {
        return Ok(Stitch::Middle);
    } else if text.eq_ignore_ascii_case("dynamic") {
        return Ok(Stitch::Dynamic);
    } else if let Ok(domain) = names.domain(network, text) {
        return Ok(Stitch::Domain(domain));
    }
    match names.speaker(network, text) {
        Ok(Speaker::Pce(pce)) => Ok(Stitch::Pce(pce)),
        Ok(_) => bail!("the parent sees no tree, so it cannot stitch; name a domain or its PCE"),
        Err(unknown) => bail!("{unknown} (`middle` and `dynamic` also work)"),
    }
}

impl FaultFlags {
    /// Changes `network` as the flags say, for a run of `procedures`.
    pub fn apply(
        &self,
        network: &mut Network,
        names: &Names,
        procedures: &[Procedure],
    ) -> Result<()> {
        let timing = &mut network.timing;
        timing.latency = self.latency.unwrap_or(timing.latency);
        timing.processing = self.processing.unwrap_or(timing.processing);
        timing.timeout = self.timeout.unwrap_or(timing.timeout);
        if self.timeout == Some(Micros::ZERO) {
            bail!("--timeout must be longer than 0");
        }
        let healths =
            [("--silent", &self.silent, Health::Silent), ("--down", &self.down, Health::Down)];
        for (flag, texts, health) in healths {
            for text in texts {
                config(network, names, text).context(flag)?.health = health;
            }
        }
        let supports = [
            ("--unsupported", &self.unsupported, Support::Unsupported),
            ("--unrecognized", &self.unrecognized, Support::Unrecognized),
        ];
        for (flag, texts, support) in supports {
            for text in texts {
                let overrides = procedures.iter().map(|&procedure| (procedure, support));
                config(network, names, text).context(flag)?.procedures.extend(overrides);
            }
        }
        self.confidential
            .iter()
            .try_for_each(|text| hide(network, names, text))
            .context("--confidential")
    }
}

fn config<'a>(network: &'a mut Network, names: &Names, text: &str) -> Result<&'a mut PceConfig> {
    Ok(match names.speaker(network, text)? {
        Speaker::Pce(pce) => &mut network.pces[pce.index()],
        Speaker::Parent | Speaker::Pcc | Speaker::Flat => &mut network.parent,
    })
}

fn hide(network: &mut Network, names: &Names, text: &str) -> Result<()> {
    // A name may itself hold an equals sign.
    let (name, how) = match text.rsplit_once('=') {
        Some((name, how)) if names.speaker(network, text).is_err() => (name, parse_choice(how)?),
        _ => (text, Confidentiality::PathKey),
    };
    let config = config(network, names, name)?;
    if config.domains.is_empty() {
        bail!("the parent serves no domain, so it has nothing to hide; name a domain or its PCE");
    }
    config.confidential = how;
    Ok(())
}

/// The runs on which a flag has an effect.
#[derive(Debug, Clone, Copy)]
enum Scope {
    Only(Procedure),
    ProposedSequences,
    BidirectionalBrpc,
    DomainPces,
}

impl Scope {
    /// Without a request: whether it holds for some request.
    fn holds(self, procedure: Procedure, request: Option<&Request>) -> bool {
        match self {
            Self::Only(only) => procedure == only,
            Self::ProposedSequences => {
                procedure.follows_sequence()
                    && request.is_none_or(|request| request.sequence.is_none())
            }
            Self::BidirectionalBrpc => {
                procedure == Procedure::Brpc
                    && request.is_none_or(|request| request.filter.bidirectional)
            }
            Self::DomainPces => procedure != Procedure::Flat,
        }
    }

    fn words(self) -> String {
        match self {
            Self::Only(only) => format!("--algo {only}"),
            Self::ProposedSequences => {
                "requests without `domains`, under --algo brpc, drpc or per-domain".into()
            }
            Self::BidirectionalBrpc => "--bidirectional requests under --algo brpc".into(),
            Self::DomainPces => "procedures among the domains' PCEs: any --algo but flat".into(),
        }
    }
}

/// The given flags that only some runs heed, so that one that nothing heeds is refused.
#[derive(Debug)]
pub struct ScopedFlags {
    /// Each with whether a request has heeded it.
    given: Vec<(&'static str, Scope, AtomicBool)>,
    any_request: AtomicBool,
}

impl ScopedFlags {
    /// Refuses at once a flag that none of `procedures` could heed.
    pub fn new(
        flags: &ProcedureFlags,
        faults: &FaultFlags,
        procedures: &[Procedure],
    ) -> Result<Self> {
        let drpc = Scope::Only(Procedure::Drpc);
        let all = [
            ("--sequence", flags.sequence.is_some(), Scope::ProposedSequences),
            ("--max-sequences", flags.max_sequences.is_some(), Scope::ProposedSequences),
            ("--stitch", flags.stitch.is_some(), drpc),
            ("--select", flags.select.is_some(), drpc),
            ("--trigger", flags.trigger.is_some(), drpc),
            ("--expand-domain", flags.expand_domain, Scope::Only(Procedure::Fspc)),
            ("--reverse-links", flags.reverse_links.is_some(), Scope::BidirectionalBrpc),
            ("--down", !faults.down.is_empty(), Scope::DomainPces),
            ("--silent", !faults.silent.is_empty(), Scope::DomainPces),
            ("--unsupported", !faults.unsupported.is_empty(), Scope::DomainPces),
            ("--unrecognized", !faults.unrecognized.is_empty(), Scope::DomainPces),
            ("--confidential", !faults.confidential.is_empty(), Scope::DomainPces),
        ];
        let mut given = Vec::new();
        for (flag, _, scope) in all.into_iter().filter(|&(_, is_given, _)| is_given) {
            if !procedures.iter().any(|&procedure| scope.holds(procedure, None)) {
                bail!("{flag} applies only to {}", scope.words());
            }
            given.push((flag, scope, AtomicBool::new(false)));
        }
        Ok(Self { given, any_request: AtomicBool::new(false) })
    }

    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }

    /// Notes that `procedure` runs `request`.
    pub fn offer(&self, procedure: Procedure, request: &Request) {
        for (_, scope, heeded) in &self.given {
            // Threads that only read a flag do not fight over its cache line.
            if !heeded.load(Ordering::Relaxed) {
                heeded.fetch_or(scope.holds(procedure, Some(request)), Ordering::Relaxed);
                self.any_request.store(true, Ordering::Relaxed);
            }
        }
    }

    /// Refuses a flag that none of the requests offered so far has heeded.
    pub fn ensure_heeded(&self) -> Result<()> {
        match self.given.iter().find(|(_, _, heeded)| !heeded.load(Ordering::Relaxed)) {
            Some((flag, scope, _)) if self.any_request.load(Ordering::Relaxed) => {
                bail!("{flag} applies only to {}, and this run has no such request", scope.words())
            }
            _ => Ok(()),
        }
    }
}
