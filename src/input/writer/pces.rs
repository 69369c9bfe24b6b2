//! Which keys the PCEs, the parent and the timers are written with.

use super::from_network::WrittenAddresses;
use crate::input::output::{Entries, Output};
use crate::input::topology::keys::{PceKey, StructureKey, TimingKey};
use crate::input::topology::{PARENT_NAME, usual_name};
use crate::model::{
    Advertise, Choice, Confidentiality, DataStructure, Health, Network, PceConfig, Procedure,
    Speaker, StructurePolicy, Support, Timing,
};

pub fn timing(timing: Timing) -> Entries<'static> {
    let (mut entries, usual) = (Entries::default(), Timing::default());
    entries.put_unless(TimingKey::Latency, timing.latency, usual.latency);
    entries.put_unless(TimingKey::Processing, timing.processing, usual.processing);
    entries.put_unless(
        TimingKey::ProcessingPerLink,
        timing.processing_per_link,
        usual.processing_per_link,
    );
    entries.put_unless(TimingKey::Timeout, timing.timeout, usual.timeout);
    entries
}

pub fn parent(network: &Network, addresses: WrittenAddresses) -> Entries<'static> {
    let mut entries = Entries::default();
    entries.put_unless(PceKey::Id, network.parent.name.clone(), PARENT_NAME.to_owned());
    entries.0.extend(policy(network, &network.parent, addresses).0);
    entries
}

/// `None` for the PCE that a domain gets when none is listed.
pub fn pce(
    network: &Network,
    pce: &PceConfig,
    addresses: WrittenAddresses,
) -> Option<Entries<'static>> {
    let policy = policy(network, pce, addresses);
    let first = network.domain(pce.domains[0]);
    let is_sole_pce = pce.domains.len() == 1 && first.backup_pces.is_empty();
    if is_sole_pce && pce.name == usual_name(first) && policy.is_empty() {
        return None;
    }
    let mut entries = Entries::default();
    entries.put(PceKey::Id, pce.name.clone());
    entries
        .put_list(PceKey::Domains, pce.domains.iter().map(|&it| network.domain(it).name.clone()));
    entries.0.extend(policy.0);
    Some(entries)
}

fn policy(network: &Network, pce: &PceConfig, addresses: WrittenAddresses) -> Entries<'static> {
    let mut procedures = Entries::default();
    for &procedure in Procedure::ALL.iter().filter(|&&it| it != Procedure::Flat) {
        let support = pce.support(procedure);
        procedures.put_unless(procedure, support.keyword(), Support::Supported.keyword());
    }
    let sessions = pce.sessions.iter().map(|&peer| network.pce(peer).name.clone());
    let refuses = pce.refuses.iter().map(|&peer| network.speaker_name(peer).to_owned());

    let mut entries = Entries::default();
    entries.put_some(PceKey::Address, addresses.get(network, pce.address));
    entries.put_some(PceKey::At, pce.at.map(|at| network.node(at).name.to_string()));
    entries.put_unless(PceKey::Up, pce.health != Health::Down, true);
    entries.put_unless(PceKey::Silent, pce.health == Health::Silent, false);
    entries.put_some(PceKey::Processing, pce.processing);
    entries.put_map(PceKey::Procedures, procedures);
    entries.put_unless(
        PceKey::Confidential,
        pce.confidential.keyword(),
        Confidentiality::None.keyword(),
    );
    let mut structures = structure_policy(&pce.data_structures, &StructurePolicy::default());
    let for_peers = |(peers, own): &(Vec<Speaker>, _)| {
        let mut entries = Entries::default();
        let names = peers.iter().map(|&peer| network.speaker_name(peer).to_owned());
        entries.put_list(StructureKey::Peers, names);
        entries.0.extend(structure_policy(own, &pce.data_structures).0);
        entries
    };
    structures.put_list(StructureKey::PerPeer, pce.peer_structures.iter().map(for_peers));
    entries.put_map(PceKey::DataStructures, structures);
    entries.put_unless(PceKey::Ivspt, pce.ivspt, true);
    entries.put_list(PceKey::Sessions, sessions);
    entries.put_list(PceKey::Refuses, refuses);
    entries
}

/// What `policy` must state, given that it takes the rest from `usual`.
fn structure_policy(policy: &StructurePolicy, usual: &StructurePolicy) -> Entries<'static> {
    let mut entries = Entries::default();
    let list = |structures: &[DataStructure]| Output::list(structures.iter().copied());
    entries.put_unless(StructureKey::Object, policy.object.keyword(), usual.object.keyword());
    entries.put_unless(StructureKey::Supported, list(&policy.supported), list(&usual.supported));
    let implied = policy.supported.iter().copied().filter(|it| usual.allowed.contains(it));
    entries.put_unless(StructureKey::Allowed, list(&policy.allowed), Output::list(implied));
    entries.put_unless(StructureKey::Default, policy.default, usual.default);
    match &policy.advertise {
        same if *same == usual.advertise => {}
        Advertise::Supported => entries.put(StructureKey::Advertise, true),
        Advertise::Nothing => entries.put(StructureKey::Advertise, false),
        Advertise::Twice => entries.put(StructureKey::Advertise, "twice"),
        Advertise::Only(listed) => entries.put(StructureKey::Advertise, list(listed)),
    }
    entries.put_unless(StructureKey::Disclose, policy.disclose, usual.disclose);
    entries
}
