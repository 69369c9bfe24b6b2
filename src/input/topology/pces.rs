//! The PCEs, the parent, and their policies.

use rustc_hash::FxHashSet;

use super::addresses::UNASSIGNED;
use super::keys::{PceKey, StructureKey, TopKey};
use super::{Builder, allow_only};
use crate::input::document::{Fields, Misread, Value};
use crate::input::scalar::{is_word, parse_bool, parse_choice, parse_duration, parse_structure};
use crate::input::{Invalid, invalid, shown};
use crate::model::{
    Advertise, Choice, DataStructure, Domain, DomainId, Health, PceConfig, PceId, Procedure,
    Speaker, StructurePolicy, Support, sorted_set,
};

pub const PARENT_NAME: &str = "PCE-parent";

/// What the PCE of `domain` is called, if that name is free.
pub fn usual_name(domain: &Domain) -> String {
    format!("PCE-{}", domain.name)
}

impl Builder {
    pub(super) fn add_pces(&mut self, top: &Fields<TopKey>) -> Result<(), Misread> {
        let built_in = [Speaker::Pcc, Speaker::Flat].map(|it| self.network.speaker_name(it));
        let mut taken: FxHashSet<String> = built_in.into_iter().map(str::to_owned).collect();
        if let Some(parent) = top.get(TopKey::Parent) {
            let fields = parent.fields::<PceKey>("`parent`")?;
            allow_only(&fields, PceKey::suits_parent, "parent")?;
            let config = self.read_pce(&fields, &mut taken)?;
            let name = if config.name.is_empty() { PARENT_NAME.to_owned() } else { config.name };
            self.network.parent = PceConfig { name, ..config };
        }
        taken.insert(self.network.parent.name.clone());

        let mut pces = Vec::new();
        for pce in top.items(TopKey::Pces) {
            let fields = pce.fields::<PceKey>("a PCE")?;
            let config = pce.recover(self.read_pce(&fields, &mut taken))?;
            let domains = pce.recover(self.read_served(&fields))?;
            if let Some((config, domains)) = config.zip(domains) {
                pces.push((PceConfig { domains, ..config }, Some(fields)));
            }
        }
        let mut is_served = vec![false; self.network.domains.len()];
        pces.iter().flat_map(|(it, _)| &it.domains).for_each(|it| is_served[it.index()] = true);
        for index in (0..is_served.len()).filter(|&index| !is_served[index]) {
            let domains = vec![DomainId::new(index)];
            pces.push((PceConfig::new(String::new(), UNASSIGNED, domains), None));
        }

        // PCEs are numbered in the order of their domains, so that listing one does not renumber
        // the others. A domain's PCEs are tried in the order in which the file lists them.
        let mut pces: Vec<_> = pces.into_iter().enumerate().collect();
        pces.sort_by_key(|(_, (config, _))| config.domains.iter().min().copied());
        let (mut servers, mut listings) = (vec![Vec::new(); is_served.len()], Vec::new());
        for (place_in_file, (config, fields)) in pces {
            let id = PceId::new(self.network.pces.len());
            config.domains.iter().for_each(|it| servers[it.index()].push((place_in_file, id)));
            self.push_pce(PceConfig { place_in_file, ..config }, &mut taken);
            listings.push(fields);
        }
        for (domain, servers) in self.network.domains.iter_mut().zip(servers) {
            domain.backup_pces = sorted_set(servers).into_iter().map(|(_, id)| id).collect();
            domain.pce = domain.backup_pces.remove(0);
        }
        for (index, fields) in listings.iter().enumerate() {
            if let Some(fields) = fields {
                fields.map.recover(self.read_peers(PceId::new(index), fields))?;
            }
        }
        Ok(())
    }

