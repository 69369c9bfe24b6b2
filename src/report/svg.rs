//! A still picture, for slides.

use std::io::{self, Write};

use super::Report;
use crate::model::Network;

/// Draws the reports' paths, one panel for each.
pub fn write(_: &[Report], _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Draws the topology alone.
pub fn write_network(_: &Network, _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
