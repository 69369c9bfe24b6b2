//! A draft as JSON, one link a line, and its requests as JSON Lines.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::entries::{self, Value};
use super::{Attributes, Draft, Link};

impl Draft {
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(b"{")?;
        if let Some(name) = &self.name {
            write!(out, "\"name\":{},", serde_json::to_string(name)?)?;
        }
        out.write_all(b"\"domains\":[")?;
        for (index, domain) in self.domains.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(out, "{comma}\n{{\"id\":{},", serde_json::to_string(&domain.name)?)?;
            if let Some(asn) = domain.asn {
                write!(out, "\"asn\":{asn},")?;
            }
            if let Some(area) = domain.area {
                write!(out, "\"area\":{area},")?;
            }
            let nodes = domain.nodes.iter().map(|&node| entries::node(&self.nodes[node as usize]));
            write_list(out, "nodes", nodes)?;
            out.write_all(b",")?;
            self.write_json_links(out, &domain.links)?;
            out.write_all(b"}")?;
        }
        out.write_all(b"],\n")?;
        self.write_json_links(out, &self.links)?;
        if !self.requests.is_empty() {
            out.write_all(b",\n")?;
            let requests = self.requests.iter().map(|request| entries::request(self, request));
            write_list(out, "requests", requests)?;
        }
        out.write_all(b"}\n")
    }

    pub fn write_request_lines(&self, out: &mut impl Write) -> io::Result<()> {
        for request in &self.requests {
            serde_json::to_writer(&mut *out, &entries::request(self, request))?;
            out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_json_links(&self, out: &mut impl Write, links: &[Link]) -> io::Result<()> {
        let defaults = Attributes::default();
        write_list(out, "links", links.iter().map(|link| entries::link(self, link, &defaults)))
    }
}

fn write_list<'a>(
    out: &mut impl Write,
    key: &str,
    values: impl Iterator<Item = Value<'a>>,
) -> io::Result<()> {
    write!(out, "\"{key}\":[")?;
    for (index, value) in values.enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *out, &value)?;
    }
    out.write_all(b"]")
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Name(name) => serializer.serialize_str(name),
            Value::Names(names) => names.serialize(serializer),
            Value::Whole(number) => serializer.serialize_u32(*number),
            Value::Wholes(numbers) => numbers.serialize(serializer),
            Value::Degrees(degrees) => serializer.serialize_f64(*degrees),
            Value::Address(address) => serializer.collect_str(address),
            Value::Bandwidth(bandwidth) => serializer.collect_str(bandwidth),
            Value::Delay(delay) => serializer.collect_str(delay),
            Value::True => serializer.serialize_bool(true),
            Value::Map(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}
