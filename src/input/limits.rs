//! Bounds on input, far above real use. docs/limits.md lists them for users.

use super::{Invalid, invalid};

/// The size of a file that is read whole.
pub const FILE_BYTES: usize = 512 << 20;

/// How deep lists and maps may nest. A topology needs seven levels.
pub const NESTING: usize = 64;

/// How many values YAML aliases may add, beyond two for each byte of the file.
pub const ALIASED_VALUES: usize = 1_000_000;

/// The length of a line of requests, of peerings or of an edge list.
pub const ROW_BYTES: usize = 1 << 20;

/// How many lines a quoted CSV cell may span.
pub const ROW_LINES: usize = 100;

/// How many lines of title may stand above a CSV header.
pub const TITLE_LINES: usize = 20;

/// How many errors in a topology are collected before reading stops.
pub const ERRORS: usize = 100;

/// How many bits of an affinity mask can be named. A higher `bitN` is an ordinary name.
pub const COLOR_BITS: u32 = 4096;

/// How many members a LAN may have. The network holds a link for each pair of them.
pub const LAN_MEMBERS: usize = 1_000;

/// How many pairs of members all LANs may have together.
pub const LAN_PAIRS: usize = 2_000_000;

/// The longest delay or timer, in microseconds: about 31 years.
pub const DURATION_MICROS: u64 = 1_000_000_000_000_000;

/// The sum of one metric over every link. It leaves a factor of eight, so that a search may add
/// several paths, or a pair and its potentials, in 64 bits with or without a sign.
pub const METRIC_SUM: u64 = 1 << 60;

pub fn row_too_long() -> Invalid {
    invalid!("the line is longer than the limit of {} MiB", ROW_BYTES >> 20)
}

pub fn file_too_large() -> Invalid {
    invalid!("the file is larger than the limit of {} MiB", FILE_BYTES >> 20)
}
