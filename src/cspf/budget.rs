//! The work limit of searches that can blow up.

/// Steps still to spend. A step is about one link looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Budget {
    left: u64,
    exhausted: bool,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: steps, exhausted: false }
    }

    /// Takes `steps`, or says that the search must stop.
    pub fn spend(&mut self, steps: usize) -> bool {
        match self.left.checked_sub(steps as u64) {
            Some(left) => self.left = left,
            None => *self = Self { left: 0, exhausted: true },
        }
        !self.exhausted
    }

    /// Whether some search has been cut short.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }
}
