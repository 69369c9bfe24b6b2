//! YAML to a document. This is the only module that knows serde_yaml.
//!
//! serde_yaml gives a scalar's text only when asked for a string; asked for "anything", it turns
//! `1e3` into 1000.0. So strings are asked for wherever only a scalar can stand. If a scalar is
//! retyped elsewhere, as in `nodes: [1, {id: 2}]`, a second pass follows the shape of the first.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Cell, CellKind, Document, Misread, prescan, too_deep};
use crate::input::error::escape_controls;
use crate::input::{Invalid, invalid, limits};

pub fn parse(text: &str) -> Result<Document<'_>, Misread> {
    prescan::check(text)?;
    let first = YamlReader::read(text, Vec::new())?;
    if first.has_retyped {
        return Ok(YamlReader::read(text, first.document.cells)?.document);
    }
    Ok(first.document)
}

/// What is known about a value before it is read. This only saves the second pass, so it needs
/// no more than the usual spelling of the keys.
#[derive(Clone, Copy, PartialEq)]
enum ExpectedShape {
    Unknown,
    Scalar,
    /// If it is a list, its items are scalars.
    Scalars,
    /// A link or a list of links, whose ends are scalars; a request's may be lists.
    Links,
}

impl ExpectedShape {
    fn of_item(self) -> Self {
        if self == Self::Scalars { Self::Scalar } else { self }
    }

    fn of_value(self, key: &str) -> Self {
        match key {
            "from" | "to" if self == Self::Links => Self::Scalar,
            "links" => Self::Links,
            "srlgs" | "colors" | "exclude_srlgs" => Self::Scalars,
            "id" | "name" | "version" | "asn" | "area" | "lat" | "lon" | "metric"
            | "igp_metric" | "metric_scale" | "bandwidth" | "delay" | "oneway" | "up" | "k"
            | "sid" | "sr" | "msd" | "te_link" | "overload" | "max_cost" | "max_hops"
            | "bidirectional" => Self::Scalar,
            _ => Self::Unknown,
        }
    }
}

struct YamlReader<'t> {
    document: Document<'t>,
    /// The cells of the first pass; empty during that pass.
    first_pass: Vec<Cell>,
    has_retyped: bool,
    depth: usize,
    /// How many more values there may be, so that aliases cannot multiply without end.
    allowance: usize,
    /// Our own reason for stopping, free of serde_yaml's wording.
    refusal: Option<Invalid>,
}

fn too_many_aliases() -> Invalid {
    invalid!("aliases expand the file past the limit of {} extra values", limits::ALIASED_VALUES)
}

/// What to do about the slips for which the parser's own message points elsewhere.
fn usual_slip(text: &str, offset: usize) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(offset)?;
    let mut last_lines = before.lines().rev().take(4);
    if rest.starts_with('\t') {
        Some("indent with spaces, not tabs")
    } else if rest.starts_with("```") {
        Some("remove the Markdown fence around it")
    } else if text.trim_start().starts_with("//") {
        Some("a comment starts with `#`, not `//`")
    } else if last_lines.any(|line| line.contains(":\u{a0}") || line.starts_with('\u{a0}')) {
        Some("this line or one just above has a no-break space in place of a space")
    } else {
        None
    }
}

impl<'t> YamlReader<'t> {
    fn read(text: &'t str, first_pass: Vec<Cell>) -> Result<Self, Misread> {
        let mut reader = Self {
            document: Document::empty(text),
            first_pass,
            has_retyped: false,
            depth: 0,
            allowance: (2 * text.len() + limits::ALIASED_VALUES).min(Cell::LONGEST),
            refusal: None,
        };
        for parser in serde_yaml::Deserializer::from_str(text) {
            let index = reader.document.cells.len();
            let next = NextValue { reader: &mut reader, shape: ExpectedShape::Unknown };
            next.deserialize(parser).map_err(|error| reader.explain(&error))?;
            // A closing `---` starts a document too, but an empty one.
            let root = super::Value::new(&reader.document, index);
            if index > 0 && !root.is_null() {
                return Err(root.error(invalid!("a second YAML document starts here; keep one")));
            }
        }
        Ok(reader)
    }

