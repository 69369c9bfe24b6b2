//! Gathers the warnings that the requests of a run earn, to give each once at the end.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::input::{Names, RequestSpec, Row, Warning};
use crate::model::{Latency, Micros, Network, Request};

/// A batch could exclude a different unknown colour in every row.
const MOST_ABOUT_REQUESTS: usize = 20;

/// What is printed does not depend on the order in which threads meet the requests.
pub struct RequestWarnings {
    /// Each warning about the topology, and whether it could mislead a request so far.
    about_topology: Vec<(Warning, AtomicBool)>,
    about_requests: Mutex<BTreeSet<String>>,
}

impl RequestWarnings {
    pub fn new(about_topology: Vec<Warning>) -> Self {
        let about_topology = about_topology.into_iter().map(|it| (it, AtomicBool::new(false)));
        Self { about_topology: about_topology.collect(), about_requests: Mutex::default() }
    }

    /// Notes the delays that are missing, if messages are to take them.
    pub fn note_timing(&self, network: &Network) {
        if network.timing.latency != Latency::Delay {
            return;
        }
        let about_delays = self.about_topology.iter().filter(|(it, _)| it.concerns_delays());
        about_delays.for_each(|(_, applies)| applies.store(true, Ordering::Relaxed));
        let mut links = network.arcs().flatten().filter_map(|arc| network.stated_te(arc));
        if !network.states_all_delays && links.all(|te| te.delay == Micros::ZERO) {
            let warning = "the latency is `delay`, but no link has one, so messages take no time";
            self.keep([warning.to_owned()]);
        }
    }

    /// Notes the slips in a request as it was written.
    pub fn note_spec(&self, spec: &RequestSpec, network: &Network, names: &Names) {
        self.keep(spec.warnings(network, names));
    }

    /// Notes what a row says about the file that it came from.
    pub fn note_row(&self, row: &Row) {
        self.keep(row.encoding_warning.clone());
    }

    pub fn keep(&self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            let mut kept = self.about_requests.lock().unwrap_or_else(PoisonError::into_inner);
            kept.insert(warning);
            if kept.len() > MOST_ABOUT_REQUESTS {
                kept.pop_last();
            }
        }
    }

    /// Notes the slips in the topology that could mislead `request`. `counts_links` is set in a
    /// run that fails links or reserves them.
    pub fn note_request(&self, request: &Request, counts_links: bool) {
        for (warning, applies) in &self.about_topology {
            if warning.could_mislead(request) || counts_links && warning.concerns_link_count() {
                applies.store(true, Ordering::Relaxed);
            }
        }
    }

    pub fn messages(&self, network: &Network) -> Vec<String> {
        let applying = self.about_topology.iter().filter(|(_, it)| it.load(Ordering::Relaxed));
        let about_requests = self.about_requests.lock().unwrap_or_else(PoisonError::into_inner);
        applying.map(|(it, _)| it.for_run(network)).chain(about_requests.iter().cloned()).collect()
    }
}

pub fn print(warnings: &[String], stderr: &mut dyn Write) -> io::Result<()> {
    warnings.iter().try_for_each(|warning| writeln!(stderr, "warning: {warning}"))
}
