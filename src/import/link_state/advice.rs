//! Dumps of routers that are recognised but not read, and what to capture in their place.

use super::{isis, junos, ospf};
use crate::import::source::{ImportError, Source};

struct Dump {
    /// The text holds all of these.
    marks: &'static [&'static str],
    name: &'static str,
    /// `None` if no command of that router gives a database that can be read.
    commands: Option<&'static str>,
}

const fn dump(
    marks: &'static [&'static str],
    name: &'static str,
    commands: Option<&'static str>,
) -> Dump {
    Dump { marks, name, commands }
}

const JUNOS: Option<&str> = Some(junos::COMMANDS);

const DUMPS: &[Dump] = &[
    dump(&["OSPF database, Area"], "Junos's OSPF database", JUNOS),
    dump(&["IS-IS level ", " link-state database:"], "Junos's IS-IS database", JUNOS),
    dump(&["-database-information"], "a Junos database as XML or JSON", JUNOS),
    dump(&["\"areas\"", "\"levels\""], "FRR's IS-IS database as JSON", Some(isis::COMMANDS)),
    dump(&["\"routerId\"", "\"lsaAge\""], "FRR's OSPF database as JSON", Some(ospf::COMMANDS)),
    dump(
        &["My_System_id"],
        "Cisco's TE topology",
        Some(
            "`show isis database verbose`, or `show ip ospf database router`, `network` and `opaque-area`",
        ),
    ),
    dump(&["OSPFv3 "], "an OSPFv3 database", None),
    dump(&["Area Scoped Link State Database"], "an OSPFv3 database", None),
    dump(&["OSPF3 database"], "an OSPFv3 database", None),
];

/// The error for a file from which nothing could be read, if it is one of those dumps.
pub fn advice(source: &Source) -> Option<ImportError> {
    let is_held = |dump: &&Dump| dump.marks.iter().all(|mark| source.text.contains(mark));
    let Dump { name, commands, .. } = DUMPS.iter().find(is_held)?;
    let remedy = match commands {
        Some(commands) => format!("capture {commands}, as plain text"),
        None => format!("if the routers run OSPFv2 too, capture {}", ospf::COMMANDS),
    };
    Some(source.error(format!("this is {name}, which cannot be imported; {remedy}")))
}
