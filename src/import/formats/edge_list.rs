//! Edge lists: a line for each edge, as NetworkX, igraph, Gephi and spreadsheets write them.

use std::borrow::Cow;
use std::collections::HashSet;

use super::attributed::GraphBuilder;
use super::drawing::EdgeDirection;
use super::record::Record;
use super::rocketfuel::vertex_named;
use crate::import::Options;
use crate::import::graph::Graph;
use crate::import::link_columns::LinkColumn;
use crate::import::source::{Place, Result, Source, is_bare_number};
use crate::input::csv::{CsvColumn, Delimiter, Heading, find_headings};
use crate::input::document::Document;
use crate::input::limits::{ROW_BYTES, TITLE_LINES};
use crate::input::number::{is_infinity, is_nan};
use crate::input::scalar::is_word;
use crate::input::{Invalid, invalid, shown};
use crate::model::Choice;

/// How many lines decide the delimiter of a list without a header.
const SAMPLED_LINES: usize = 100;

struct EdgeTable<'a> {
    delimiter: Delimiter,
    /// Each heading, and what it means if it is one of a link's usual columns.
    columns: Vec<(Cow<'a, str>, Option<CsvColumn<LinkColumn>>)>,
    has_header: bool,
    /// The text of the rows.
    body: &'a str,
}

/// The cells of one row.
struct EdgeRow<'a> {
    ends: [Cow<'a, str>; 2],
    /// From Gephi's column `Type`.
    direction: Option<EdgeDirection>,
    record: Record<'a>,
}

pub fn is_edge_list(source: &Source) -> bool {
    EdgeTable::recognize(source).is_some()
}

pub fn read(source: &Source, options: &Options) -> Result<Graph> {
    let table = EdgeTable::recognize(source).ok_or_else(|| source.error("this is no edge list"))?;
    let mut builder = GraphBuilder::new(options);
    let mut states_directions = false;
    for text in table.delimiter.rows(table.body) {
        let place = source.place_of(text);
        let EdgeRow { ends: [from, to], direction, record } = table.row(text, place)?;
        for name in [&*from, &*to] {
            vertex_named(&mut builder.graph, name, place, options)?;
        }
        states_directions |= direction.is_some();
        builder.edge([&from, &to], direction.unwrap_or(EdgeDirection::Forward), record, &[])?;
    }
    let mut graph = builder.finish(source)?;
    if !states_directions {
        settle_direction(&mut graph, options);
    }
    Ok(graph)
}

/// An edge list does not say whether it is directed. A list of two-way links has each of them
/// once, so the edges stay directed only if some edge has its reverse listed too.
pub fn settle_direction(graph: &mut Graph, options: &Options) {
    let arcs: HashSet<_> = graph.edges.iter().map(|edge| (edge.from, edge.to)).collect();
    let has_reverse = |&(from, to): &(usize, usize)| from != to && arcs.contains(&(to, from));
    if !options.directed && !arcs.iter().any(has_reverse) {
        graph.edges.iter_mut().for_each(|edge| edge.directed = false);
        graph.notes.state("no edge is listed in both directions, so all are two-way (--directed)");
    }
}

