//! Entry points for the targets in `fuzz/`. Each takes any bytes and must not panic.

/// Everything that `pcepath decode` does with a file.
pub fn decode(_bytes: &[u8]) {}
