//! JSON to a document, through serde_json.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Cell, CellKind, Document, Misread, too_deep};
use crate::input::{invalid, limits};

pub enum JsonFault {
    /// YAML's flow style allows much that JSON does not.
    MayBeYaml(Misread),
    Final(Misread),
}

pub fn parse(text: &str) -> Result<Document<'_>, JsonFault> {
    let mut reader = JsonReader { document: Document::empty(text), cursor: 0, depth: 0 };
    let mut parser = serde_json::Deserializer::from_str(text);
    let Err(error) = (&mut reader).deserialize(&mut parser).and_then(|()| parser.end()) else {
        return Ok(reader.document);
    };
    if reader.depth > limits::NESTING {
        return Err(JsonFault::Final(Misread { offset: reader.cursor - 1, cause: too_deep() }));
    }
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    if error.is_eof() {
        let cause = invalid!("not valid JSON: it ends before every bracket and quote is closed");
        return Err(JsonFault::Final(Misread { offset, cause }));
    }
    let message = error.to_string();
    let cause = invalid!("not valid JSON: {}", message.split(" at line ").next().unwrap_or(""));
    Err(JsonFault::MayBeYaml(Misread { offset, cause }))
}

struct JsonReader<'t> {
    document: Document<'t>,
    /// How far the text has been read, which serde_json does not tell.
    cursor: usize,
    depth: usize,
}

impl JsonReader<'_> {
    /// Moves the cursor to the next value and returns its first byte. serde_json has already
    /// judged the punctuation on the way.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        let text = self.document.text.as_bytes();
        while let b' ' | b'\t' | b'\r' | b'\n' | b',' | b':' | b']' | b'}' =
            text.get(self.cursor)?
        {
            self.cursor += 1;
        }
        Some(text[self.cursor])
    }

    /// Numbers are taken raw, since serde would turn the name `1e3` into 1000.
    fn read_bare<'t, D: Deserializer<'t>>(&mut self, parser: D) -> Result<(), D::Error> {
        let raw = <&RawValue>::deserialize(parser)?.get();
        let kind = if raw == "null" { CellKind::Null } else { CellKind::Literal };
        self.document.cells.push(Cell::new(kind, self.cursor, raw.len()));
        self.cursor += raw.len();
        Ok(())
    }

    fn open<E: de::Error>(&mut self, kind: CellKind) -> Result<usize, E> {
        self.cursor += 1;
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(E::custom(too_deep()));
        }
        Ok(self.document.open(kind))
    }

    fn close(&mut self, index: usize) {
        self.depth -= 1;
        self.document.close(index);
    }
}

impl<'t> DeserializeSeed<'t> for &mut JsonReader<'t> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<(), D::Error> {
        match self.peek() {
            Some(b'"') => parser.deserialize_str(self),
            Some(b'[' | b'{') => parser.deserialize_any(self),
            _ => self.read_bare(parser),
        }
    }
}

impl<'t> Visitor<'t> for &mut JsonReader<'t> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string, an array or an object")
    }

    #[inline]
    fn visit_borrowed_str<E>(self, string: &'t str) -> Result<(), E> {
        self.document.cells.push(Cell::new(CellKind::Literal, self.cursor + 1, string.len()));
        self.cursor += string.len() + 2;
        Ok(())
    }

    /// A string with escapes, which is longer in the text than it reads.
    fn visit_str<E>(self, string: &str) -> Result<(), E> {
        self.document.push_unescaped(string);
        let text = self.document.text.as_bytes();
        self.cursor += 1;
        while text[self.cursor] != b'"' {
            self.cursor += if text[self.cursor] == b'\\' { 2 } else { 1 };
        }
        self.cursor += 1;
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut items: A) -> Result<(), A::Error> {
        let list = self.open(CellKind::List)?;
        while items.next_element_seed(&mut *self)?.is_some() {}
        self.close(list);
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(self, mut entries: A) -> Result<(), A::Error> {
        let map = self.open(CellKind::Map)?;
        while entries.next_key_seed(&mut *self)?.is_some() {
            entries.next_value_seed(&mut *self)?;
        }
        self.close(map);
        Ok(())
    }
}
