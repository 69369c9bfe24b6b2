//! One path a line, its hops parted by spaces, for `cut`, `awk` and `xargs`.

use std::borrow::Cow;

use super::{Report, words};
use crate::model::Over;

pub fn write(report: &Report, out: &mut Vec<u8>) {
    let network = report.network;
    for (_, path) in report.answer_paths() {
        out.extend(word(&network.node(path.start).name).as_bytes());
        for hop in &path.hops {
            if let Some(sid) = hop.sid {
                let mark = if sid.is_made_up { "*" } else { "" };
                out.extend(format!(" (label:{}{mark})", sid.label.0).as_bytes());
            }
            match hop.over {
                Over::Link(_) => {}
                Over::Loose(_) => out.extend(b" (loose)"),
                Over::Key(hidden) => {
                    let pce = word(&network.pce(hidden.pce).name);
                    out.extend(format!(" (key:{}@{pce})", hidden.key).as_bytes());
                }
            }
            out.push(b' ');
            out.extend(word(&network.node(hop.node).name).as_bytes());
        }
        out.push(b'\n');
    }
}

/// A name as it is, or in quotes where it could pass for several names, a marker or a formula.
fn word(name: &str) -> Cow<'_, str> {
    let is_special = |character: char| {
        character.is_whitespace()
            || words::steers_terminal(character)
            || "\"'\\".contains(character)
    };
    if name.contains(is_special) || name.starts_with(['(', '=', '+', '-', '@']) {
        Cow::Owned(super::json::quoted(name))
    } else {
        Cow::Borrowed(name)
    }
}
