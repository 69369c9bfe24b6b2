//! The ways in which a caller can end up without a path.

use std::io;

use super::Procedure;
use crate::input::{InputError, Invalid};

/// Why there is no topology, no computation or no path.
///
/// The variants are meant for programs. The texts are meant for people, and may be reworded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot read {file}")]
    #[non_exhaustive]
    Io {
        /// The name of the file.
        file: String,
        /// What the operating system reported.
        source: io::Error,
    },
    /// A topology or a request is malformed, or names something that does not exist.
    #[error("{message}")]
    #[non_exhaustive]
    Input {
        /// The place and the cause.
        message: String,
        /// The line of the topology, counted from 1, if the fault lies on one.
        line: Option<usize>,
    },
    /// The request is well formed, but the procedure cannot serve a request of its kind.
    #[error("{reason}")]
    #[non_exhaustive]
    Refused {
        /// The procedure that was asked.
        procedure: Procedure,
        /// What it cannot do, and what would work instead.
        reason: String,
    },
    /// The PCEs answered with NO-PATH.
    #[error("no path: {reason}")]
    #[non_exhaustive]
    NoPath {
        /// What blocks the path, or where the search ended.
        reason: String,
    },
    /// A PCE answered with a PCErr message (RFC 5440 section 6.7).
    #[error("PCErr {error_type}/{error_value}: {reason}")]
    #[non_exhaustive]
    Pcep {
        /// The Error-Type of its PCEP-ERROR object.
        error_type: u8,
        /// The Error-value.
        error_value: u8,
        /// The name of the PCE that raised it.
        pce: String,
        /// The error in words.
        reason: String,
    },
}

// These are not `From` impls, which would put the crate's own types into the public interface.
impl Error {
    pub(super) fn in_file(error: InputError) -> Self {
        Self::Input { message: error.to_string(), line: error.line }
    }

    pub(super) fn in_request(cause: Invalid) -> Self {
        Self::Input { message: cause.0, line: None }
    }
}
