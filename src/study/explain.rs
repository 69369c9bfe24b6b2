//! Why there is no path. The same PCEs are asked again with looser constraints, so the reason holds
//! for the procedure and the sequence in use. These probes are no part of the trace.

use super::{cheaper, elsewhere, has_searched_fully, sharing};
use crate::model::{
    ArcId, Bandwidth, Bounds, Choice, Constraint, Constraints, ExistingPath, Goal, Metrics, Micros,
    PathSet, Procedure, Request, Sequence, SequenceSearch, Settings, Stitch, TeLink,
};
use crate::pcep::NoPath;
use crate::sim::{
    Answer, Detail, Explanation, Nearest, Obstacle, Outcome, Refusal, Simulator, Site,
};

pub(super) struct Inquiry<'a> {
    pub simulator: &'a Simulator,
    procedure: Procedure,
    settings: Settings,
    /// Where the procedure itself said that it stopped.
    stopped_at: Option<Site>,
}

/// What a probe found.
pub(super) struct Found {
    pub set: PathSet,
    pub arcs: Vec<ArcId>,
}

/// Why a probe found nothing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NotFound {
    /// There is no path.
    Certain,
    /// A limit, a fault or a refusal ended the search, so there may be one.
    Inconclusive,
}

/// A constraint whose value is a number, so that the nearest one that works can be searched for.
#[derive(Clone, Copy, PartialEq)]
enum Limit {
    Bandwidth,
    Cost,
    Hops,
    Delay,
    Labels,
}

impl Limit {
    fn is_looser(self, a: u64, b: u64) -> bool {
        if self == Self::Bandwidth { a < b } else { a > b }
    }

    fn one_tighter(self, value: u64) -> u64 {
        if self == Self::Bandwidth { value + 1 } else { value - 1 }
    }

    fn at(self, value: u64) -> Nearest {
        match self {
            Self::Bandwidth => Nearest::Bandwidth(Bandwidth(value)),
            Self::Cost => Nearest::Cost(value),
            Self::Hops => Nearest::Hops(value as u32),
            Self::Delay => Nearest::Delay(Micros(value)),
            Self::Labels => Nearest::Labels(value as u32),
        }
    }
}

/// After this many single steps toward the nearest value, the search also bisects.
const SINGLE_STEPS: u32 = 4;

/// Runs a request. If it has no path and `detail` asks for it, also finds out why.
pub fn run_and_explain(
    simulator: &Simulator,
    request: &Request,
    procedure: Procedure,
    settings: &Settings,
    detail: Detail,
) -> Result<Outcome, Refusal> {
    let outcome = simulator.run(request, procedure, settings, detail)?;
    if !detail.explain {
        return Ok(outcome);
    }
    Ok(Outcome {
        explanation: why(simulator, request, settings, &outcome),
        cheaper: cheaper::find(simulator, request, settings, &outcome),
        elsewhere: elsewhere::find(simulator, request, settings, &outcome),
        ..outcome
    })
}

fn why(
    simulator: &Simulator,
    request: &Request,
    settings: &Settings,
    outcome: &Outcome,
) -> Option<Explanation> {
    let stopped_at = match outcome.answer {
        Answer::NoPath(_) if !has_searched_fully(outcome) => return None,
        // There is a path, and the reason itself says what its labels lack.
        Answer::NoPath(NoPath::TooDeep(_) | NoPath::NoLabels) => return None,
        Answer::NoPath(NoPath::Within(domain) | NoPath::CutOff(domain)) => {
            Some(Site::Domain(domain))
        }
        Answer::NoPath(NoPath::Between(from, to)) => Some(Site::Boundary(from, to)),
        Answer::NoPath(_) => None,
        Answer::Paths(_) | Answer::Error(_) => return None,
    };
    // A probe only has to find some path.
    let settings = Settings {
        discreet_flat: false,
        sequence_search: Some(match settings.sequence_search_for(request) {
            SequenceSearch::Best => SequenceSearch::Best,
            SequenceSearch::Parent | SequenceSearch::All => SequenceSearch::Parent,
        }),
        stitch: Stitch::Middle,
        expand_keys: false,
        ..*settings
    };
    let inquiry = Inquiry { simulator, procedure: outcome.procedure, settings, stopped_at };
    let mut request = request.clone();
    if let Goal::Paths(_) = request.goal {
        request.goal = Goal::BEST_PATH;
    }
    if !outcome.procedure.follows_sequence() {
        request.sequence = None;
    }
    inquiry.explain(&request)
}

