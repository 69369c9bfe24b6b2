//! What each message of a trace does.

use super::failures::absence_words;
use super::{counted, end_points, error_words, listed, sequence_words, srlg_words, tree_name};
use crate::model::{
    Count, DataStructure, Diversity, DiversityKind, Goal, Objective, Procedure, SequenceSearch,
};
use crate::pce::{ErrorKind, Purpose, TreeKind};
use crate::pcep::{Message, NoPath, ReplyBody, RequestBody, WaysAsked};
use crate::report::Report;
use crate::sim::{Event, Fate, Race};

/// A full account of one message.
#[derive(Debug, Clone)]
pub struct Sentence {
    pub text: String,
    /// Where a specification says so, such as `RFC 5441 section 4.2`.
    pub section: &'static str,
}

/// A few words on what the message at `index` of the trace does, and on its fate if it was not
/// handled.
pub fn event_note(report: &Report, index: usize) -> String {
    let action = event_action(report, index);
    match fate_note(report.outcome.trace[index].fate) {
        Some(fate) => format!("{action}; {fate}"),
        None => action,
    }
}

fn wants_best_sequence(report: &Report) -> bool {
    report.settings.sequence_search_for(report.request) == SequenceSearch::Best
}

/// `None` for a message that its receiver handled.
fn fate_note(fate: Fate) -> Option<String> {
    match fate {
        Fate::Handled => None,
        Fate::Stale => Some("discarded: too late".into()),
        Fate::Ignored => Some("never answered".into()),
        Fate::LostRace(race) => Some(format!("discarded: race scenario {}", race as u8)),
    }
}

/// The words of [`event_note`] without the fate.
fn event_action(report: &Report, index: usize) -> String {
    let (network, event) = (report.network, &report.outcome.trace[index]);
    // A trace has little room, and the tables above it hold the rest.
    let contents = match reply_body(event) {
        Some(ReplyBody::Vspt(tree)) if tree.branches.is_ok() => vspt_name(report, event.purpose),
        Some(ReplyBody::Paths(sets)) if event.purpose != Purpose::Expansion && sets.len() == 1 => {
            format!("cost {}", sets[0].cost)
        }
        _ => contents(report, index),
    };
    match event.purpose {
        Purpose::Session => match &event.message {
            Message::Open(open) => match open.ds_lists.len() {
                0 => "opens the session".into(),
                1 => format!("offers {contents}"),
                _ => "repeats the DS-List TLV".into(),
            },
            Message::Keepalive => "accepts the Open".into(),
            Message::Close(_) => "closes the session, as its DeadTimer has expired".into(),
            _ => format!("refuses the Open: {contents}"),
        },
        Purpose::AskPath => format!("asks for {}", goal_words(report.request.goal)),
        Purpose::Answer => format!("answers: {contents}"),
        Purpose::AskSequence if matches!(report.request.goal, Goal::Tree(_)) => {
            "asks for the tree of domains".into()
        }
        Purpose::AskSequence if wants_best_sequence(report) => "asks for the best sequence".into(),
        Purpose::AskSequence => "asks for a sequence".into(),
        Purpose::ProposeSequence => match reply_body(event) {
            Some(ReplyBody::NoPath(NoPath::GaveUp(_))) => {
                "has reached the limit on sequences".into()
            }
            Some(ReplyBody::NoPath(_)) => "has no sequence left".into(),
            _ => format!("proposes {contents}"),
        },
        Purpose::Delegate => "hands the request to the sequence's first PCE".into(),
        Purpose::RelayRequest => format!("relays the request{}", contested_words(event)),
        Purpose::AskTrigger => "asks the parent to start the far end".into(),
        Purpose::TriggerDestination => {
            format!("starts the destination PCE{}", contested_words(event))
        }
        Purpose::BackwardTree(_) => format!("returns {contents}"),
        Purpose::ForwardTree(_) => format!("sends {contents}"),
        Purpose::Stitched => format!("stitched: {contents}"),
        Purpose::RelayReply | Purpose::RelayError => format!("passes on: {contents}"),
        Purpose::RaiseError => format!("raises {contents}"),
        Purpose::ChainBroken => format!("reports {contents}"),
        Purpose::Cancel => "cancels the request".into(),
        Purpose::AskOnward => match request_body(event) {
            Some(RequestBody::Onward { entry, .. }) => {
                format!(
                    "asks for the rest from {}",
                    network.node(report.outcome.observer.node(*entry)).name
                )
            }
            _ => "asks for the rest of the path".into(),
        },
        Purpose::Onward => format!("returns the rest: {contents}"),
        Purpose::Crankback => "finds no way on: crankback".into(),
        Purpose::HandOver => "hands over the candidates".into(),
        Purpose::TransferBack => "passes the candidates back".into(),
        Purpose::TransferDown => "passes the candidates down".into(),
        Purpose::AskParent => "refers it to the parent".into(),
        Purpose::AskPathList => match request_body(event) {
            Some(RequestBody::PathList(domain)) => {
                format!("asks for the paths across {}", network.domain(*domain).name)
            }
            Some(RequestBody::Ways(asked)) => ways_words(report, asked),
            _ => "asks for a path list".into(),
        },
        Purpose::PathList if is_bottleneck(event) => format!("answers: {contents}"),
        Purpose::PathList => format!("lists {contents}"),
        Purpose::AskExpansion => match &event.message {
            Message::KeyRequest { key, .. } => format!("asks what key {} hides", key.number),
            _ => "asks what a loose hop hides".into(),
        },
        Purpose::Expansion if is_refusal(event) => format!("will not say: {contents}"),
        Purpose::Expansion => format!("reveals {contents}"),
    }
}

