//! GML: nested lists of keys and values.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use html_escape::decode_html_entities;

use super::attributed::GraphBuilder;
use super::drawing::{EdgeDirection, note_group};
use super::record::Record;
use super::too_deep;
use crate::import::Options;
use crate::import::graph::Graph;
use crate::import::source::{Result, Source};
use crate::input::limits::NESTING;
use crate::input::{parse_bool, shown};

/// NetworkX writes this before the only item of a list, to tell the list from a single value.
const LIST_MARKER: &str = "_networkx_list_start";

/// Whether `graph [` comes first, or after a few pairs such as `Creator "yFiles"`.
pub fn opens_a_graph(source: &Source) -> bool {
    let mut lexer = Lexer::new(source);
    for _ in 0..16 {
        match lexer.pair(0) {
            Ok(Some((key, GmlValue::List))) => return key.eq_ignore_ascii_case("graph"),
            Ok(Some(_)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    false
}

pub fn read(source: &Source, options: &Options) -> Result<Graph> {
    // Edges may come before their nodes, and `directed` and groups after both: so several passes.
    let outline = Outline::read(source)?;
    let mut builder = GraphBuilder::new(options);
    builder.graph.name = outline.name.map(|name| decode_html_entities(name).into_owned());
    let mut edge_ends = HashSet::new();
    if !outline.groups.is_empty() {
        visit_items(source, "edge", |mut edge| {
            edge_ends.extend(edge.ends()?);
            Ok(())
        })?;
    }
    visit_items(source, "node", |Item { mut record, .. }| {
        let id = record.require("id", "node")?;
        if let Some(label) = outline.groups.get(&id) {
            let (is_kept, is_split) = (edge_ends.contains(&id), builder.splits_by_group());
            note_group(&mut builder.graph, label, is_kept, is_split);
            if !is_kept {
                return Ok(());
            }
        }
        let gid = outline.is_from_yed.then(|| record.first(&["gid"])).flatten();
        builder.node(&id, record, gid.and_then(|(_, gid)| outline.groups.get(&gid)).map(|it| &**it))
    })?;
    visit_items(source, "edge", |mut edge| {
        let [from, to] = edge.ends()?;
        // Gephi states the direction of each edge in a graph that has both kinds.
        let stated = edge.record.parsed(&["directed"], |place, key, text| {
            parse_bool(text).map(Some).map_err(|cause| place.error(cause.under(key)))
        })?;
        let mut direction = EdgeDirection::stated(stated.unwrap_or(outline.is_directed));
        let mut labels = Vec::new();
        if outline.is_from_yed {
            if direction == EdgeDirection::Forward {
                direction = EdgeDirection::drawn(edge.arrow_at_source, edge.arrow_at_target);
            }
            // The first label is there twice, as `label` and under `LabelGraphics`.
            let label = edge.record.all("label");
            labels = if edge.labels.is_empty() { label } else { edge.labels };
            edge.record.all("graphics");
            edge.record.all("LabelGraphics");
        }
        builder.edge([&from, &to], direction, edge.record, &labels)
    })?;
    builder.finish(source)
}

/// What must be known before the first node or edge is added.
#[derive(Default)]
struct Outline<'a> {
    name: Option<&'a str>,
    is_directed: bool,
    is_from_yed: bool,
    /// The label of each of yEd's groups, by its id.
    groups: HashMap<Cow<'a, str>, String>,
}

impl<'a> Outline<'a> {
    fn read(source: &'a Source) -> Result<Self> {
        let is_from_yed = matches!(
            Lexer::new(source).pair(0)?,
            Some(("Creator", GmlValue::Text(creator))) if creator.starts_with("yFiles")
        );
        let mut outline = Self { is_from_yed, ..Self::default() };
        visit_graph(source, |key, value, lexer| {
            match (&*key.to_ascii_lowercase(), value) {
                ("node", GmlValue::List) if is_from_yed => {
                    let mut record = lexer.item(key)?.record;
                    if record.first(&["isGroup"]).is_some_and(|(_, is_group)| is_group == "1") {
                        let id = record.require("id", "node")?;
                        let label = record.name(&["label"]).unwrap_or(id.to_string());
                        outline.groups.insert(id, label);
                    }
                }
                (_, GmlValue::List) => lexer.skip_list(2)?,
                ("directed", GmlValue::Text(text)) => {
                    let fault = |cause| source.place_of(key).error(format!("directed: {cause}"));
                    outline.is_directed = parse_bool(text).map_err(fault)?;
                }
                ("label" | "name", GmlValue::Text(text)) => outline.name = Some(text),
                (_, GmlValue::Text(_)) => {}
            }
            Ok(())
        })?;
        Ok(outline)
    }
}

/// A node or an edge: its attributes, and what the lists within it draw.
struct Item<'a> {
    record: Record<'a>,
    labels: Vec<Cow<'a, str>>,
    arrow_at_source: bool,
    arrow_at_target: bool,
}

impl<'a> Item<'a> {
    fn ends(&mut self) -> Result<[Cow<'a, str>; 2]> {
        Ok([self.record.require("source", "edge")?, self.record.require("target", "edge")?])
    }

    /// Takes one pair of the list called `list`.
    fn draw(&mut self, list: &str, key: &str, text: &'a str) {
        match (list, key) {
            ("graphics", "sourceArrow") => self.arrow_at_source = text != "none",
            ("graphics", "targetArrow") => self.arrow_at_target = text != "none",
            ("graphics", "arrow") => {
                self.arrow_at_source = matches!(text, "first" | "both");
                self.arrow_at_target = matches!(text, "last" | "both");
            }
            ("LabelGraphics", "text") => self.labels.push(decode_html_entities(text)),
            _ => {}
        }
    }
}

/// Calls `visit` for each `node`, or each `edge`, of the file's graph.
fn visit_items<'a>(
    source: &'a Source,
    kind: &str,
    mut visit: impl FnMut(Item<'a>) -> Result<()>,
) -> Result<()> {
    visit_graph(source, |key, value, lexer| match value {
        GmlValue::List if key.eq_ignore_ascii_case(kind) => visit(lexer.item(key)?),
        GmlValue::List => lexer.skip_list(2),
        GmlValue::Text(_) => Ok(()),
    })
}

/// Calls `visit` for each pair of the file's graph. It must read a list to its end.
fn visit_graph<'a>(
    source: &'a Source,
    mut visit: impl FnMut(&'a str, GmlValue<'a>, &mut Lexer<'a>) -> Result<()>,
) -> Result<()> {
    let (mut lexer, mut is_read) = (Lexer::new(source), false);
    while let Some((key, value)) = lexer.pair(0)? {
        match value {
            GmlValue::List if key.eq_ignore_ascii_case("graph") => {
                if is_read {
                    let cause = "a second graph; put each in its own file";
                    return Err(source.place_of(key).error(cause));
                }
                while let Some((key, value)) = lexer.pair(1)? {
                    visit(key, value, &mut lexer)?;
                }
                is_read = true;
            }
            GmlValue::List => lexer.skip_list(1)?,
            GmlValue::Text(_) => {}
        }
    }
    Ok(())
}

enum GmlValue<'a> {
    /// A number, or a string without its quotes.
    Text(&'a str),
    /// An opening bracket: the list's pairs come next.
    List,
}

struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text }
    }

    /// The next pair within `depth` lists, or `None` where the innermost (or the file) ends.
    fn pair(&mut self, depth: usize) -> Result<Option<(&'a str, GmlValue<'a>)>> {
        let source = self.source;
        let key = match self.token()? {
            None if depth == 0 => return Ok(None),
            None => {
                let end = source.place(source.text.trim_end().len());
                return Err(end.error("the file ends inside a list; a `]` is missing"));
            }
            Some("]") if depth > 0 => return Ok(None),
            Some(key) => key,
        };
        let place = source.place_of(key);
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(place.error(format!("expected a key, found {}", shown(key))));
        }
        match self.token()? {
            None | Some("]") => Err(place.error(format!("{} has no value", shown(key)))),
            Some("[") if depth >= NESTING => Err(place.error(too_deep())),
            Some("[") => Ok(Some((key, GmlValue::List))),
            Some(text) => Ok(Some((key, GmlValue::Text(text.trim_matches('"'))))),
        }
    }

    fn skip_list(&mut self, depth: usize) -> Result<()> {
        while let Some((_, value)) = self.pair(depth)? {
            if let GmlValue::List = value {
                self.skip_list(depth + 1)?;
            }
        }
        Ok(())
    }

    /// The list of the node or edge that `opening` began.
    fn item(&mut self, opening: &str) -> Result<Item<'a>> {
        let record = Record::new(self.source.place_of(opening));
        let mut item =
            Item { record, labels: Vec::new(), arrow_at_source: false, arrow_at_target: false };
        while let Some((key, value)) = self.pair(2)? {
            match value {
                GmlValue::Text(LIST_MARKER) => {}
                GmlValue::Text(text) => item.record.push(key, decode_html_entities(text))?,
                GmlValue::List => {
                    item.record.push(key, "")?;
                    while let Some((inner_key, value)) = self.pair(3)? {
                        match value {
                            GmlValue::Text(text) => item.draw(key, inner_key, text),
                            GmlValue::List => self.skip_list(4)?,
                        }
                    }
                }
            }
        }
        Ok(item)
    }

    fn token(&mut self) -> Result<Option<&'a str>> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest =
                self.rest[self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())..].trim_start();
        }
        let rest = self.rest;
        let length = match rest.bytes().next() {
            None => return Ok(None),
            Some(b'[' | b']') => 1,
            Some(b'"') => {
                let unclosed = || self.source.place_of(rest).error("this string is never closed");
                rest[1..].find('"').ok_or_else(unclosed)? + 2
            }
            Some(_) => {
                let ends = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                rest.find(ends).unwrap_or(rest.len())
            }
        };
        self.rest = &rest[length..];
        Ok(Some(&rest[..length]))
    }
}
