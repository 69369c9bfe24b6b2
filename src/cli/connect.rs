//! `compute --connect`: a running PCE answers, and the topology only turns names into addresses
//! and back.

use anyhow::Result;

use crate::model::{Micros, Procedure, Request, Settings};
use crate::net::{Client, Passed};
use crate::pce::Pcc;
use crate::sim::{Detail, Event, Fate, Outcome, Simulator};

pub fn compute(
    client: &Client,
    names: &Simulator,
    request: &Request,
    procedure: Procedure,
    settings: &Settings,
    detail: Detail,
) -> Result<Outcome> {
    names.check(request, procedure, settings)?;
    let asked = names.addresses().request(names.network(), (request, procedure), settings);
    let pcc = || Pcc::new(asked.clone(), request.sequence.clone(), settings.expand_keys);
    let began = std::time::Instant::now();
    let (passed, verdict) = client.ask(pcc, &names.addresses().directory, settings.code_points)?;
    let time = match passed.last() {
        Some(last) if !last.message.is_request() => last.at,
        _ => Micros(began.elapsed().as_micros() as u64),
    };
    let event = |Passed { at, from, to, message, purpose }| {
        let (fate, error, left_out) = (Fate::Handled, None, None);
        Event { sent: at, received: at, from, to, message, purpose, fate, error, left_out }
    };
    let trace = passed.into_iter().map(event).collect();
    Ok(names.observe_remote(request, procedure, detail, trace, verdict, time)?)
}
