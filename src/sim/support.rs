//! Which procedure can serve which request.

use super::Simulator;
use crate::model::Procedure::{Brpc, Drpc, Flat, Fspc, Hpce, PerDomain};
use crate::model::{
    Choice, Count, Domain, DomainId, Goal, Procedure, Request, Sequence, SequenceSearch, Settings,
    Speaker, Stitch, listed, reenters,
};
use crate::pce::{designated_stitcher, structure_needed};
use crate::pcep::StructureRequest;

/// A request that a procedure cannot serve. The text names a combination that works.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

/// Something that a request may ask beyond one best path.
struct Feature {
    name: &'static str,
    asked: fn(&Request) -> bool,
    procedures: &'static [Procedure],
    /// Whether it combines with no other feature, but for bounds on diverse paths.
    alone: bool,
}

const BOUND: &str = "a bound (`max_cost`, `max_hops` or `max_delay`)";

const FEATURES: [Feature; 6] = [
    Feature {
        name: "`diverse`",
        asked: |it| matches!(it.goal, Goal::Diverse(_)),
        procedures: &[Drpc, Brpc, Hpce, Flat],
        alone: true,
    },
    Feature {
        name: "`leaves`",
        asked: |it| matches!(it.goal, Goal::Tree(_)),
        procedures: &[Brpc, Flat],
        alone: true,
    },
    Feature {
        name: "`k`",
        asked: |it| it.goal.count() != Count::ONE,
        procedures: &[Drpc, Brpc, Hpce, Flat],
        alone: false,
    },
    Feature {
        name: "`via`",
        asked: |it| !it.via.is_empty(),
        procedures: &[Drpc, Brpc, Hpce, Flat],
        alone: false,
    },
    Feature {
        name: BOUND,
        asked: |it| !it.bounds.is_empty(),
        procedures: &[Drpc, Brpc, Fspc, Hpce, Flat],
        alone: false,
    },
    Feature {
        name: "a list in `from` or `to`",
        asked: |it| {
            it.sources.len() > 1 || it.destinations.len() > 1 && !matches!(it.goal, Goal::Tree(_))
        },
        procedures: Procedure::ALL,
        alone: false,
    },
];

/// What `request` asks of diverse paths that one domain sequence cannot hold.
fn beyond_one_sequence(request: &Request) -> Option<&'static str> {
    let by_domain = request.goal.diversity()?.domains.then_some("`diverse` domain");
    by_domain.or(request.backup.as_ref().map(|_| "`backup_from` or `backup_to`"))
}

fn check_features(request: &Request, procedure: Procedure) -> Result<(), Refusal> {
    let asked = || FEATURES.iter().filter(|feature| (feature.asked)(request));
    let clashes = |other: &&Feature| other.name != BOUND || request.goal.diversity().is_none();
    if let (Some(first), Some(second)) =
        (asked().next().filter(|first| first.alone), asked().skip(1).find(clashes))
    {
        let (first, second) = (first.name, second.name);
        let has_list = request.sources.len().max(request.destinations.len()) > 1;
        let advice = match has_list && request.goal.diversity().is_some() {
            true => "give the second path's own ends as `backup_from` and `backup_to`",
            false => "either works without the other, with --algo brpc",
        };
        return Err(Refusal(format!("{first} does not combine with {second}; {advice}")));
    }
    if let Some(obstacle) =
        beyond_one_sequence(request).filter(|_| !matches!(procedure, Hpce | Flat))
    {
        return Err(Refusal(format!(
            "{procedure} cannot serve {obstacle}; use --algo hpce or --algo flat"
        )));
    }
    let two_way: &[_] = match (request.filter.bidirectional, request.goal) {
        (false, _) => Procedure::ALL,
        (true, Goal::Tree(_)) => &[Flat],
        (true, _) => &[Drpc, Brpc, Hpce, Flat],
    };
    let serves = |procedure: &Procedure| {
        two_way.contains(procedure) && asked().all(|it| it.procedures.contains(procedure))
    };
    if serves(&procedure) {
        return Ok(());
    }
    let obstacle = match asked().find(|feature| !feature.procedures.contains(&procedure)) {
        Some(feature) => feature.name,
        None if two_way == [Flat] => "`bidirectional` with `leaves`",
        None => "`bidirectional`",
    };
    let working: Vec<_> =
        Procedure::ALL.iter().filter(|it| serves(it)).map(|it| format!("--algo {it}")).collect();
    Err(Refusal(format!("{procedure} cannot serve {obstacle}; use {}", listed(working, "or"))))
}

