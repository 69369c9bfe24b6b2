//! JSON to a document, through serde_json.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Cell, Document, Kind, Misread, too_deep};
use crate::input::{invalid, limits};

pub enum Fault {
    /// YAML's flow style allows much that JSON does not.
    MayBeYaml(Misread),
    Final(Misread),
}

pub fn parse(text: &str) -> Result<Document<'_>, Fault> {
    let mut builder = Builder { document: Document::empty(text), cursor: 0, depth: 0 };
    let mut parser = serde_json::Deserializer::from_str(text);
    let Err(error) = (&mut builder).deserialize(&mut parser).and_then(|()| parser.end()) else {
        return Ok(builder.document);
    };
    if builder.depth > limits::NESTING {
        return Err(Fault::Final(Misread { offset: builder.cursor - 1, cause: too_deep() }));
    }
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    if error.is_eof() {
        let cause = invalid!("not valid JSON: it ends before every bracket and quote is closed");
        return Err(Fault::Final(Misread { offset, cause }));
    }
    let message = error.to_string();
    let cause = invalid!("not valid JSON: {}", message.split(" at line ").next().unwrap_or(""));
    Err(Fault::MayBeYaml(Misread { offset, cause }))
}

struct Builder<'t> {
    document: Document<'t>,
    /// The end of the last scalar or opening bracket.
    cursor: usize,
    depth: usize,
}

impl Builder<'_> {
    /// Whether the next value is a collection; if so the cursor moves into it. Scalars are then
    /// taken raw, since serde would turn the name `1e3` into the number 1000.
    fn enter_collection(&mut self) -> bool {
        let text = self.document.text.as_bytes();
        while let Some(b' ' | b'\t' | b'\r' | b'\n' | b',' | b':' | b']' | b'}') =
            text.get(self.cursor)
        {
            self.cursor += 1;
        }
        let is_collection = matches!(text.get(self.cursor), Some(b'[' | b'{'));
        self.cursor += usize::from(is_collection);
        is_collection
    }

    fn push_scalar(&mut self, raw: &str) -> Result<(), serde_json::Error> {
        let (start, length) = (self.cursor, raw.len());
        self.cursor += length;
        let cell = match raw.as_bytes() {
            b"null" => Cell::new(Kind::Null, start, length),
            [b'"', inside @ .., _] if inside.iter().all(|&byte| byte != b'\\') => {
                Cell::new(Kind::Literal, start + 1, inside.len())
            }
            [b'"', ..] => {
                self.document.push_unescaped(&serde_json::from_str::<String>(raw)?);
                return Ok(());
            }
            _ => Cell::new(Kind::Literal, start, length),
        };
        self.document.cells.push(cell);
        Ok(())
    }
}

impl<'t> DeserializeSeed<'t> for &mut Builder<'t> {
    type Value = ();

    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<(), D::Error> {
        if !self.enter_collection() {
            let raw = <&RawValue>::deserialize(parser)?;
            return self.push_scalar(raw.get()).map_err(|_| de::Error::custom("invalid escape"));
        }
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(de::Error::custom(too_deep()));
        }
        parser.deserialize_any(&mut *self)?;
        self.depth -= 1;
        Ok(())
    }
}

impl<'t> Visitor<'t> for &mut Builder<'t> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut items: A) -> Result<(), A::Error> {
        let list = self.document.open(Kind::List);
        while items.next_element_seed(&mut *self)?.is_some() {}
        self.document.close(list);
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(self, mut entries: A) -> Result<(), A::Error> {
        let map = self.document.open(Kind::Map);
        while entries.next_key_seed(&mut *self)?.is_some() {
            entries.next_value_seed(&mut *self)?;
        }
        self.document.close(map);
        Ok(())
    }
}
