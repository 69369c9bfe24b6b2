//! Which runs heed which flag, so that none is ignored silently.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use super::{FaultFlags, ProcedureFlags};
use crate::model::{Procedure, Request, SequenceSearch, Settings};

/// The runs on which a flag has an effect.
#[derive(Debug, Clone, Copy)]
enum Scope {
    Only(Procedure),
    ProposedSequences,
    BidirectionalTrees,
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
            Self::BidirectionalTrees => {
                matches!(procedure, Procedure::Brpc | Procedure::Drpc)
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
            Self::BidirectionalTrees => "--bidirectional requests under --algo brpc or drpc".into(),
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
            ("--reverse-links", flags.reverse_links.is_some(), Scope::BidirectionalTrees),
            ("--strict", flags.strict, Scope::DomainPces),
            ("--down", !faults.down.is_empty(), Scope::DomainPces),
            ("--silent", !faults.silent.is_empty(), Scope::DomainPces),
            ("--unsupported", !faults.unsupported.is_empty(), Scope::DomainPces),
            ("--unrecognized", !faults.unrecognized.is_empty(), Scope::DomainPces),
            ("--confidential", !faults.confidential.is_empty(), Scope::DomainPces),
        ];
        // Spelling out a default asks nothing of a request that has no use for it.
        let defaults = Settings::default();
        let at_default = [
            ("--sequence", flags.sequence == Some(SequenceSearch::Parent)),
            ("--reverse-links", flags.reverse_links == Some(defaults.reverse_links)),
        ];
        let mut given = Vec::new();
        for (flag, _, scope) in all.into_iter().filter(|&(_, is_given, _)| is_given) {
            if !procedures.iter().any(|&procedure| scope.holds(procedure, None)) {
                bail!("{flag} applies only to {}", scope.words());
            }
            given.push((flag, scope, AtomicBool::new(at_default.contains(&(flag, true)))));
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
