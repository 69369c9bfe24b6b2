//! PCEP as bytes (RFC 5440 sections 6 and 7). Nothing here knows of topologies.
//!
//! Decoding never panics. What it does not know it keeps by number, and what is malformed it
//! refuses with the offset.

pub mod display;
mod fragment;
mod hop;
mod message;
pub mod numbers;
mod object;
mod reader;
mod segment;
mod subobject;
#[cfg(test)]
mod tests;
mod tlv;

pub use fragment::Reassembly;
pub use hop::HopDetail;
pub use message::Pdu;
pub use object::{Body, Object};
pub use reader::{DecodeError, Fault};
pub use segment::{Nai, SidField, SrHop};
pub use subobject::{Element, Subobject};
pub use tlv::{DomainLabel, LspIdentifiers, OwnList, OwnNumber, Tlv};