    /// What a PCE and the parent have in common. The name is empty if there is no `id`.
    fn read_pce(
        &mut self,
        fields: &Fields<PceKey>,
        taken: &mut FxHashSet<String>,
    ) -> Result<PceConfig, Misread> {
        let name = fields.get(PceKey::Id).map(Value::name).transpose()?.unwrap_or_default();
        if !name.is_empty() && !taken.insert(name.to_owned()) {
            let cause = invalid!("the name {} is taken; give this PCE another", shown(name));
            return Err(fields.error(PceKey::Id, cause));
        }
        let address = fields.parse(PceKey::Address, |text| self.given.speaker(text))?;
        let mut config = PceConfig::new(name.to_owned(), address.unwrap_or(UNASSIGNED), Vec::new());
        config.at = fields.get(PceKey::At).map(|at| self.node_named(at)).transpose()?;
        config.health = read_health(fields)?;
        config.processing = fields.parse(PceKey::Processing, parse_duration)?;
        if let Some(confidential) = fields.parse(PceKey::Confidential, parse_choice)? {
            config.confidential = confidential;
        }
        if let Some(procedures) = fields.get(PceKey::Procedures) {
            config.procedures = read_procedures(procedures)?;
        }
        if let Some(policy) = fields.get(PceKey::DataStructures) {
            let policy = policy.fields("`data_structures`")?;
            allow_only(&policy, |key| key != StructureKey::Peers, "data_structures")?;
            config.data_structures = read_structure_policy(&policy, None)?;
        }
        config.ivspt = fields.parse(PceKey::Ivspt, parse_bool)?.unwrap_or(config.ivspt);
        Ok(config)
    }

    fn read_served(&self, fields: &Fields<PceKey>) -> Result<Vec<DomainId>, Misread> {
        let mut seen = FxHashSet::default();
        let served = fields.parse_list(PceKey::Domains, |name| {
            let domain = self.names.domain(&self.network, name)?;
            if !seen.insert(domain) {
                return Err(invalid!("{} is listed twice", shown(name)));
            }
            Ok(domain)
        })?;
        let missing = || fields.missing(invalid!("a PCE needs `domains`, those that it serves"));
        served.filter(|served| !served.is_empty()).ok_or_else(missing)
    }

    fn push_pce(&mut self, mut config: PceConfig, taken: &mut FxHashSet<String>) {
        if config.name.is_empty() {
            let usual = usual_name(self.network.domain(config.domains[0]));
            config.name.clone_from(&usual);
            let mut ordinal = 1;
            while !taken.insert(config.name.clone()) {
                ordinal += 1;
                config.name = format!("{usual}#{ordinal}");
            }
        }
        self.network.pces.push(config);
    }

    fn read_peers(&mut self, pce: PceId, fields: &Fields<PceKey>) -> Result<(), Misread> {
        let peer = |name: &str| -> Result<Speaker, Invalid> {
            if name == self.network.speaker_name(Speaker::Pcc) {
                return Ok(Speaker::Pcc);
            }
            match self.names.speaker(&self.network, name)? {
                Speaker::Pce(peer) if peer == pce => {
                    Err(invalid!("{} is this PCE itself", shown(name)))
                }
                peer => Ok(peer),
            }
        };
        let sessions = fields.parse_list(PceKey::Sessions, |name| match peer(name)? {
            Speaker::Pce(peer) => Ok(peer),
            _ => Err(invalid!("every PCE has a session with {}; leave it out", shown(name))),
        })?;
        let refuses = fields.parse_list(PceKey::Refuses, peer)?;
        let mut peer_structures: Vec<(Vec<Speaker>, _)> = Vec::new();
        if let Some(policy) = fields.get(PceKey::DataStructures) {
            for entry in policy.fields("`data_structures`")?.items(StructureKey::PerPeer) {
                let entry = entry.fields("an entry of `per_peer`")?;
                allow_only(&entry, |key| key != StructureKey::PerPeer, "per_peer")?;
                let peers = entry.parse_list(StructureKey::Peers, |name| match peer(name)? {
                    peer if peer_structures.iter().any(|(earlier, _)| earlier.contains(&peer)) => {
                        Err(invalid!("{} already has a policy of its own", shown(name)))
                    }
                    peer => Ok(peer),
                })?;
                let missing = || entry.missing(invalid!("an entry of `per_peer` needs `peers`"));
                let peers = peers.filter(|peers| !peers.is_empty()).ok_or_else(missing)?;
                let general = &self.network.pce(pce).data_structures;
                peer_structures.push((peers, read_structure_policy(&entry, Some(general))?));
            }
        }
        let config = &mut self.network.pces[pce.index()];
        config.peer_structures = peer_structures;
        config.sessions = sessions.unwrap_or_default();
        config.refuses = refuses.unwrap_or_default();
        Ok(())
    }
}

