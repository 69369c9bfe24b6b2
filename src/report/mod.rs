//! One result, many renderers.

mod address_book;
pub mod decoded;
mod on_wire;
mod pcap;
mod picture;
mod timeline;

pub use pcap::Capture;

pub mod dot;
pub mod html;
pub mod mermaid;
pub mod svg;

pub mod bookings;
pub mod comparison;
pub mod csv;
pub mod ero;
pub mod json;
mod result;
pub mod study;
pub mod text;
pub mod words;

pub use result::{Invalid, Show, Status};

use crate::model::{Network, Request, Settings};
use crate::pcep::CodePoints;
use crate::sim::Outcome;

/// One answered request, with all that a renderer needs to name its parts.
#[derive(Debug, Clone, Copy)]
pub struct Report<'a> {
    pub network: &'a Network,
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub code_points: CodePoints,
    pub outcome: &'a Outcome,
}
