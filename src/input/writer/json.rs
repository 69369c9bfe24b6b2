//! A topology as JSON, one link a line, and its requests as JSON Lines.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{LinkAttributes, LinkEntry, TopologyFile, entries};
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::{DomainKey, LanKey, TopKey};
use crate::model::Choice;

impl TopologyFile {
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let mut head = Entries::default();
        head.put_some(TopKey::Name, self.name.as_ref());
        out.write_all(b"{")?;
        write_entries(out, &head)?;
        write_entries(out, &self.settings)?;
        write!(out, "\"{}\":[", TopKey::Domains)?;
        for index in 0..self.domains.len() {
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            self.write_json_domain(out, index)?;
        }
        out.write_all(b"],\n")?;
        write_list(out, TopKey::Links, self.json_links(&self.links))?;
        write_further_list(out, TopKey::Pces, self.pces.iter().cloned().map(Output::Map))?;
        write_further_list(out, TopKey::Requests, self.request_entries())?;
        write_further_list(out, TopKey::Reserved, self.reserved_entries())?;
        out.write_all(b"}\n")
    }

    pub fn write_request_lines(&self, out: &mut impl Write) -> io::Result<()> {
        for request in self.request_entries() {
            serde_json::to_writer(&mut *out, &request)?;
            out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_json_domain(&self, out: &mut impl Write, index: usize) -> io::Result<()> {
        let domain = &self.domains[index];
        let lans = domain.lans.iter().map(|lan| {
            let (mut entries, members) = entries::lan(self, lan, &LinkAttributes::default());
            entries.put_list(LanKey::Members, members);
            Output::Map(entries)
        });
        out.write_all(b"{")?;
        write_entries(out, &entries::domain(domain))?;
        write_list(out, DomainKey::Nodes, entries::nodes(self, index))?;
        out.write_all(b",")?;
        write_list(out, DomainKey::Links, self.json_links(&domain.links))?;
        write_further_list(out, DomainKey::Lans, lans)?;
        out.write_all(b"}")
    }

    fn json_links<'a>(&'a self, links: &'a [LinkEntry]) -> impl Iterator<Item = Output<'a>> {
        links.iter().map(|link| entries::link(self, link, &LinkAttributes::default()))
    }
}

/// Writes each entry with a comma after it, for an object that goes on.
fn write_entries(out: &mut impl Write, entries: &Entries) -> io::Result<()> {
    for (key, value) in &entries.0 {
        write!(out, "{}:{},", serde_json::to_string(key)?, serde_json::to_string(value)?)?;
    }
    Ok(())
}

fn write_list<'a>(
    out: &mut impl Write,
    key: impl Choice,
    items: impl Iterator<Item = Output<'a>>,
) -> io::Result<()> {
    write!(out, "\"{}\":[", key.keyword())?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *out, &item)?;
    }
    out.write_all(b"]")
}

/// Adds a list after an earlier key, unless it is empty.
fn write_further_list<'a>(
    out: &mut impl Write,
    key: impl Choice,
    items: impl Iterator<Item = Output<'a>>,
) -> io::Result<()> {
    let mut items = items.peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    out.write_all(b",\n")?;
    write_list(out, key, items)
}

impl Serialize for Output<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Output::Text(text) => serializer.serialize_str(text),
            Output::Whole(number) => serializer.serialize_u64(*number),
            Output::Degrees(degrees) => serializer.serialize_f64(*degrees),
            Output::Bool(truth) => serializer.serialize_bool(*truth),
            Output::Address(address) => serializer.collect_str(address),
            Output::Bandwidth(bandwidth) => serializer.collect_str(bandwidth),
            Output::Duration(duration) => serializer.collect_str(duration),
            Output::List(items) => items.serialize(serializer),
            Output::Map(entries) => {
                serializer.collect_map(entries.0.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}