/// What the message at `index` of the trace does and why, for a reader who is learning.
pub fn event_sentence(report: &Report, index: usize) -> Sentence {
    let event = &report.outcome.trace[index];
    let from = report.network.speaker_name(event.from);
    let to = report.network.speaker_name(event.to);
    let text = purpose_sentence(report, index, from, to);
    let section = section(event, report.outcome.procedure);
    let (fate, section) = match event.fate {
        Fate::Handled => return Sentence { text, section },
        Fate::Stale => {
            (format!("{to} has already finished with the request, and discards it."), section)
        }
        Fate::Ignored => (format!("{to} is silent: no answer will come."), section),
        Fate::LostRace(race) => (
            format!("{to} discards it: {}.", race_words(race, from, to)),
            "DRPC draft section 4.3.2",
        ),
    };
    Sentence { text: format!("{text} {fate}"), section }
}

/// What a further run for SRLG-diverse paths adds to its request.
fn contested_words(event: &Event) -> String {
    match &event.message {
        Message::Request(asked) if asked.request.shared_srlgs.heeds_all => {
            ", heeding every SRLG".into()
        }
        Message::Request(asked)
            if let srlgs @ [_, ..] = &asked.request.shared_srlgs.contested[..] =>
        {
            format!(", heeding {}", srlg_words(srlgs))
        }
        _ => String::new(),
    }
}

fn ways_words(report: &Report, asked: &WaysAsked) -> String {
    let domain = &report.network.domain(asked.domain).name;
    let avoids = asked.transits.iter().any(|transit| !transit.avoid.is_empty());
    let more = if avoids { ", with exclusions" } else { "" };
    match asked.transits.len() {
        1 => {
            format!("asks for {} between two nodes of {domain}{more}", counted(asked.count, "path"))
        }
        several => format!("asks for {several} disjoint paths across {domain}{more}"),
    }
}

fn is_bottleneck(event: &Event) -> bool {
    matches!(reply_body(event), Some(ReplyBody::Bottleneck(_)))
}

/// How the forward tree that `from` sent to `to` lost the race of dynamic stitching.
pub fn race_words(race: Race, from: &str, to: &str) -> String {
    let how = match race {
        Race::Crossed => "the two trees crossed in flight".into(),
        Race::BackwardEarly => {
            format!("the backward tree reached {from} while it was computing the forward one")
        }
        Race::ForwardEarly => {
            format!("the forward tree reached {to} while it was computing the backward one")
        }
    };
    format!("{how}, so {from} stitches (race scenario {})", race as u8)
}

