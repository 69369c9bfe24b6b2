//! `--release`, `--replan` and `--order`, and what they leave for a run to place.

use std::io::{Read, Write};

use anyhow::{Context, Result, bail};
use clap::{ArgGroup, Args};

use super::flag_values::keyword;
use super::job::{Job, JobFlags, Pending, Queue};
use crate::input::plan_faults;
use crate::model::{Choice, Confidentiality, choice, counted};
use crate::report::words::{request_title, terminal_safe};

choice! {
    /// In which order requests are placed.
    Order { File = "file", Largest = "largest" }
}

/// The command itself has `--reserve`, which the first two imply.
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("placing").args(["reserve", "release", "replan"]).multiple(true))]
pub struct PlanFlags {
    /// Give back the bandwidth of the saved LSP of this name; implies --reserve
    #[arg(long, value_name = "NAME")]
    release: Vec<String>,
    /// Place every saved LSP afresh; implies --reserve
    #[arg(long)]
    replan: bool,
    /// With --reserve, place the requests as they come (file, default), or the largest first
    #[arg(long, value_name = "WHICH", value_parser = keyword::<Order>(), requires = "placing")]
    pub order: Option<Order>,
}

impl PlanFlags {
    pub fn changes_lsps(&self) -> bool {
        self.replan || !self.release.is_empty()
    }

    /// Frees what the flags say, and lines up the LSPs to replan and then the run's requests.
    pub fn queue<'a>(
        &self,
        job: &mut Job,
        flags: &JobFlags,
        stdin: &'a mut (dyn Read + Send),
        stderr: &mut dyn Write,
        shows_progress: bool,
    ) -> Result<Queue<'a>> {
        let mut notes = Vec::new();
        let names_one = job.overrides.name.is_some() || job.overrides.has_endpoints();
        if self.replan && names_one && !job.flags_stand_alone() {
            bail!(
                "--replan would give every saved LSP that name or end point; \
                 to change one, use --reserve --name NAME --reoptimize"
            );
        }
        // A run without requests can still study the saved LSPs, or save a changed link.
        let has_purpose = job.plan.entries().next().is_some() || !flags.links.is_empty();
        let mut at_hand = self.free(job, &mut notes)?;
        ensure_sound(job)?;
        let queue = if flags.is_batch() {
            job.queue(flags, stdin, shows_progress)?.after(at_hand)
        } else {
            // The topology's own requests would bring back an LSP that has just been released.
            let skips_listed =
                self.changes_lsps() || has_purpose && job.topology.requests.is_empty();
            if job.flags_stand_alone() || !skips_listed {
                at_hand.extend(not_yet_placed(job, &mut notes)?);
            }
            if at_hand.is_empty() {
                self.ensure_none_needs_requests(job, flags)?;
            }
            Queue::of(at_hand, flags)
        };
        if flags.scale.is_some() && job.plan.entries().any(|entry| entry.id.is_some()) {
            notes.push(
                "note: --scale leaves the saved LSPs as they are; --replan scales them".into(),
            );
        }
        // The run goes on even if nobody reads the notes.
        notes.iter().for_each(|note| drop(writeln!(stderr, "{}", terminal_safe(note))));
        Ok(queue)
    }

    /// Returns the LSPs to replan.
    fn free(&self, job: &mut Job, notes: &mut Vec<String>) -> Result<Vec<Pending>> {
        let mut freed = Vec::new();
        for (index, name) in self.release.iter().enumerate() {
            if !self.release[..index].contains(name) {
                freed.extend(job.plan.take_named(name).context("--release")?);
            }
        }
        let released = freed.len();
        for entry in &freed {
            let bandwidth = entry.spec.bandwidth.unwrap_or_default();
            notes.push(format!("note: {} is released, and gives back {bandwidth}", entry.title()));
            if job.topology.requests.iter().any(|listed| listed.spec.name == entry.spec.name) {
                let remedy = "delete it there, or the next --reserve places it again";
                notes.push(format!("note: it is also among the topology's `requests`; {remedy}"));
            }
        }
        if released > 0 {
            job.already_placed = job.plan.already_placed(job.network(), &job.topology.names);
        }
        if self.replan {
            freed.extend(job.plan.take_all());
            notes.extend(job.plan.note_on_pathless("replanned"));
            if job.plan.entries().next().is_none() && freed.is_empty() {
                bail!("--replan: the topology has no `reserved` LSPs; --reserve --save makes them");
            }
        }
        for id in freed.iter().filter_map(|entry| entry.id) {
            job.topology.simulator.set_lsp(id, None);
        }
        Ok(freed.drain(released..).map(|entry| Pending::Saved(Box::new(entry))).collect())
    }

    fn ensure_none_needs_requests(&self, job: &Job, flags: &JobFlags) -> Result<()> {
        if job.overrides.name.is_some() {
            bail!(
                "--name has no request to apply to; --reoptimize changes the saved LSP of that name"
            );
        }
        let of_requests = job.overrides.keys().map(|key| key.keyword().replace('_', "-"));
        let own = [("order", self.order.is_some()), ("scale", flags.scale.is_some())];
        let own = own.into_iter().filter(|&(_, is_given)| is_given).map(|(it, _)| it.to_owned());
        if let Some(flag) = own.chain(of_requests).next() {
            bail!(
                "--{flag} has no request to apply to; with --replan it applies to every saved LSP"
            );
        }
        Ok(())
    }
}

/// Refuses to build on books that are wrong.
fn ensure_sound(job: &Job) -> Result<()> {
    let network = job.network();
    let faults = plan_faults(network, job.plan.entries(), &job.topology_file);
    let Some(first) = faults.first() else { return Ok(()) };
    let remedy = match job.plan.entries().any(|entry| entry.id.is_some()) {
        true => "--replan places the saved LSPs afresh, and --release drops one",
        false => "its background load cannot be moved",
    };
    let has_secrets = network.pces.iter().any(|pce| pce.confidential != Confidentiality::None);
    if has_secrets && job.plan.entries().any(|entry| entry.fault.is_some())
        || network.unbalanced_arcs().into_iter().any(|arc| network.is_hidden(arc))
    {
        let file = &job.topology_file;
        let hint = "`pcepath check` with the same --set says where, which may be confidential";
        bail!("{file}: the plan does not balance; {hint}; {remedy}");
    }
    bail!("{first}; {remedy}")
}

/// The topology's own requests are placed once. Any other may be meant as a further LSP.
fn not_yet_placed(job: &Job, notes: &mut Vec<String>) -> Result<Vec<Pending>> {
    let (mut placed, mut skipped) = (job.already_placed.clone(), Vec::new());
    let mut pending = job.requests_at_hand()?;
    pending.retain(|pending| {
        let Some(listed) = job.as_listed(pending) else { return true };
        let unscaled = || listed.resolve(job.network(), &job.topology.names).ok();
        let mut is_placed = |request: &_| placed.remove(request);
        let found = job.resolve(pending).ok().filter(&mut is_placed);
        let found = found.or_else(|| unscaled().filter(is_placed));
        skipped.extend(found.as_ref().map(|request| request_title(job.network(), request)));
        found.is_none()
    });
    notes.extend(match &skipped[..] {
        [] => None,
        [only] => Some(format!("note: {only} is already reserved, and is not placed again")),
        all => Some(format!(
            "note: {} of the topology are already reserved, and are not placed again",
            counted(all.len(), "request")
        )),
    });
    Ok(pending)
}
