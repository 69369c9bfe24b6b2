//! The library's public types. Each wraps the crate's own and shows it only through methods, so
//! that the inside can change without breaking a caller.

mod computation;
mod error;
mod options;
mod request;
mod topology;

pub use computation::{Computation, Message, Path, Tree, TreeEntry};
pub use error::Error;
pub use options::{Options, Procedure};
pub use request::Request;
pub use topology::Topology;
pub(crate) use topology::{read_file, read_stream};
