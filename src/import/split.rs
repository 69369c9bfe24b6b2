//! `--split-by`: a node attribute says which domains each node is in.

use std::collections::VecDeque;

use super::graph::Graph;
use super::source::{Result, Source};
use crate::input::shown;

/// The domain of nodes that neither have the attribute nor reach a node that has.
const LEFT_OVER: &str = "other";

/// A vertex without the attribute joins the domain of the one fewest hops away that has it.
pub fn group_every_vertex(graph: &mut Graph, source: &Source, attribute: &str) -> Result<()> {
    let Graph { vertices, edges, notes, .. } = graph;
    let mut reached: VecDeque<_> =
        (0..vertices.len()).filter(|&at| !vertices[at].groups.is_empty()).collect();
    if reached.is_empty() {
        return Err(source.error(format!(
            "--split-by: no node has the attribute {}; import it unsplit to see those they have",
            shown(attribute)
        )));
    }
    for group in vertices.iter_mut().flat_map(|vertex| &mut vertex.groups) {
        *group = domain_name(attribute, group);
    }
    let mut neighbours = vec![Vec::new(); vertices.len()];
    for edge in edges {
        neighbours[edge.from].push(edge.to);
        neighbours[edge.to].push(edge.from);
    }
    let lacking = format!("nodes without {}", shown(attribute));
    while let Some(vertex) = reached.pop_front() {
        for &next in &neighbours[vertex] {
            if vertices[next].groups.is_empty() {
                vertices[next].groups = vertices[vertex].groups[..1].to_vec();
                notes.count(&format!("{lacking}, put in a neighbour's domain"));
                reached.push_back(next);
            }
        }
    }
    for vertex in vertices.iter_mut().filter(|vertex| vertex.groups.is_empty()) {
        vertex.groups.push(LEFT_OVER.to_owned());
        notes.count(&format!("{lacking}, put in the domain `{LEFT_OVER}`"));
    }
    Ok(())
}

/// `asn: 65001` gives `AS65001` and `area: 0` gives `area0`, names that carry their number over.
fn domain_name(attribute: &str, value: &str) -> String {
    let is_number = value.starts_with(|c: char| c.is_ascii_digit());
    match attribute.to_ascii_lowercase().as_str() {
        "as" | "asn" if is_number => format!("AS{value}"),
        "area" if is_number => format!("area{value}"),
        _ if value.trim().is_empty() => LEFT_OVER.to_owned(),
        _ => value.trim().to_owned(),
    }
}