impl Inquiry<'_> {
    fn explain(&self, request: &Request) -> Option<Explanation> {
        let in_force = |&constraint: &Constraint| request.without(&[constraint]) != *request;
        let mut suspects: Vec<_> = Constraint::ALL.iter().copied().filter(in_force).collect();
        let alone: Vec<_> =
            suspects.iter().filter_map(|&constraint| self.obstacle(request, constraint)).collect();
        if !alone.is_empty() {
            return Some(Explanation::AnyOf(alone));
        } else if let Err(why) = self.probe(&request.without(&suspects)) {
            let bare = || self.without_constraints(&request.without(&suspects));
            return (why == NotFound::Certain).then(bare);
        }
        let others = |suspects: &[Constraint], one| -> Vec<_> {
            suspects.iter().copied().filter(|&it| it != one).collect()
        };
        for constraint in suspects.clone().into_iter().rev() {
            if self.probe(&request.without(&others(&suspects, constraint))).is_ok() {
                suspects = others(&suspects, constraint);
            }
        }
        // Each nearest value is found with those before it already in force, so that they work together.
        let (mut settled, mut obstacles) = (request.clone(), Vec::new());
        for (index, &constraint) in suspects.iter().enumerate() {
            let obstacle = self.obstacle(&settled.without(&suspects[index + 1..]), constraint)?;
            settled = match &obstacle.nearest {
                Some(nearest) => self.with_nearest(&settled, nearest),
                None => settled.without(&[constraint]),
            };
            obstacles.push(obstacle);
        }
        Some(Explanation::AllOf(obstacles))
    }

    /// Why a request with no constraints has no path. That shows in whether `flat` and `hpce` find one.
    fn without_constraints(&self, request: &Request) -> Explanation {
        let finds = |procedure| {
            self.simulator.check(request, procedure, &self.settings).is_ok()
                && Inquiry { procedure, ..*self }.probe(request).is_ok()
        };
        let domains = &self.simulator.network().domains;
        let has_policy = domains.iter().any(|domain| !domain.exclude_boundary.is_empty());
        if !finds(Procedure::Flat) {
            Explanation::NotConnected
        } else if has_policy && !finds(Procedure::Hpce) {
            Explanation::ClosedBoundary
        } else {
            Explanation::NeedsReentry
        }
    }

    pub fn probe(&self, request: &Request) -> Result<Found, NotFound> {
        // With `diverse` lifted, a backup still needs a path between its own end points.
        if request.backup.is_some() && request.goal.diversity().is_none() {
            let both = request.single_paths().map(|single| self.probe(&single));
            let both = both.collect::<Result<Vec<_>, _>>()?;
            let arcs = both.iter().flat_map(|it| it.arcs.clone()).collect();
            return Ok(Found {
                set: PathSet::disjoint(both.into_iter().flat_map(|it| it.set.paths)),
                arcs,
            });
        }
        // Disjoint paths are far quicker to find without bounds, and that often settles it.
        if matches!(request.goal, Goal::Diverse(_)) && !request.bounds.is_empty() {
            let fits = |it: &Found| it.set.paths.iter().all(|it| request.bounds.admit(it.total));
            let unbounded = self.probe(&Request { bounds: Bounds::default(), ..request.clone() });
            if unbounded.as_ref().map_or_else(|&why| why == NotFound::Certain, fits) {
                return unbounded;
            }
        }
        let detail = Detail { occupancy: true, ..Detail::default() };
        let outcome = self.simulator.run(request, self.procedure, &self.settings, detail);
        let outcome = outcome.or(Err(NotFound::Inconclusive))?;
        match outcome.answer {
            Answer::Paths(mut sets) => {
                Ok(Found { set: sets.swap_remove(0), arcs: outcome.occupied })
            }
            // No probe can lift the source's own `msd`.
            Answer::NoPath(NoPath::TooDeep(_)) => Err(NotFound::Inconclusive),
            Answer::NoPath(_) if has_searched_fully(&outcome) => Err(NotFound::Certain),
            Answer::NoPath(_) | Answer::Error(_) => Err(NotFound::Inconclusive),
        }
    }

    /// How `constraint` blocks `request`, if there is a path without it.
    fn obstacle(&self, request: &Request, constraint: Constraint) -> Option<Obstacle> {
        let found = self.probe(&request.without(&[constraint])).ok()?;
        let bounds = request.bounds;
        let (nearest, found) = match constraint {
            Constraint::Bandwidth => {
                self.tighten(request, found, Limit::Bandwidth, request.filter.bandwidth.0)
            }
            Constraint::MaxCost => self.tighten(request, found, Limit::Cost, bounds.max_cost?),
            Constraint::MaxHops => {
                self.tighten(request, found, Limit::Hops, bounds.max_hops?.into())
            }
            Constraint::MaxDelay => self.tighten(request, found, Limit::Delay, bounds.max_delay?.0),
            Constraint::Msd => self.tighten(request, found, Limit::Labels, request.sr?.msd?.into()),
            Constraint::Diverse => {
                let mut weaker = request.diversity()?.weaker().into_iter().map(Nearest::Diversity);
                (weaker.find(|it| self.probe(&self.with_nearest(request, it)).is_ok()), found)
            }
            Constraint::Domains => (found.set.sequence.clone().map(Nearest::Sequence), found),
            _ => (None, found),
        };
        let is_secret =
            constraint == Constraint::Bandwidth && self.procedure != Procedure::Flat && {
                let network = self.simulator.network();
                let narrowest = self.narrowest(request, &found);
                let limiting =
                    found.arcs.iter().filter(|&&arc| self.available(request, arc) == narrowest);
                limiting
                    .filter_map(|arc| network.link(arc.link()).domain)
                    .any(|domain| network.is_confidential(domain))
            };
        // Where the search stopped says nothing of these three: in DRPC it is where the trees meet.
        let (sharing, site) = match constraint {
            Constraint::Diverse => {
                sharing::explain(self, (request, &request.without(&[constraint])), &found).unzip()
            }
            Constraint::Via => (None, self.site_of_via(request)),
            Constraint::Msd => (None, None),
            _ => {
                (None, self.site(request, constraint, &found, nearest.as_ref()).or(self.stopped_at))
            }
        };
        Some(Obstacle { constraint, site, nearest: nearest.filter(|_| !is_secret), sharing })
    }

    /// The value nearest to `fails` that has a path, starting from one that `best` shows to work.
    fn tighten(
        &self,
        request: &Request,
        mut best: Found,
        limit: Limit,
        mut fails: u64,
    ) -> (Option<Nearest>, Found) {
        let tightest_met = |found: &Found| {
            // A bound holds for each path, so the one that needs most decides.
            let totals = found.set.paths.iter().map(|path| path.total);
            match limit {
                Limit::Bandwidth => self.narrowest(request, found).0,
                Limit::Cost => totals.map(|total| total.cost).fold(0, u64::max),
                Limit::Hops => totals.map(|total| total.hops.into()).fold(0, u64::max),
                Limit::Delay => totals.map(|total| total.delay.0).fold(0, u64::max),
                Limit::Labels => {
                    let stacks = found.set.paths.iter().map(|path| path.segments().count() as u64);
                    stacks.fold(0, u64::max)
                }
            }
        };
        let (mut works, mut steps) = (tightest_met(&best), 0);
        while limit.is_looser(works, fails) && works.abs_diff(fails) > 1 {
            steps += 1;
            let bisects = steps > SINGLE_STEPS && steps % 2 == 1;
            let value = if bisects { fails.midpoint(works) } else { limit.one_tighter(works) };
            match self.probe(&self.with_nearest(request, &limit.at(value))) {
                Ok(found) if !limit.is_looser(tightest_met(&found), value) => {
                    (works, best) = (tightest_met(&found), found);
                }
                _ => fails = value,
            }
        }
        (Some(limit.at(works)), best)
    }

    /// Judges one direction of a link as a PCE would; `None` against a one-way link.
    fn judge<T>(&self, arc: ArcId, judge: impl Fn(&TeLink) -> T) -> Option<T> {
        let (_, link) = self.simulator.addresses().te_link(self.simulator.network(), arc)?;
        Some(judge(&link))
    }

    fn constraints(&self, request: &Request) -> Constraints {
        self.simulator.addresses().constraints(self.simulator.network(), &request.filter)
    }

    fn available(&self, request: &Request, arc: ArcId) -> Bandwidth {
        let constraints = self.constraints(request);
        let one_way =
            |arc| self.judge(arc, |link| constraints.available_on(link)).unwrap_or_default();
        if constraints.bidirectional {
            one_way(arc).min(one_way(arc.reversed()))
        } else {
            one_way(arc)
        }
    }

    fn narrowest(&self, request: &Request, found: &Found) -> Bandwidth {
        let widths = found.arcs.iter().map(|&arc| self.available(request, arc));
        widths.min().unwrap_or(Bandwidth::UNLIMITED)
    }

    /// Where `constraint` blocks the path that was found without it. Of several breaches it takes the
    /// last that can be reached with the constraint in force, as there is a way round the earlier ones.
    fn site(
        &self,
        request: &Request,
        constraint: Constraint,
        found: &Found,
        nearest: Option<&Nearest>,
    ) -> Option<Site> {
        let network = self.simulator.network();
        let mut strict = Request { goal: Goal::BEST_PATH, ..request.without(&[Constraint::Via]) };
        if let Some(Nearest::Bandwidth(widest)) = nearest {
            strict.filter.bandwidth = Bandwidth(widest.0.saturating_add(1));
        }
        let can_reach = |&arc: &ArcId| {
            let destination = network.endpoint(network.ends(arc).0);
            let up_to_it = |sequence: &Sequence| {
                let last = sequence.iter().rposition(|it| destination.domains.contains(it))?;
                Some(sequence[..=last].into())
            };
            let sequence = found.set.sequence.as_ref().and_then(up_to_it);
            self.probe(&Request { sequence, destinations: vec![destination], ..strict.clone() })
                .is_ok()
        };
        let breaches = self.breaches(request, constraint, found);
        // A bound is used up once and for all, and the paths of a tree or a pair block independently.
        let is_bound =
            matches!(constraint, Constraint::MaxCost | Constraint::MaxHops | Constraint::MaxDelay);
        let later = breaches.iter().skip(1).filter(|_| !is_bound && found.set.paths.len() == 1);
        let breach = later.copied().rev().find(can_reach).or(breaches.first().copied())?;
        Some(Site::of(network, breach))
    }

    /// The domain of the first via node that no path can pass after those before it.
    fn site_of_via(&self, request: &Request) -> Option<Site> {
        let blocks = |&count: &usize| {
            self.probe(&Request { via: request.via[..count].to_vec(), ..request.clone() }).is_err()
        };
        let count = (1..request.via.len()).find(blocks).unwrap_or(request.via.len());
        request.via[..count].last()?.domains.first().copied().map(Site::Domain)
    }

    /// The arcs of the path that was found which break the constraint that was loosened for it.
    fn breaches(&self, request: &Request, constraint: Constraint, found: &Found) -> Vec<ArcId> {
        let network = self.simulator.network();
        let (narrowest, mut so_far) = (self.narrowest(request, found), Metrics::default());
        let constraints = self.constraints(request);
        let passes = |arc| self.judge(arc, |link| constraints.check_link(link)) == Some(Ok(()));
        let breaks = |&arc: &ArcId| {
            let (from, to) = network.ends(arc);
            // Each of several diverse paths starts afresh at the source.
            if request.head_ends().any(|head| head == from)
                && found.set.paths.len() > 1
                && !matches!(request.goal, Goal::Tree(_))
            {
                so_far = Metrics::default();
            }
            so_far = so_far
                + network.te(arc).map_or(Metrics::default(), |te| te.metrics(request.metric));
            let allowed = |node| constraints.allows(&network.router(node));
            match constraint {
                Constraint::Bandwidth => self.available(request, arc) == narrowest,
                Constraint::MaxCost | Constraint::MaxHops | Constraint::MaxDelay => {
                    !request.bounds.admit(so_far)
                }
                Constraint::ExcludeNodes => !allowed(from) || !allowed(to),
                Constraint::ExcludeDomains => {
                    let domain = network.link(arc.link()).domain;
                    let is_excluded = domain.is_some_and(|it| !constraints.allows_domain(it));
                    is_excluded || !allowed(from) || !allowed(to)
                }
                Constraint::Via | Constraint::Diverse | Constraint::Domains | Constraint::Msd => {
                    false
                }
                _ => !passes(arc) || constraints.bidirectional && !passes(arc.reversed()),
            }
        };
        found.arcs.iter().copied().filter(breaks).collect()
    }

    fn with_nearest(&self, request: &Request, nearest: &Nearest) -> Request {
        let mut changed = request.clone();
        match nearest {
            Nearest::Bandwidth(bandwidth) => changed.filter.bandwidth = *bandwidth,
            Nearest::Cost(cost) => changed.bounds.max_cost = Some(*cost),
            Nearest::Hops(hops) => changed.bounds.max_hops = Some(*hops),
            Nearest::Delay(delay) => changed.bounds.max_delay = Some(*delay),
            Nearest::Labels(msd) => changed.sr.iter_mut().for_each(|sr| sr.msd = Some(*msd)),
            &Nearest::Diversity(diversity) => match &mut changed.filter.diverse_from {
                Some(path) => {
                    let (network, ends) = (self.simulator.network(), request.end_points());
                    *path = ExistingPath::new(network, path.arcs.clone(), diversity, &ends);
                }
                None => changed.goal = Goal::Diverse(diversity),
            },
            Nearest::Sequence(sequence) => changed.sequence = Some(sequence.clone()),
        }
        changed
    }
}