/// What a request wants, as a noun phrase.
pub fn goal_words(goal: Goal) -> String {
    match goal {
        Goal::BEST_PATH => "a path".into(),
        Goal::Paths(Count::Cheapest(k)) => format!("the {k} cheapest paths"),
        Goal::Paths(Count::EqualCost) => "all equal-cost paths".into(),
        Goal::Diverse(diversity @ Diversity { paths, .. }) => {
            let kinds = diversity.kinds();
            let article = if kinds[0] == DiversityKind::Srlg { "an" } else { "a" };
            let prefixes = kinds.iter().map(|kind| format!("{kind}-").replace("srlg", "SRLG"));
            let kind = listed(prefixes, "and") + "diverse";
            if paths == 2 {
                format!("{article} {kind} pair")
            } else {
                format!("{paths} {kind} paths")
            }
        }
        Goal::Tree(Objective::Spt) => "a shortest-path tree".into(),
        Goal::Tree(Objective::Mct) => "a minimum-cost tree".into(),
    }
}

fn purpose_sentence(report: &Report, index: usize, from: &str, to: &str) -> String {
    let event = &report.outcome.trace[index];
    let (action, contents) = (event_action(report, index), contents(report, index));
    match event.purpose {
        Purpose::Session if matches!(event.message, Message::Close(_)) => {
            format!("{from} has heard nothing from {to}, so it {action}.")
        }
        Purpose::Session => format!("Setting up its session with {to}, {from} {action}."),
        Purpose::AskPath => format!(
            "The client asks {to} for {} from {}.",
            goal_words(report.request.goal),
            end_points(report.network, report.request)
        ),
        Purpose::Answer => format!("{from} gives {to} the answer: {contents}."),
        Purpose::AskSequence => format!(
            "{from} cannot see beyond its own domain, so it {action} from {to}, which holds the domain map."
        ),
        Purpose::ProposeSequence if wants_best_sequence(report) => {
            format!("Having joined its children's path lists, {from} {action}.")
        }
        Purpose::ProposeSequence => {
            format!("Knowing how the domains join but nothing inside them, {from} {action}.")
        }
        Purpose::Delegate => {
            format!("The sequence starts in a domain of {to}, so {from} hands it the request.")
        }
        Purpose::RelayRequest => format!(
            "{from} relays the request to {to}, one step nearer the destination, where the backward tree starts."
        ),
        Purpose::AskTrigger => {
            format!(
                "{from} asks {to} to start the destination PCE, so that both ends work at once."
            )
        }
        Purpose::TriggerDestination => {
            format!("{from} starts {to}, the destination PCE, without passing along the chain.")
        }
        Purpose::BackwardTree(_) => format!(
            "{from} has sought the best way to the destination from each of its entry nodes, and gives {to} {contents}."
        ),
        Purpose::ForwardTree(_) => format!(
            "{from} has sought the best way from the source to each entry node of the next domain, and gives {to} {contents}."
        ),
        Purpose::Stitched => format!(
            "{from} has joined the forward and backward trees where they meet, and gives {to} {contents}."
        ),
        Purpose::RelayReply => format!("{from} passes {contents} on to {to}, unchanged."),
        Purpose::RaiseError => match event.error {
            Some(error) => {
                format!("{}, so it sends {to} {contents}.", error_words(report.network, error))
            }
            _ => format!("{from} {action}."),
        },
        Purpose::RelayError => format!("{from} passes {contents} on to {to}."),
        Purpose::ChainBroken => {
            format!("The chain of PCEs is broken, and {from} tells {to}: {contents}.")
        }
        Purpose::Cancel => format!("The request has failed, so {from} calls off the work of {to}."),
        Purpose::AskOnward => {
            format!(
                "{from} has picked its own best exit, blind to what lies beyond, and {action} of {to}."
            )
        }
        Purpose::Onward => {
            format!("{from} gives {to} the way from its entry node onward: {contents}.")
        }
        Purpose::Crankback => {
            format!("{from} finds no way on from that entry node, so {to} must pick another exit.")
        }
        Purpose::HandOver => format!(
            "The cheapest candidate lies in a domain of {to}, so {from} hands it the candidate list and the result path tree."
        ),
        Purpose::TransferBack => format!(
            "{from} has no session with the PCE of the cheapest candidate, so the request goes back to {to}, toward a branch point."
        ),
        Purpose::TransferDown => {
            format!(
                "{from} passes the request down to {to}, toward the PCE of the cheapest candidate."
            )
        }
        Purpose::AskParent => {
            format!(
                "{from} cannot see the whole path, so it refers the request to its parent, {to}."
            )
        }
        Purpose::AskPathList => {
            format!("{from} cannot see inside a domain, so it {action} of {to}.")
        }
        Purpose::PathList if is_bottleneck(event) => {
            format!("{from} has no such paths, and tells {to} why: {contents}.")
        }
        Purpose::PathList => {
            format!(
                "{from} lists for {to} the best ways among its boundary nodes and end points: {contents}."
            )
        }
        Purpose::AskExpansion => format!("The client {action}; only {to}, which hid it, can say."),
        Purpose::Expansion if is_refusal(event) => {
            format!("{from} does not let {to} see the segment that it hid, and answers {contents}.")
        }
        Purpose::Expansion => format!("{from} reveals the segment that it hid: {contents}."),
    }
}

