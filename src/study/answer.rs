//! What every study and every report reads from an outcome: its status, its paths and its cost.

use crate::model::{Cost, Offer, Path, choice};
use crate::sim::{Answer, Outcome};

choice! {
    /// How a request ended.
    Status {
        Ok = "ok",
        NoPath = "no-path",
        Error = "error",
        Invalid = "invalid",
        /// In a comparison: this procedure cannot serve the request, though another can.
        Refused = "refused",
    }
}

impl Outcome {
    pub fn status(&self) -> Status {
        match self.answer {
            Answer::Paths(_) => Status::Ok,
            Answer::NoPath(_) => Status::NoPath,
            Answer::Error(_) => Status::Error,
        }
    }

    pub fn offers(&self) -> &[Offer] {
        match &self.answer {
            Answer::Paths(offers) => offers,
            Answer::NoPath(_) | Answer::Error(_) => &[],
        }
    }

    /// Every path of the answer, with the offer that it belongs to.
    pub fn offered_paths(&self) -> impl Iterator<Item = (&Offer, &Path)> + Clone {
        self.offers().iter().flat_map(|offer| offer.paths.iter().map(move |path| (offer, path)))
    }

    /// The cost of the cheapest path, of the pair, or of the tree.
    pub fn cost(&self) -> Option<Cost> {
        self.offers().first().map(|offer| offer.cost)
    }
}