fn read_health(fields: &Fields<PceKey>) -> Result<Health, Misread> {
    let is_up = fields.parse(PceKey::Up, parse_bool)?.unwrap_or(true);
    let is_silent = fields.parse(PceKey::Silent, parse_bool)?.unwrap_or(false);
    match (is_up, is_silent) {
        (true, false) => Ok(Health::Up),
        (true, true) => Ok(Health::Silent),
        (false, false) => Ok(Health::Down),
        (false, true) => {
            let cause = invalid!("a `silent` PCE is up but never answers; drop it or `up: false`");
            Err(fields.error(PceKey::Silent, cause))
        }
    }
}

fn read_procedures(procedures: Value) -> Result<Vec<(Procedure, Support)>, Misread> {
    let fields = procedures.fields::<Procedure>("`procedures`")?;
    allow_only(&fields, |procedure| procedure != Procedure::Flat, "procedures")?;
    let mut listed = Vec::new();
    for &procedure in Procedure::ALL {
        listed.extend(fields.parse(procedure, parse_choice)?.map(|support| (procedure, support)));
    }
    Ok(listed)
}

/// The DS draft, section 8.1. What a policy for some peers leaves out is as in the `general` one.
fn read_structure_policy(
    fields: &Fields<StructureKey>,
    general: Option<&StructurePolicy>,
) -> Result<StructurePolicy, Misread> {
    let usual = general.cloned().unwrap_or_default();
    let supported = fields.parse_list(
        StructureKey::Supported,
        among(&usual.supported, if general.is_some() { "supported" } else { "known" }),
    )?;
    let supported = supported.unwrap_or(usual.supported);
    if !supported.contains(&DataStructure::VSPT) {
        let cause = invalid!("every PCE supports `vspt`; to forbid it, leave it out of `allowed`");
        return Err(fields.error(StructureKey::Supported, cause));
    }
    let allowed = fields.parse_list(StructureKey::Allowed, among(&supported, "supported"))?;
    let allowed = allowed.unwrap_or_else(|| {
        supported.iter().copied().filter(|it| usual.allowed.contains(it)).collect()
    });
    let default = fields.parse(StructureKey::Default, among(&allowed, "allowed"))?;
    let fallback = allowed.iter().find(|&&it| it == usual.default).or(allowed.first());
    let Some(default) = default.or(fallback.copied()) else {
        let cause = invalid!("`allowed` needs at least one data structure");
        return Err(fields.error(StructureKey::Allowed, cause));
    };
    let advertise = if fields.get(StructureKey::Advertise).is_some_and(Value::is_list) {
        let listed = fields.parse_list(StructureKey::Advertise, among(&supported, "supported"))?;
        listed.map(Advertise::Only)
    } else {
        fields.parse(StructureKey::Advertise, parse_advertise)?
    };
    Ok(StructurePolicy {
        object: fields.parse(StructureKey::Object, parse_choice)?.unwrap_or(usual.object),
        supported,
        allowed,
        default,
        advertise: advertise.unwrap_or(usual.advertise),
        disclose: fields.parse(StructureKey::Disclose, parse_bool)?.unwrap_or(usual.disclose),
    })
}

/// A parser of the data structures in `list`, which are the `adjective` ones.
fn among(
    list: &[DataStructure],
    adjective: &str,
) -> impl Fn(&str) -> Result<DataStructure, Invalid> {
    move |text| match parse_structure(text)? {
        structure if list.contains(&structure) => Ok(structure),
        _ => Err(invalid!("{} is not among the {adjective} data structures", shown(text))),
    }
}

fn parse_advertise(text: &str) -> Result<Advertise, Invalid> {
    match parse_bool(text) {
        Ok(true) => Ok(Advertise::Supported),
        Ok(false) => Ok(Advertise::Nothing),
        Err(_) if is_word(text, "twice") => Ok(Advertise::Twice),
        Err(_) => Err(invalid!("{} is not true, false, twice or a list", shown(text))),
    }
}
