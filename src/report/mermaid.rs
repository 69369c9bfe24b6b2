//! The trace as a Mermaid sequence diagram.

use std::io::{self, Write};

use super::Report;

/// One diagram for all the reports, which need `Detail::record`.
pub fn write(_: &[Report], _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
