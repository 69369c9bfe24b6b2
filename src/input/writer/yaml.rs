//! A topology as YAML laid out for editing: a header, `defaults`, one link a line.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::net::IpAddr;

use super::yaml_scalar::yaml_scalar;
use super::{LanEntry, LinkAttributes, LinkEntry, TopologyFile, entries};
use crate::input::escape_controls;
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::{DomainKey, LanKey, TopKey};

/// Where a list of bare names wraps.
const WIDTH: usize = 100;
/// Fewer links than this are easier to read without `defaults`.
const FEWEST_LINKS_FOR_DEFAULTS: usize = 4;

impl TopologyFile {
    pub fn write_yaml(&self, out: &mut impl Write) -> io::Result<()> {
        for line in &self.header {
            writeln!(out, "{}", format!("# {}", escape_controls(line)).trim_end())?;
        }
        let defaults = self.defaults();
        let mut stated = Entries::default();
        entries::put_attributes(self, &mut stated, &defaults, &LinkAttributes::default(), false);
        let mut head = Entries::default();
        head.put_some(TopKey::Name, self.name.as_ref());
        head.0.extend(self.settings.0.iter().cloned());
        head.put_map(TopKey::Defaults, stated);
        head.0.iter().try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))?;

        write!(out, "\n{}:", TopKey::Domains)?;
        for index in 0..self.domains.len() {
            writeln!(out)?;
            self.write_domain(out, index, &defaults)?;
        }
        if !self.links.is_empty() {
            writeln!(out)?;
            self.write_links(out, "", &self.links, &defaults)?;
        }
        write_top_list(out, TopKey::Pces, self.pces.iter().cloned().map(Output::Map))?;
        write_top_list(out, TopKey::Requests, self.request_entries())?;
        write_top_list(out, TopKey::Reserved, self.reserved_entries())
    }

    fn write_domain(
        &self,
        out: &mut impl Write,
        index: usize,
        defaults: &LinkAttributes,
    ) -> io::Result<()> {
        let domain = &self.domains[index];
        write_block_item(out, "  ", &entries::domain(domain))?;
        write_names(out, "    ", DomainKey::Nodes, entries::nodes(self, index))?;
        self.write_links(out, "    ", &domain.links, defaults)?;
        self.write_lans(out, &domain.lans, defaults)
    }

    fn write_links(
        &self,
        out: &mut impl Write,
        indent: &str,
        links: &[LinkEntry],
        defaults: &LinkAttributes,
    ) -> io::Result<()> {
        if !links.is_empty() {
            writeln!(out, "{indent}{}:", DomainKey::Links)?;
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

    fn write_lans(
        &self,
        out: &mut impl Write,
        lans: &[LanEntry],
        defaults: &LinkAttributes,
    ) -> io::Result<()> {
        if !lans.is_empty() {
            writeln!(out, "    {}:", DomainKey::Lans)?;
        }
        for lan in lans {
            let (entries, members) = entries::lan(self, lan, defaults);
            write_block_item(out, "      ", &entries)?;
            write_names(out, "        ", LanKey::Members, members.into_iter())?;
        }
        Ok(())
    }

    /// The values that most links share.
    fn defaults(&self) -> LinkAttributes {
        let implied = LinkAttributes::default();
        // Under a default, a link could no longer be without a delay.
        let all_have_delays = self.every_link().all(|link| link.forward.delay.is_some());
        LinkAttributes {
            metric: self.majority(|link| link.metric).unwrap_or(implied.metric),
            bandwidth: self.majority(|link| link.bandwidth).unwrap_or(implied.bandwidth),
            delay: self.majority(|link| link.delay).flatten().filter(|_| all_have_delays),
            ..implied
        }
    }

    /// The value that more than half of the links have, by the Boyer-Moore vote.
    fn majority<T: Copy + Eq>(&self, value_of: impl Fn(&LinkAttributes) -> T) -> Option<T> {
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

/// Starts an item of a list, with one key a line.
fn write_block_item(out: &mut impl Write, indent: &str, entries: &Entries) -> io::Result<()> {
    for (index, (key, value)) in entries.0.iter().enumerate() {
        writeln!(out, "{indent}{} {key}: {value}", if index == 0 { '-' } else { ' ' })?;
    }
    Ok(())
}

/// Writes nodes or members: bare names side by side, or one item a line if any has more keys.
fn write_names<'a>(
    out: &mut impl Write,
    indent: &str,
    key: impl Display,
    mut items: impl Iterator<Item = Output<'a>> + Clone,
) -> io::Result<()> {
    if items.clone().any(|item| matches!(item, Output::Map(_))) {
        writeln!(out, "{indent}{key}:")?;
        return items.try_for_each(|item| writeln!(out, "{indent}  - {item}"));
    }
    let opening = format!("{indent}{key}: [");
    write!(out, "{opening}")?;
    let mut column = opening.len();
    for (index, item) in items.enumerate() {
        let name = item.to_string();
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

/// Writes one item a line, and nothing if there is none.
fn write_top_list<'a>(
    out: &mut impl Write,
    key: TopKey,
    items: impl Iterator<Item = Output<'a>>,
) -> io::Result<()> {
    let mut items = items.peekable();
    if items.peek().is_some() {
        writeln!(out, "\n{key}:")?;
    }
    items.try_for_each(|item| writeln!(out, "  - {item}"))
}

/// Flow style, which keeps a value on one line.
impl Display for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { ", " };
        match self {
            Output::Text(text) => f.write_str(&yaml_scalar(text)),
            Output::Whole(number) => number.fmt(f),
            Output::Degrees(degrees) => degrees.fmt(f),
            Output::Bool(truth) => truth.fmt(f),
            Output::Address(IpAddr::V4(address)) => address.fmt(f),
            // Unquoted, a colon at either end would be read as YAML's own.
            Output::Address(IpAddr::V6(address)) => write!(f, "\"{address}\""),
            Output::Bandwidth(bandwidth) => bandwidth.fmt(f),
            Output::Duration(duration) => duration.fmt(f),
            Output::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", comma(index))?;
                }
                f.write_str("]")
            }
            Output::Map(entries) => {
                f.write_str("{")?;
                for (index, (key, value)) in entries.0.iter().enumerate() {
                    write!(f, "{}{}: {value}", comma(index), yaml_scalar(key))?;
                }
                f.write_str("}")
            }
        }
    }
}
