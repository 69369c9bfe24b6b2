//! Lines and tables for a terminal: wrapped between names, escaped, and coloured on request.

use std::cmp::Reverse;

use colored::Color;
use comfy_table::{CellAlignment, LineStyle, TableStyle};
use rustc_hash::FxHashMap;
use textwrap::core::Word;
use unicode_width::UnicodeWidthStr;

use crate::model::Network;
use crate::report::words::terminal_safe;

const WIDTH: usize = 80;
const INDENT: usize = 2;
const COLUMN_GAP: usize = 2;
/// With less room than this, a table's last column moves to lines of its own.
const NARROWEST_REMARK: usize = 20;

/// How text looks, for a whole run.
#[derive(Debug, Default)]
pub struct Look {
    color: bool,
    /// The names that hold a space, by their first word, so that no line ends inside one.
    spaced_names: FxHashMap<String, Vec<String>>,
}

impl Look {
    pub fn new(network: &Network, color: bool) -> Self {
        let nodes = network.nodes.iter().map(|node| &*node.name);
        let domains = network.domains.iter().map(|domain| &*domain.name);
        let pces = network.pces.iter().chain([&network.parent]).map(|pce| &*pce.name);
        let mut spaced_names: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for name in nodes.chain(domains).chain(pces) {
            if let Some((first, _)) = name.split_once(' ') {
                spaced_names.entry(first.to_owned()).or_default().push(name.to_owned());
            }
        }
        for names in spaced_names.values_mut() {
            names.sort_unstable();
        }
        Self { color, spaced_names }
    }

    /// The length of the longest name with a space in it that `text` starts with, or else 0.
    fn spaced_name_at(&self, text: &str) -> usize {
        let first = text.split(' ').next().unwrap_or_default();
        let Some(mut names) = self.spaced_names.get(first).map(Vec::as_slice) else {
            return 0;
        };
        let mut longest = 0;
        for (index, byte) in text.bytes().enumerate() {
            let key = |name: &String| name.as_bytes().get(index).copied();
            names = &names[names.partition_point(|name| key(name) < Some(byte))..];
            names = &names[..names.partition_point(|name| key(name) == Some(byte))];
            match names.first() {
                Some(shortest) if shortest.len() == index + 1 => longest = index + 1,
                Some(_) => {}
                None => break,
            }
        }
        longest
    }

    /// The pieces between which a line may end, escaped, each with the space that follows it.
    fn pieces(&self, mut text: &str) -> Vec<String> {
        let mut pieces: Vec<String> = Vec::new();
        while !text.is_empty() {
            let name = self.spaced_name_at(text);
            let end = text[name..].find(' ').map_or(text.len(), |space| name + space + 1);
            let (piece, rest) = text.split_at(end);
            match pieces.last_mut() {
                Some(last) if piece == "> " => last.push_str(piece),
                _ => pieces.push(terminal_safe(piece).into_owned()),
            }
            text = rest;
        }
        pieces
    }

