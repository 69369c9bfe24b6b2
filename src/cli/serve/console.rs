//! What a running PCE prints.

use super::served::{Entry, Served};
use crate::cli::answers::{Format, Renderer};
use crate::cli::printer::Printout;
use crate::model::{ArcId, Bandwidth, Goal, Micros, NodeId, Procedure, Route, Settings};
use crate::net::{About, Service};
use crate::pce::Verdict;
use crate::pcep::PathRequest;
use crate::report::served::AnswerByAddress;
use crate::report::text::{Look, Rows};
use crate::report::words::{procedure_name, request_title};
use crate::report::{Report, Show};
use crate::sim::Detail;

pub fn renderer(format: Format, show: Show, look: Look) -> Renderer {
    let rows = Rows::Abridged;
    Renderer { format, show, rows, look, lists_invalid: false, keeps: false, is_tabular: false }
}

pub fn render(renderer: &Renderer, entry: &Entry) -> Printout {
    let mut printout = Printout::default();
    let (mut answer, about) = match *entry {
        Entry::Answered { served, about, asked, verdict } => {
            let mut answer = describe(served, asked, verdict);
            if matches!(about, About::Lost(_)) && lacks_only_room(served, asked, verdict) {
                answer.blame(format!("no way has {} left", asked.constraints.bandwidth));
            }
            (answer, about)
        }
        Entry::Lost { title, reason } => (AnswerByAddress::refused(reason), About::Lost(title)),
        Entry::Computed { served, request, settings, outcome } => {
            let simulator = served.simulator();
            renderer.write(
                &Report { network: simulator.network(), request, settings, outcome },
                &mut printout,
            );
            return printout;
        }
        Entry::Note(ref note) => {
            printout.aside(note);
            return printout;
        }
        Entry::Save(..) => return printout,
    };
    match about {
        About::Request(_) => {}
        About::Update(title) => answer.about("update", title),
        About::Lost(title) => answer.about("lost", title),
    }
    match (renderer.format, answer.failure()) {
        (Format::Json, _) => answer.write_json(&mut printout.out),
        (Format::Ero, Some(failure)) => printout.aside(&failure),
        (Format::Ero, None) => answer.write_ero(&mut printout.out),
        _ => answer.write_text(&mut printout.out),
    }
    printout
}

/// Whether a single path is refused only for its bandwidth. A procedure cannot tell that from a cut.
fn lacks_only_room(served: &Served, asked: &PathRequest, verdict: &Verdict) -> bool {
    let Verdict::Answered { result: Err(_), inexact: None, .. } = verdict else { return false };
    let is_plain = asked.goal == Goal::BEST_PATH && asked.via.is_empty();
    if !is_plain || served.process.is_some() {
        return false;
    }
    let simulator = served.simulator();
    let has_path = |bandwidth| {
        let mut request = simulator.named(asked, None);
        request.filter.bandwidth = bandwidth;
        let run = simulator.run(&request, Procedure::Flat, &Settings::default(), Detail::default());
        run.is_ok_and(|outcome| !outcome.path_sets().is_empty())
    };
    has_path(Bandwidth::ZERO) && !has_path(asked.constraints.bandwidth)
}

fn describe(served: &Served, asked: &PathRequest, verdict: &Verdict) -> AnswerByAddress {
    let (simulator, settings) = (served.simulator(), &served.options.settings);
    let (network, request) = (simulator.network(), &simulator.named(asked, None));
    let has_failed = !matches!(verdict, Verdict::Answered { result: Ok(_), .. });
    let observe = || {
        let (detail, verdict) = (Detail::default(), verdict.clone());
        simulator
            .observe_remote(request, asked.procedure, detail, Vec::new(), verdict, Micros::ZERO)
            .ok()
    };
    let failed = has_failed.then(observe).flatten();
    let report = failed.as_ref().map(|outcome| Report { network, request, settings, outcome });
    let mut answer = AnswerByAddress::new(asked, verdict, report);
    if served.process.is_none() {
        let title =
            format!("{} by {}", request_title(network, request), procedure_name(asked.procedure));
        let name = |node: NodeId| network.node(node).name.to_string();
        answer.name(title, verdict, |route: &Route| {
            let arcs = served.view().follow_route(route).arcs;
            let head = simulator.addresses().node(route.start).map(name);
            // What a confidential domain hides from the router is not printed either.
            let stretches = arcs.chunk_by(|&a, &b| {
                network.hidden_in(a).is_some_and(|it| Some(it) == network.hidden_in(b))
            });
            let step = |stretch: &[ArcId]| {
                let last = stretch[stretch.len() - 1];
                let way = if network.is_hidden(last) { "(hidden) " } else { "" };
                format!("{way}{}", name(network.ends(last).1))
            };
            head.into_iter().chain(stretches.map(step)).collect()
        });
    }
    answer
}
