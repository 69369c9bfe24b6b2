//! What the exchange tells whoever watches it.

use super::{Computing, Detail, Event};
use crate::model::{Network, Speaker};
use crate::pce::{Observation, Purpose};
use crate::pcep::Message;

/// Whoever is told what happens in an exchange. No speaker hears anything of it.
pub trait Witness {
    /// How much it wants to see.
    fn detail(&self) -> Detail;

    /// A message is being sent.
    fn count(&mut self, from: Speaker, to: Speaker, message: &Message, purpose: Purpose);

    /// Offers the `event` of that message for the trace. Returns its index there.
    fn record(&mut self, is_set_up: bool, purpose: Purpose, event: impl FnOnce() -> Event)
    -> usize;

    fn computing(&mut self, computing: Computing);

    /// `work` is the speaker's last computation. `cause` is the index of the message that led to
    /// this, and `is_in_hand` says whether the speaker is acting on that very message.
    fn observe(
        &mut self,
        network: &Network,
        observation: Observation,
        work: Computing,
        cause: usize,
        is_in_hand: bool,
    );
}
