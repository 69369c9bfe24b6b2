//! The step-through page.

use std::io::{self, Write};

use super::Report;
use crate::model::Network;

/// One page for all the reports, which need `Detail::record`.
pub fn write(_: &[Report], _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The procedures side by side. Each inner list holds one request's reports, with `Detail::record`.
pub fn write_comparison(_: &[Vec<Report>], _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The topology alone.
pub fn write_network(_: &Network, _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
