//! A draft as YAML laid out for editing: a header, `defaults`, one link a line.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::entries::{self, Value};
use super::{Attributes, Domain, Draft, Link};
use crate::input::flow::{flow_list, flow_names};
use crate::input::{escape_controls, yaml_scalar};

/// Where a list of bare names wraps.
const WIDTH: usize = 100;
/// Fewer links than this are easier to read without `defaults`.
const FEWEST_LINKS_FOR_DEFAULTS: usize = 4;

impl Draft {
    pub fn write_yaml(&self, out: &mut impl Write) -> io::Result<()> {
        for line in &self.header {
            writeln!(out, "{}", format!("# {}", escape_controls(line)).trim_end())?;
        }
        if let Some(name) = &self.name {
            writeln!(out, "name: {}", Value::Name(name))?;
        }
        let defaults = self.defaults();
        let mut stated = Vec::new();
        entries::overrides(&mut stated, &defaults, &Attributes::default(), false);
        if !stated.is_empty() {
            writeln!(out, "defaults: {}", Value::Map(stated))?;
        }
        write!(out, "\ndomains:")?;
        for domain in &self.domains {
            writeln!(out, "\n  - id: {}", Value::Name(&domain.name))?;
            if let Some(asn) = domain.asn {
                writeln!(out, "    asn: {asn}")?;
            }
            if let Some(area) = domain.area {
                writeln!(out, "    area: {area}")?;
            }
            self.write_nodes(out, domain)?;
            self.write_links(out, "    ", &domain.links, &defaults)?;
        }
        if !self.links.is_empty() {
            writeln!(out)?;
            self.write_links(out, "", &self.links, &defaults)?;
        }
        if !self.requests.is_empty() {
            writeln!(out, "\nrequests:")?;
        }
        for request in &self.requests {
            writeln!(out, "  - {}", entries::request(self, request))?;
        }
        Ok(())
    }

    fn write_nodes(&self, out: &mut impl Write, domain: &Domain) -> io::Result<()> {
        let nodes = || domain.nodes.iter().map(|&node| entries::node(&self.nodes[node as usize]));
        if nodes().any(|node| matches!(node, Value::Map(_))) {
            writeln!(out, "    nodes:")?;
            return nodes().try_for_each(|node| writeln!(out, "      - {node}"));
        }
        let opening = "    nodes: [";
        write!(out, "{opening}")?;
        let mut column = opening.len();
        for (index, node) in nodes().enumerate() {
            let name = node.to_string();
            if index > 0 && column + name.len() + ", ,".len() > WIDTH {
                column = opening.len();
                write!(out, ",\n{:column$}", "")?;
            } else if index > 0 {
                column += ", ".len();
                write!(out, ", ")?;
            }
            column += name.len();
            write!(out, "{name}")?;
        }
        writeln!(out, "]")
    }

    fn write_links(
        &self,
        out: &mut impl Write,
        indent: &str,
        links: &[Link],
        defaults: &Attributes,
    ) -> io::Result<()> {
        if !links.is_empty() {
            writeln!(out, "{indent}links:")?;
        }
        for link in links {
            let entries = entries::link(self, link, defaults);
            match link.remark {
                Some(remark) => writeln!(out, "{indent}  - {entries}  # {remark}")?,
                None => writeln!(out, "{indent}  - {entries}")?,
            }
        }
        Ok(())
    }

    /// The values that most links share.
    fn defaults(&self) -> Attributes {
        let implied = Attributes::default();
        Attributes {
            metric: self.majority(|link| link.metric).unwrap_or(implied.metric),
            bandwidth: self.majority(|link| link.bandwidth).unwrap_or(implied.bandwidth),
            delay: self.majority(|link| link.delay).unwrap_or(implied.delay),
            ..implied
        }
    }

    /// The value that more than half of the links have, by the Boyer-Moore vote.
    fn majority<T: Copy + Eq>(&self, value_of: impl Fn(&Attributes) -> T) -> Option<T> {
        let values = || self.every_link().map(|link| value_of(&link.forward));
        let (mut leader, mut lead, mut total) = (values().next()?, 0usize, 0);
        for value in values() {
            if lead == 0 {
                leader = value;
            }
            lead = if value == leader { lead + 1 } else { lead - 1 };
            total += 1;
        }
        let votes = values().filter(|&value| value == leader).count();
        (total >= FEWEST_LINKS_FOR_DEFAULTS && 2 * votes > total).then_some(leader)
    }
}

/// Flow style, which keeps a value on one line.
impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Name(name) => f.write_str(&yaml_scalar(name)),
            Value::Names(names) => flow_names(names.iter().map(String::as_str)).fmt(f),
            Value::Whole(number) => number.fmt(f),
            Value::Wholes(numbers) => flow_list(*numbers).fmt(f),
            Value::Degrees(degrees) => degrees.fmt(f),
            Value::Address(address) => address.fmt(f),
            Value::Bandwidth(bandwidth) => bandwidth.fmt(f),
            Value::Delay(delay) => delay.fmt(f),
            Value::True => f.write_str("true"),
            Value::Map(entries) => {
                f.write_str("{")?;
                for (index, (key, value)) in entries.iter().enumerate() {
                    write!(f, "{}{key}: {value}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("}")
            }
        }
    }
}
