//! How long things take on the simulated clock.

use super::Micros;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timing {
    pub latency: Latency,
    /// How long a PCE computes, unless it states its own.
    pub processing: Micros,
    /// What a computation takes on top of that, for each link of the TED that it runs on.
    pub processing_per_link: Micros,
    /// How long a speaker waits for a silent peer: the DeadTimer of RFC 5440 section 7.3.
    pub timeout: Micros,
}

/// How long a message travels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Latency {
    Fixed(Micros),
    /// The least delay through the network, between the routers at which its two speakers stand.
    Delay,
}

impl Latency {
    /// How files and flags spell [`Self::Delay`].
    pub const DELAY: &str = "delay";
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            latency: Latency::Fixed(Micros(1_000)),
            processing: Micros(1_000),
            processing_per_link: Micros::ZERO,
            timeout: Micros::from_secs(120),
        }
    }
}
