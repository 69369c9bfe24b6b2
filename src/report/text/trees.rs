//! The tables of paths that the PCEs built, and the links that they dropped.

use rustc_hash::FxHashMap;

use super::Column::{Left, Right};
use super::{Page, Rows, Table, Tone, decisions, direction, own_name, write_left_out};
use crate::model::{Network, NodeId, Over, Path};
use crate::report::{Report, words};
use crate::sim::{DroppedLink, Note, Noted, Tree};

const ABRIDGED_ENTRIES: usize = 12;

pub fn write(report: &Report, rows: Rows, page: &mut Page) {
    if report.outcome.notes.is_empty() {
        return;
    }
    page.blank();
    let legend = if report.path_sets().is_empty() { "" } else { " (* lies on the answer)" };
    page.line(Tone::Faint, &format!("How the PCEs worked it out{legend}:"));
    let mut announced = None;
    for noted in &report.outcome.notes {
        let sequence = noted.sequence.as_ref();
        if let Some(domains) = sequence
            && report.outcome.stats.sequences.len() > 1
            && sequence != announced
        {
            page.section(&format!("Trying {}", words::sequence_words(report.network, domains)));
            announced = sequence;
        }
        match &noted.note {
            Note::Tree(tree) => write_tree(report, noted, tree, rows, page),
            Note::Decision(decision) => decisions::write(report, noted, decision, rows, page),
            Note::DroppedLinks(links) => write_dropped(report.network, noted, links, page),
            Note::SharedSrlgs(srlgs) => page.section(&format!(
                "The best paths share {} across domains, so {} asks again",
                words::srlg_words(srlgs),
                report.network.speaker_name(noted.pce)
            )),
            Note::Expansion(_) => {}
        }
    }
}

fn write_tree(report: &Report, noted: &Noted, tree: &Tree, rows: Rows, page: &mut Page) {
    let (network, bounds) = (report.network, report.request.bounds);
    let (title, meaning) = (words::tree_title(report, tree), words::tree_meaning(tree.kind));
    page.section(&format!("{title}, by {}: {meaning}", network.speaker_name(noted.pce)));
    if tree.entries.is_empty() {
        return page.detail(Tone::Faint, "(empty)");
    }
    let chosen = words::chosen_entries(report, noted, tree);
    let shown = rows.select(&chosen, ABRIDGED_ENTRIES);
    // Paths over parallel links pass the same nodes, and need their links named to tell them apart.
    let mut routes: FxHashMap<Vec<NodeId>, (&Path, bool)> = FxHashMap::default();
    for path in shown.iter().flat_map(|&entry| &tree.entries[entry].paths) {
        let (first, is_ambiguous) = routes.entry(path.nodes().collect()).or_insert((path, false));
        *is_ambiguous |= !first.arcs().eq(path.arcs());
    }
    let mut table = Table::new([
        Left(""),
        Right("Cost"),
        Right("Hops"),
        Right("Delay"),
        Right("Labels"),
        Left("Path"),
    ]);
    for &entry in &shown {
        let set = &tree.entries[entry];
        let (mark, tone) = if chosen[entry] { ("*", Tone::Good) } else { ("", Tone::Plain) };
        for (index, path) in set.paths.iter().enumerate() {
            let (mark, cost) =
                if index == 0 { (mark, set.cost.to_string()) } else { ("", "and".into()) };
            let hops = bounds.max_hops.map(|_| path.total.hops.to_string()).unwrap_or_default();
            let delay = bounds.max_delay.map(|_| path.total.delay.to_string()).unwrap_or_default();
            let name_links = routes[&path.nodes().collect::<Vec<_>>()].1;
            let labels = (path.total.labels > 0).then(|| path.segments().count().to_string());
            let (labels, words) =
                (labels.unwrap_or_default(), path_words(network, path, name_links));
            table.row(tone, [mark.into(), cost, hops, delay, labels, words]);
        }
    }
    page.table(&table);
    write_left_out(tree.entries.len() - shown.len(), "row", page);
}

/// `A > B > (key 1) > D`.
fn path_words(network: &Network, path: &Path, name_links: bool) -> String {
    let mut words = network.node(path.start).name.to_string();
    for hop in &path.hops {
        let over = match hop.over {
            Over::Link(arc) => own_name(network, arc).filter(|_| name_links),
            Over::Loose(_) => Some("loose".into()),
            Over::Key(hidden) => Some(format!("key {}", hidden.key)),
        };
        words.extend(over.map(|over| format!(" > ({over})")));
        words.extend([" > ", &network.node(hop.node).name]);
    }
    words
}

fn write_dropped(network: &Network, noted: &Noted, links: &[DroppedLink], page: &mut Page) {
    if links.is_empty() {
        return;
    }
    page.section(&format!("Inter-AS links dropped by {}", network.speaker_name(noted.pce)));
    let mut table = Table::new([Left("Direction"), Left("Link"), Left("Why")]);
    for dropped in links {
        let direction = direction(network, dropped.arc);
        let name = own_name(network, dropped.arc).unwrap_or_default();
        table.row(Tone::Plain, [direction, name, words::rejection_words(dropped.reason)]);
    }
    page.table(&table);
}