impl<'a> EdgeTable<'a> {
    fn recognize(source: &'a Source) -> Option<Self> {
        let first_line = source.content_lines().next()?;
        let comments = source.text[..source.offset_of(first_line)].lines().rev().take(1);
        let with_header = |line: &'a str| {
            let (delimiter, headings) = find_headings::<LinkColumn>(line)?;
            let table = Self::new(delimiter, headings, true, source.after(line));
            table.position(LinkColumn::From).and(table.position(LinkColumn::To)).and(Some(table))
        };
        let fits_rows = |table: &Self| {
            table.delimiter.cells(first_line).is_ok_and(|cells| cells.len() == table.columns.len())
        };
        let top: Vec<_> = source.content_lines().take(TITLE_LINES + 1).collect();
        // An edge is no title, and a comment is a header only if the first edge fits it.
        let stated = (0..top.len()).find_map(|at| {
            let table = with_header(source.whole_line(top[at]))?;
            (!top[..=at].iter().any(|line| is_edge(table.delimiter, line))).then_some(table)
        });
        stated.or_else(|| comments.filter_map(with_header).find(fits_rows)).or_else(|| {
            let delimiter = Self::delimiter_of(source.content_lines().take(SAMPLED_LINES))?;
            let headings = ["from", "to", "weight"].map(Cow::Borrowed).to_vec();
            Some(Self::new(delimiter, headings, false, &source.text))
        })
    }

    fn new(
        delimiter: Delimiter,
        headings: Vec<Cow<'a, str>>,
        has_header: bool,
        body: &'a str,
    ) -> Self {
        let meanings: Vec<_> = headings.iter().map(|heading| CsvColumn::headed(heading)).collect();
        Self { delimiter, columns: headings.into_iter().zip(meanings).collect(), has_header, body }
    }

    /// Of the delimiters that make an edge of the first line, the one that does so for most lines.
    fn delimiter_of<'l>(lines: impl Iterator<Item = &'l str>) -> Option<Delimiter> {
        let lines: Vec<_> = lines.collect();
        let candidates = LinkColumn::DELIMITERS.iter().copied();
        candidates
            .filter(|&delimiter| lines.first().is_some_and(|first| is_edge(delimiter, first)))
            .max_by_key(|&delimiter| lines.iter().filter(|line| is_edge(delimiter, line)).count())
    }

    fn position(&self, key: LinkColumn) -> Option<usize> {
        self.columns
            .iter()
            .position(|(_, column)| column.as_ref().and_then(CsvColumn::key) == Some(key))
    }

    fn row(&'a self, text: &'a str, place: Place<'a>) -> Result<EdgeRow<'a>> {
        let (plain, dictionary) =
            if self.has_header { (text, None) } else { split_dictionary(text) };
        let fault = |cause: Invalid| place.error(cause);
        let (mut from, mut to, mut direction, mut record) = (None, None, None, Record::new(place));
        let cells = self.delimiter.cells(plain).map_err(fault)?.into_iter().enumerate();
        for (index, cell) in cells.filter(|(_, cell)| !cell.is_empty()) {
            let Some((heading, column)) = self.columns.get(index) else {
                let cause = "has no column; name the columns in a header, or quote the cell";
                return Err(fault(invalid!("cell {}, {}, {cause}", index + 1, shown(&cell))));
            };
            match column {
                Some(CsvColumn::Key { key: LinkColumn::From, .. }) if from.is_none() => {
                    from = Some(cell)
                }
                Some(CsvColumn::Key { key: LinkColumn::To, .. }) if to.is_none() => to = Some(cell),
                Some(CsvColumn::Remark | CsvColumn::Unnamed) => {}
                None if is_word(heading, "type") && is_word(&cell, "directed") => {
                    direction = Some(EdgeDirection::Forward);
                }
                None if is_word(heading, "type") && is_word(&cell, "undirected") => {
                    direction = Some(EdgeDirection::BothWays);
                }
                _ => {
                    self.delimiter
                        .check_number(&cell)
                        .map_err(|cause| fault(cause.under(heading)))?;
                    match column {
                        Some(column @ CsvColumn::Key { key, unit: Some(_) }) => {
                            record.push(key.keyword(), column.with_unit(cell))?;
                        }
                        _ => record.push(&**heading, cell)?,
                    }
                }
            }
        }
        if let Some(dictionary) = dictionary {
            read_dictionary(dictionary, &mut record)?;
        }
        let ends = from.zip(to).ok_or_else(|| fault(invalid!("an edge needs two ends")))?;
        Ok(EdgeRow { ends: ends.into(), direction, record })
    }
}

/// Whether a line is an edge with a weight or a dictionary, as in a list without a header.
fn is_edge(delimiter: Delimiter, line: &str) -> bool {
    let (plain, dictionary) = split_dictionary(line);
    let is_weight = |cell: &str| is_bare_number(cell) || is_nan(cell) || is_infinity(cell);
    match delimiter.cells(plain).as_deref() {
        // `name: x` starts a YAML file.
        Ok([from, ..]) if from.is_empty() || from.ends_with(':') => false,
        Ok([_, _]) => dictionary.is_some(),
        Ok([_, _, weight, rest @ ..]) => {
            is_weight(weight) && rest.iter().all(|cell| cell.is_empty())
        }
        _ => false,
    }
}

/// NetworkX ends each line with the edge's attributes: `a b {'weight': 2}`.
fn split_dictionary(line: &str) -> (&str, Option<&str>) {
    let line = line.trim_end();
    match line.find('{') {
        Some(start) if line.ends_with('}') && line.len() <= ROW_BYTES => {
            (line[..start].trim_end_matches([' ', '\t', ',', ';']), Some(&line[start..]))
        }
        _ => (line, None),
    }
}

/// Python's dictionary of plain values and lists reads as a YAML map.
fn read_dictionary(text: &str, record: &mut Record) -> Result<()> {
    let place = record.place;
    let document = Document::parse(text).map_err(|misread| place.error(misread.cause))?;
    for (key, values) in document.root().pairs().map_err(|misread| place.error(misread.cause))? {
        for value in values.items() {
            let [key, value] = [key, value].map(|it| it.as_text().unwrap_or_default().to_owned());
            record.push(key, value)?;
        }
    }
    Ok(())
}