fn check_structure(request: &Request, procedure: Procedure) -> Result<(), Refusal> {
    match (request.structure, structure_needed(request.goal, request.bounds, procedure)) {
        (Some(asked), Some(StructureRequest { structure: needed, is_required: true })) if asked != needed => Err(Refusal(format!(
            "the data structure {asked} cannot hold what this request asks for; use `ds` {needed}, or leave `ds` out"
        ))),
        (Some(asked), _) if procedure == Flat && asked.name().is_none() => Err(Refusal(format!(
            "flat knows no data structure {asked}; leave `ds` out, or use --algo brpc to see a PCE refuse it"
        ))),
        (Some(_), _) if procedure == PerDomain => Err(Refusal(
            "per-domain passes single paths, so `ds` has nothing to choose; leave it out, or use --algo brpc".into(),
        )),
        _ => Ok(()),
    }
}

/// Refuses the ways of getting a sequence, and the sequences, that do not suit the request.
fn check_sequence(request: &Request, by: Procedure, settings: &Settings) -> Result<(), Refusal> {
    let wants_best = settings.sequence_search_for(request) == SequenceSearch::Best;
    let problem = match (&request.sequence, request.goal) {
        _ if !by.follows_sequence() => return Ok(()),
        (None, _) if wants_best && by == PerDomain => {
            "per-domain cannot serve `sequence` best; use --algo brpc or --algo drpc"
        }
        (None, Goal::Tree(_)) if wants_best => {
            "a tree has no one sequence, so `sequence` best does not apply; use --algo flat"
        }
        (Some(sequence), goal) if reenters(sequence) && !matches!(goal, Goal::Paths(_)) => {
            "`diverse` and `leaves` need a sequence that names each domain once; use --algo flat"
        }
        _ => return Ok(()),
    };
    Err(Refusal(problem.into()))
}

impl Simulator {
    /// `drpc`, or `brpc` for a request that only it can serve. Diverse and bidirectional paths go to
    /// `brpc` too, since it is their specifications that say how, unless they need `hpce`.
    pub fn default_procedure(&self, request: &Request) -> Procedure {
        let on_its_own = |domain: &Domain| domain.per_domain_only;
        let meets_per_domain = match &request.sequence {
            Some(sequence) => {
                sequence.iter().map(|&domain| self.network.domain(domain)).any(on_its_own)
            }
            None => self.network.domains.iter().any(on_its_own),
        };
        let is_of_brpc = request.goal.diversity().is_some() || request.filter.bidirectional;
        if beyond_one_sequence(request).is_some() {
            Hpce
        } else if meets_per_domain || is_of_brpc || check_features(request, Drpc).is_err() {
            Brpc
        } else {
            Drpc
        }
    }

    /// Refuses, without running anything, a request that `procedure` cannot serve.
    pub fn check(
        &self,
        request: &Request,
        procedure: Procedure,
        settings: &Settings,
    ) -> Result<(), Refusal> {
        check_features(request, procedure)?;
        check_structure(request, procedure)?;
        check_sequence(request, procedure, settings)?;
        match &request.sequence {
            Some(sequence) if procedure == Drpc => {
                self.check_stitcher(settings.stitch, std::slice::from_ref(sequence))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a named stitcher that could stitch on none of `sequences`.
    pub(super) fn check_stitcher(
        &self,
        stitch: Stitch,
        sequences: &[Sequence],
    ) -> Result<(), Refusal> {
        let network = &self.network;
        let (name, pce) = match stitch {
            Stitch::Middle | Stitch::Dynamic => return Ok(()),
            Stitch::Domain(domain) => (&network.domain(domain).name, network.domain(domain).pce),
            Stitch::Pce(pce) => (&network.pce(pce).name, pce),
        };
        let directory = &self.addresses().directory;
        let honours = |sequence: &Sequence| {
            let alone = directory.consecutive_domains(sequence, 0).end == sequence.len();
            alone || designated_stitcher(stitch, sequence, directory).is_some()
        };
        let Some(sequence) = sequences.last().filter(|_| !sequences.iter().any(honours)) else {
            return Ok(());
        };
        let names = |domains: &[DomainId]| -> Vec<_> {
            domains.iter().map(|&it| network.domain(it).name.as_str()).collect()
        };
        let last_pces = directory.consecutive_domains(sequence, sequence.len() - 1);
        let cause = match directory.serves(Speaker::Pce(pce), sequence[last_pces.start]) {
            true => "the destination PCE never stitches".to_owned(),
            false => format!("it is not on the domain sequence {}", names(sequence).join(", ")),
        };
        let choices = [names(&sequence[..last_pces.start]), vec!["middle"]].concat().join(", ");
        Err(Refusal(format!("--stitch {name}: {cause}; use {choices} or dynamic")))
    }
}
