//! Inter-domain path computation among simulated PCEs.
//!
//! Load a [`Topology`], build a [`Request`], and [`compute`](Topology::compute). The
//! [`Computation`] holds the paths, the trees that the PCEs built, and the messages that they sent.
//!
//! ```
//! use pcepath::{Error, Options, Procedure, Request, Topology};
//!
//! let topology = Topology::from_text(
//!     "
//!     domains:
//!       - {id: AS1, nodes: [S, A], links: [{from: S, to: A, metric: 2}]}
//!       - {id: AS2, nodes: [B, T], links: [{from: B, to: T, metric: 3}]}
//!     links: [{from: A, to: B, bandwidth: 10G}]
//!     ",
//! )?;
//! let brpc = Options::default().procedure(Procedure::Brpc);
//!
//! let computation = topology.compute(&Request::new("S", "T"), &brpc)?;
//! let path = computation.paths()?[0];
//! assert_eq!((path.nodes(), path.cost()), (vec!["S", "A", "B", "T"], 6));
//!
//! // BRPC builds its first tree in the domain of the destination.
//! assert_eq!(computation.trees().next().unwrap().domain(), "AS2");
//! assert_eq!(computation.trace().last().unwrap().kind(), "PCRep");
//!
//! let too_wide = Request::new("S", "T").bandwidth(40_000_000_000);
//! assert!(matches!(topology.compute(&too_wide, &brpc)?.paths(), Err(Error::NoPath { .. })));
//! # Ok::<(), Error>(())
//! ```
//!
//! [`run`] is the whole `pcepath` command as a function: it takes a command line and the
//! [`Streams`] to use, and returns the [`Exit`]. Nothing here exits the process.

mod api;
mod cli;
mod cspf;
#[cfg(fuzzing)]
pub mod fuzz;
mod import;
mod input;
mod model;
mod net;
mod pce;
mod pcep;
mod report;
mod sim;
mod study;
mod visual;

pub use api::{
    Computation, Error, Message, Options, Path, Procedure, Request, Topology, Tree, TreeEntry,
};
pub use cli::{Exit, Streams, run};

/// Makes `cargo test` run the examples of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
