//! The topology and its paths for Graphviz.

use std::io::{self, Write};

use super::Report;
use crate::model::Network;

/// One graph for each report.
pub fn write(_: &[Report], _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The topology alone.
pub fn write_network(_: &Network, _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
