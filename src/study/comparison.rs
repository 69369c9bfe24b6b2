//! Several procedures on one request, measured against `flat`.

use crate::model::{Cost, Procedure, Request, Settings};
use crate::sim::{Detail, Outcome, Refusal, Simulator};

/// One request, as each procedure answered it.
pub struct Comparison {
    pub request: Request,
    /// Each procedure with its outcome, or with why it cannot serve the request.
    pub outcomes: Vec<(Procedure, Result<Outcome, Refusal>)>,
    /// The cost that `flat` found, whether or not it is among the procedures compared.
    pub reference: Option<Cost>,
}

impl Comparison {
    /// Runs `request` under each of `procedures`. If all refuse it, the first refusal is the error.
    pub fn run(
        simulator: &Simulator,
        request: Request,
        procedures: &[Procedure],
        settings: &Settings,
        detail: Detail,
    ) -> Result<Self, Refusal> {
        let run = |procedure, detail| {
            super::run_and_explain(simulator, &request, procedure, settings, detail)
        };
        let outcomes: Vec<_> = procedures.iter().map(|&each| (each, run(each, detail))).collect();
        if let Some((_, Err(refusal))) = outcomes.first()
            && outcomes.iter().all(|(_, outcome)| outcome.is_err())
        {
            return Err(refusal.clone());
        }
        let cost = |outcome: &Result<Outcome, Refusal>| outcome.as_ref().ok()?.cost();
        let reference = match outcomes.iter().find(|(procedure, _)| *procedure == Procedure::Flat) {
            Some((_, flat)) => cost(flat),
            None => cost(&run(Procedure::Flat, Detail::default())),
        };
        Ok(Self { request, outcomes, reference })
    }

    /// How much more `outcome` costs than the reference. It is below zero only for a tree, where
    /// `flat` need not be the cheapest in total.
    pub fn excess(&self, outcome: &Outcome) -> Option<i128> {
        Some(i128::from(outcome.cost()?) - i128::from(self.reference?))
    }

    /// The excess in millionths of the reference. It is `None` if the reference costs 0 and
    /// `outcome` does not.
    pub fn excess_ppm(&self, outcome: &Outcome) -> Option<i128> {
        match self.excess(outcome)? {
            0 => Some(0),
            excess => (excess * 1_000_000).checked_div(self.reference?.into()),
        }
    }
}