    /// `colored` keeps its on/off switch in a global, so only its codes are used.
    fn paint(&self, line: &str, tone: Tone) -> String {
        let code = match tone {
            _ if !self.color => return line.into(),
            Tone::Plain => return line.into(),
            Tone::Heading => "1".into(),
            Tone::Faint => "2".into(),
            Tone::Good => Color::Green.to_fg_str(),
            Tone::Warning => Color::Yellow.to_fg_str(),
            Tone::Bad => Color::Red.to_fg_str(),
        };
        format!("\x1b[{code}m{line}\x1b[0m")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Heading,
    Faint,
    Good,
    Warning,
    Bad,
}

/// A column's title. Numbers go to the right.
#[derive(Debug, Clone, Copy)]
pub enum Column<'a> {
    Left(&'a str),
    Right(&'a str),
}

/// A table whose empty columns are left out.
pub struct Table<'a, const N: usize> {
    columns: [Column<'a>; N],
    rows: Vec<([String; N], Tone)>,
}

impl<'a, const N: usize> Table<'a, N> {
    pub fn new(columns: [Column<'a>; N]) -> Self {
        Self { columns, rows: Vec::new() }
    }

    pub fn row(&mut self, tone: Tone, cells: [String; N]) {
        self.rows.push((cells, tone));
    }

    pub fn leave_out(&mut self, title: &str) {
        let has_title = |(Column::Left(own) | Column::Right(own)): Column| own == title;
        for column in (0..N).filter(|&column| has_title(self.columns[column])) {
            self.rows.iter_mut().for_each(|(cells, _)| cells[column].clear());
        }
    }
}

/// Appends text to a buffer. Everything given to it may hold names as the user typed them.
pub struct Page<'a> {
    look: &'a Look,
    out: &'a mut Vec<u8>,
}

impl<'a> Page<'a> {
    pub fn new(look: &'a Look, out: &'a mut Vec<u8>) -> Self {
        Self { look, out }
    }

    pub fn blank(&mut self) {
        self.out.push(b'\n');
    }

    /// A paragraph at the margin.
    pub fn line(&mut self, tone: Tone, text: &str) {
        self.paragraph(tone, &self.look.pieces(text), 0, INDENT);
    }

    /// A paragraph under a heading.
    pub fn detail(&mut self, tone: Tone, text: &str) {
        self.paragraph(tone, &self.look.pieces(text), INDENT, INDENT);
    }

    /// A paragraph under a heading: `lead`, then `items` with semicolons between them. A line ends
    /// only between two items, and the next is indented further.
    pub fn items(&mut self, lead: &str, items: &[String]) {
        let ends = (1..=items.len()).map(|count| if count < items.len() { "; " } else { "" });
        let items = items.iter().zip(ends).map(|(item, end)| format!("{item}{end}"));
        let pieces = std::iter::once(format!("{lead} ")).chain(items);
        let pieces: Vec<_> = pieces.map(|piece| terminal_safe(&piece).into_owned()).collect();
        self.paragraph(Tone::Plain, &pieces, INDENT, 2 * INDENT);
    }

    /// A blank line and a heading.
    pub fn section(&mut self, title: &str) {
        self.blank();
        self.line(Tone::Heading, title);
    }

    /// Whether `table` can keep within the page without cutting a name.
    pub fn fits<const N: usize>(&self, table: &Table<N>) -> bool {
        span(&self.arrange(table).0) <= WIDTH
    }

    /// The columns that stand side by side, and the last one if it needs lines of its own.
    fn arrange<'t, const N: usize>(
        &self,
        table: &Table<'t, N>,
    ) -> (Vec<CutColumn<'t>>, Option<CutColumn<'t>>) {
        let is_used = |&column: &usize| table.rows.iter().any(|(row, _)| !row[column].is_empty());
        let mut columns: Vec<_> = (0..N).filter(is_used).map(|at| self.cut(table, at)).collect();
        let remarks = match columns.split_last() {
            Some((last, others)) if last.wants_own_lines(others) => columns.pop(),
            _ => None,
        };
        narrow(&mut columns);
        (columns, remarks)
    }

    pub fn table<const N: usize>(&mut self, table: &Table<N>) {
        let (columns, remarks) = self.arrange(table);
        let rule = LineStyle::none().fill('-');
        let mut grid = comfy_table::Table::new();
        grid.load_style(TableStyle::new().header_separator(rule));
        grid.set_header(columns.iter().map(|column| column.title));
        let mut heights = Vec::new();
        for row in 0..table.rows.len() {
            let cells: Vec<_> =
                columns.iter().map(|column| wrap(&column.cells[row], &[column.width])).collect();
            heights.push(cells.iter().map(Vec::len).max().unwrap_or(1));
            grid.add_row(cells.iter().map(|lines| lines.join("\n")));
        }
        for (index, (drawn, column)) in grid.column_iter_mut().zip(&columns).enumerate() {
            drawn.set_padding((if index == 0 { 0 } else { COLUMN_GAP as u16 }, 0));
            drawn.set_cell_alignment(column.alignment);
        }

        let mut lines = grid.lines();
        for line in lines.by_ref().take(2) {
            self.put(Tone::Faint, INDENT, &line);
        }
        for (row, ((_, tone), height)) in table.rows.iter().zip(heights).enumerate() {
            for line in lines.by_ref().take(height) {
                self.put(*tone, INDENT, &line);
            }
            if let Some(remark) = remarks.as_ref().map(|remarks| &remarks.cells[row]) {
                let margin = (INDENT + columns[0].width + COLUMN_GAP + INDENT).min(WIDTH / 5);
                self.paragraph(*tone, remark, margin, margin);
            }
        }
        // comfy-table folds a cell that is wider than 65,535 columns.
        lines.for_each(|line| self.put(Tone::Plain, INDENT, &line));
    }

    fn cut<'t, const N: usize>(&self, table: &Table<'t, N>, column: usize) -> CutColumn<'t> {
        let (title, alignment) = match table.columns[column] {
            Column::Left(title) => (title, CellAlignment::Left),
            Column::Right(title) => (title, CellAlignment::Right),
        };
        let cells: Vec<_> =
            table.rows.iter().map(|(row, _)| self.look.pieces(&row[column])).collect();
        let widths = cells.iter().map(|cell| cell.concat().width());
        let piece_widths = cells.iter().flatten().map(|piece| piece.trim_end().width());
        let width = widths.fold(title.len(), usize::max);
        let least = piece_widths.fold(title.len(), usize::max);
        CutColumn { title, alignment, cells, width, least }
    }

    fn paragraph(&mut self, tone: Tone, pieces: &[String], first: usize, rest: usize) {
        if pieces.is_empty() {
            return;
        }
        for (index, line) in wrap(pieces, &[WIDTH - first, WIDTH - rest]).iter().enumerate() {
            self.put(tone, if index == 0 { first } else { rest }, line);
        }
    }

    fn put(&mut self, tone: Tone, indent: usize, line: &str) {
        self.out.extend(std::iter::repeat_n(b' ', indent));
        self.out.extend(self.look.paint(line.trim_end(), tone).as_bytes());
        self.out.push(b'\n');
    }
}