    fn explain(&mut self, error: &serde_yaml::Error) -> Misread {
        let text = self.document.text;
        let mut offset = error.location().map_or(0, |location| location.index());
        let mut message = error.to_string();
        if let Some(location) = error.location() {
            let place = format!(" at line {} column {}", location.line(), location.column());
            message = message.replacen(&place, "", 1);
        }
        let cause = if let Some(refusal) = self.refusal.take() {
            refusal
        } else if message.starts_with("repetition limit") {
            too_many_aliases()
        } else if message.starts_with("control characters") {
            offset = text.find(|c: char| c.is_control() && !c.is_whitespace()).unwrap_or(0);
            invalid!("not valid YAML: it holds a control character")
        } else if let Some(advice) = usual_slip(text, offset) {
            invalid!("not valid YAML: {advice}")
        } else if let Some((_, found)) = message.split_once("invalid type: ") {
            let found = if found.starts_with("map") { "a map" } else { "a list" };
            invalid!("expected a single value, but found {found}")
        } else {
            invalid!("not valid YAML: {}", escape_controls(&message))
        };
        Misread { offset, cause }
    }

    fn refuse<E: de::Error>(&mut self, cause: Invalid) -> E {
        E::custom(self.refusal.insert(cause))
    }

    fn spend<E: de::Error>(&mut self, values: usize) -> Result<(), E> {
        let left = self.allowance.checked_sub(values);
        self.allowance = left.ok_or_else(|| self.refuse(too_many_aliases()))?;
        Ok(())
    }

    fn push_scalar<E: de::Error>(&mut self, scalar: &str) -> Result<(), E> {
        // A long scalar counts as several, since every alias to it costs its length.
        self.spend(scalar.len() / 4)?;
        let Some(start) = self.document.offset_of(scalar) else {
            self.document.push_unescaped(scalar);
            return Ok(());
        };
        let is_quoted = self.document.text[..start].ends_with(['"', '\'']);
        let kind = if is_quoted { CellKind::Literal } else { CellKind::Plain };
        self.document.cells.push(Cell::new(kind, start, scalar.len()));
        Ok(())
    }

    /// Holds the place of a scalar until the second pass.
    fn push_retyped<E: de::Error>(&mut self) -> Result<(), E> {
        self.has_retyped = true;
        self.push_scalar("?")
    }

    fn open<E: de::Error>(&mut self, kind: CellKind) -> Result<usize, E> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(self.refuse(too_deep()));
        }
        Ok(self.document.open(kind))
    }

    fn close(&mut self, index: usize) {
        self.depth -= 1;
        self.document.close(index);
    }
}

/// The next value to read.
struct NextValue<'b, 't> {
    reader: &'b mut YamlReader<'t>,
    shape: ExpectedShape,
}

impl<'t> DeserializeSeed<'t> for NextValue<'_, 't> {
    type Value = ();

    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<(), D::Error> {
        self.reader.spend(1)?;
        let earlier = self.reader.first_pass.get(self.reader.document.cells.len());
        if self.shape == ExpectedShape::Scalar || earlier.is_some_and(|cell| !cell.is_collection())
        {
            parser.deserialize_str(self)
        } else {
            parser.deserialize_any(self)
        }
    }
}

macro_rules! retyped {
    ($($visit:ident($type:ty)),+) => {
        $(fn $visit<E: de::Error>(self, _: $type) -> Result<(), E> {
            self.reader.push_retyped()
        })+
    };
}

impl<'t> Visitor<'t> for NextValue<'_, 't> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a single value")
    }

    fn visit_str<E: de::Error>(self, scalar: &str) -> Result<(), E> {
        self.reader.push_scalar(scalar)
    }

    retyped!(visit_bool(bool), visit_f64(f64), visit_i64(i64), visit_u64(u64));
    retyped!(visit_i128(i128), visit_u128(u128));

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        if self.reader.depth == 0 { self.visit_none() } else { self.reader.push_retyped() }
    }

    /// An empty document.
    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.reader.push_scalar("")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut items: A) -> Result<(), A::Error> {
        let (reader, shape) = (self.reader, self.shape.of_item());
        let list = reader.open(CellKind::List)?;
        while items.next_element_seed(NextValue { reader, shape })?.is_some() {}
        reader.close(list);
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(self, mut entries: A) -> Result<(), A::Error> {
        let reader = self.reader;
        let map = reader.open(CellKind::Map)?;
        while entries.next_key_seed(NextValue { reader, shape: ExpectedShape::Scalar })?.is_some() {
            let document = &reader.document;
            let key = document.cells.last().and_then(|&cell| document.scalar(cell));
            let shape = self.shape.of_value(key.unwrap_or_default());
            entries.next_value_seed(NextValue { reader, shape })?;
        }
        reader.close(map);
        Ok(())
    }
}