fn section(event: &Event, procedure: Procedure) -> &'static str {
    use Procedure::{Brpc, Drpc, Fspc, Hpce};
    use Purpose::{
        Answer, AskExpansion, AskOnward, AskParent, AskPath, AskPathList, AskSequence, AskTrigger,
        BackwardTree, Cancel, ChainBroken, Crankback, Delegate, Expansion, ForwardTree, HandOver,
        Onward, PathList, ProposeSequence, RaiseError, RelayError, RelayReply, RelayRequest,
        Session, Stitched, TransferBack, TransferDown, TriggerDestination,
    };
    match (event.purpose, procedure) {
        (Session, _) if matches!(event.message, Message::Close(_)) => "RFC 5440 section 4.2.7",
        (Session, _) => "RFC 5440 section 4.2.1",
        (AskPath, _) => "RFC 5440 section 4.2.3",
        (AskExpansion | Expansion, _) => "RFC 5520 section 3.2",
        (AskSequence | ProposeSequence | Delegate, Drpc) => "DRPC draft section 4.1",
        (AskSequence | ProposeSequence | Delegate, _) => "RFC 5441 section 4.1",
        (RaiseError | RelayError, _) if concerns_structures(event) => "DS draft section 5",
        (RaiseError | RelayError, Brpc) => "RFC 5441 section 9",
        (RaiseError | RelayError, Drpc) => "DRPC draft section 7",
        (RaiseError | RelayError, _) => "RFC 5440 section 6.7",
        (ChainBroken, Brpc) => "RFC 5441 section 12",
        (ChainBroken | Cancel, Drpc) => "DRPC draft section 8",
        (ChainBroken, _) => "RFC 5440 section 7.5",
        (Cancel, _) => "RFC 5440 section 7.14",
        (AskOnward | Onward | Crankback, _) => "RFC 5152 section 4",
        (HandOver, _) | (RelayReply, Fspc) => "FSPC draft section 5.2",
        (TransferBack | TransferDown, _) => "FSPC draft section 5.3",
        (AskParent | AskPathList, _) | (RelayReply, Hpce) => "RFC 6805 section 4.6.2",
        (PathList, _) => "DS draft section 3.3",
        (RelayRequest | RelayReply, Drpc) | (AskTrigger | TriggerDestination, _) => {
            "DRPC draft section 4.3.1"
        }
        (BackwardTree(_), Drpc) | (ForwardTree(_) | Stitched, _) => "DRPC draft section 4.2",
        (RelayRequest | BackwardTree(_), _) | (RelayReply, Brpc) => "RFC 5441 section 4.2",
        (Answer | RelayReply, _) => "RFC 5440 section 4.2.4",
    }
}