/// A column with its cells cut into pieces.
struct CutColumn<'a> {
    title: &'a str,
    alignment: CellAlignment,
    cells: Vec<Vec<String>>,
    width: usize,
    /// The width of its widest piece.
    least: usize,
}

impl CutColumn<'_> {
    /// Whether, as the last column, it would be squeezed too thin beside `others`.
    fn wants_own_lines(&self, others: &[CutColumn]) -> bool {
        let needs = self.width.min(NARROWEST_REMARK).max(self.least);
        self.alignment == CellAlignment::Left
            && !others.is_empty()
            && span(others) + COLUMN_GAP + needs > WIDTH
    }
}

/// Where the columns end on the page.
fn span(columns: &[CutColumn]) -> usize {
    let gaps = columns.len().saturating_sub(1) * COLUMN_GAP;
    INDENT + gaps + columns.iter().map(|column| column.width).sum::<usize>()
}

/// Takes width from the last column, then from those with most to spare, until the table fits or
/// only whole names are left.
fn narrow(columns: &mut [CutColumn]) {
    let mut order: Vec<_> = (0..columns.len()).collect();
    order.sort_by_key(|&at| {
        Reverse((at + 1 == columns.len(), columns[at].width - columns[at].least))
    });
    for at in order {
        let excess = span(columns).saturating_sub(WIDTH);
        columns[at].width = columns[at].width.saturating_sub(excess).max(columns[at].least);
    }
}

/// The last of `widths` holds for every further line.
fn wrap(pieces: &[String], widths: &[usize]) -> Vec<String> {
    let words: Vec<_> = pieces.iter().map(|piece| Word::from(piece)).collect();
    let widths: Vec<_> = widths.iter().map(|&width| width as f64).collect();
    let join = |line: &[Word]| {
        let text: String = line.iter().flat_map(|word| [word.word, word.whitespace]).collect();
        text.trim_end().to_owned()
    };
    textwrap::wrap_algorithms::wrap_first_fit(&words, &widths).into_iter().map(join).collect()
}
