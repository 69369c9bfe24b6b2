//! The work limit of searches that can blow up.

/// Steps still to spend. A step is about one link looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Budget {
    /// `None` once a search has asked for more than there was.
    left: Option<u64>,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: Some(steps) }
    }

    /// Takes `steps`, or says that the search must stop.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.left = self.left.and_then(|left| left.checked_sub(steps as u64));
        self.left.is_some()
    }

    /// Whether some search has been cut short.
    pub fn is_exhausted(&self) -> bool {
        self.left.is_none()
    }
}