fn concerns_structures(event: &Event) -> bool {
    matches!(
        event.error.map(|error| error.kind),
        Some(
            ErrorKind::DsObjectUnrecognized
                | ErrorKind::DsObjectUnsupported
                | ErrorKind::StructureUnrecognized(_)
                | ErrorKind::StructureUnsupported(_)
                | ErrorKind::StructureNotAllowed(_)
                | ErrorKind::DisclosureNotAllowed
        )
    )
}

fn is_refusal(event: &Event) -> bool {
    matches!(reply_body(event), Some(ReplyBody::NoPath(_)))
}

fn reply_body(event: &Event) -> Option<&ReplyBody> {
    match &event.message {
        Message::Reply(reply) => Some(&reply.body),
        _ => None,
    }
}

fn request_body(event: &Event) -> Option<&RequestBody> {
    match &event.message {
        Message::Request(request) => Some(&request.body),
        _ => None,
    }
}

/// What a message carries, as a noun phrase.
fn contents(report: &Report, index: usize) -> String {
    let event = &report.outcome.trace[index];
    match &event.message {
        Message::Open(open) => {
            let offered = open.ds_lists.concat();
            let is_full = DataStructure::KNOWN.iter().all(|(known, _)| offered.contains(known));
            match offered.len() {
                0 => "no structure".into(),
                _ if is_full => "all structures".into(),
                _ => listed(offered, "and"),
            }
        }
        Message::Error(error) => {
            let (kind, value) = error.code.numbers(report.settings.code_points);
            format!("error {kind}/{value}")
        }
        Message::Reply(reply) => reply_contents(report, index, &reply.body),
        Message::Keepalive
        | Message::Request(_)
        | Message::KeyRequest { .. }
        | Message::Cancel { .. }
        | Message::Close(_) => String::new(),
    }
}

fn vspt_name(report: &Report, purpose: Purpose) -> String {
    match purpose {
        Purpose::ForwardTree(position) => tree_name(report, TreeKind::Forward, Some(position)),
        Purpose::BackwardTree(position) => tree_name(report, TreeKind::Backward, position),
        _ => tree_name(report, TreeKind::Backward, None),
    }
}

fn reply_contents(report: &Report, index: usize, reply_body: &ReplyBody) -> String {
    let network = report.network;
    let paths = || counted(reply_body.routes().count(), "path");
    match reply_body {
        ReplyBody::Paths(sets) => match &sets[..] {
            [set] if report.outcome.trace[index].purpose == Purpose::Expansion => {
                counted(set.rank().1, "hop")
            }
            [set] if set.paths.len() == 1 => format!("a path of cost {}", set.cost),
            [set] => format!("{} of total cost {}", paths(), set.cost),
            _ => paths(),
        },
        ReplyBody::NoPath(NoPath::Unavailable { pce, timed_out }) => {
            format!("NO-PATH ({})", absence_words(network, *pce, *timed_out))
        }
        ReplyBody::NoPath(_) => "NO-PATH".into(),
        ReplyBody::Sequences(sequences) => {
            listed(sequences.iter().map(|sequence| sequence_words(network, sequence)), "and")
        }
        ReplyBody::Vspt(tree) if tree.branches.is_err() => "NO-PATH".into(),
        ReplyBody::Vspt(tree) => {
            let name = vspt_name(report, report.outcome.trace[index].purpose);
            match tree.links.len() {
                0 => format!("{name} with {}", paths()),
                cros => format!("{name} with {} and {}", paths(), counted(cros, "CRO")),
            }
        }
        ReplyBody::Vspg(_) => format!("the VSPG with {}", paths()),
        ReplyBody::Bottleneck(bottleneck) => {
            let behind = counted(bottleneck.behind.len(), "node");
            match bottleneck.capacity {
                0 => format!("NO-PATH (no way out from {behind})"),
                most => format!("NO-PATH (room for {} out from {behind})", counted(most, "path")),
            }
        }
        ReplyBody::PathList(..) => paths(),
    }
}
