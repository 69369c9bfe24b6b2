//! `pcepath split`: a file for each PCE, with only what that PCE may know.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::link_flags::LinkFlags;
use super::output_file::{OutputFile, commit};
use super::serve::DEFAULT_ADDRESS;
use super::{Exit, Streams, files};
use crate::input::{Process, shown, write_part};
use crate::model::{ArcId, LinkId, Network, Speaker};
use crate::report::words::terminal_safe;
use crate::sim::Addresses;

#[derive(Debug, Args)]
pub struct Split {
    /// The topology: a YAML or JSON file, - for standard input, or example:NAME
    topology: PathBuf,
    /// Where to write <PCE>.yaml for each PCE and the parent
    dir: PathBuf,
    /// Where the first PCE listens; each further one takes the next IP address, on the same port
    #[arg(long, value_name = "ADDR:PORT", default_value_t = DEFAULT_ADDRESS)]
    listen: SocketAddr,
    #[command(flatten)]
    links: LinkFlags,
}

impl Split {
    pub fn run(&self, streams: &mut Streams) -> Result<Exit> {
        let mut topology = files::load_topology(&self.topology, streams)?;
        self.links.apply(&mut topology)?;
        let network = &topology.network;
        ensure_numbered(network)?;
        let listen = self.addresses(network)?;
        let names = file_names(network)?;
        let cannot_create = || format!("cannot create {}", files::display_name(&self.dir));
        std::fs::create_dir_all(&self.dir).with_context(cannot_create)?;
        let open = |name| {
            let file = OutputFile::new("split", &self.dir.join(name))?;
            file.ensure_is_not(&self.topology, "the topology").map(|()| file)
        };
        let outputs = names.iter().map(open).collect::<Result<Vec<_>>>()?;
        let (mut listing, mut drafts) = (String::new(), Vec::new());
        for (runs, file) in Process::speakers(network).zip(&outputs) {
            let text = write_part(network, &Process { runs, listen: listen.clone() });
            if file
                .existing()
                .is_some_and(|old| std::fs::read(old).is_ok_and(|old| old != text.as_bytes()))
            {
                file.back_up("it differs from the new one", streams.stderr)?;
            }
            drafts.push(file.draft_of(text));
            listing += &format!("{} {}\n", terminal_safe(&file.name()), listen[&runs]);
        }
        commit(drafts)?;
        streams.stdout.write_all(listing.as_bytes())?;
        Ok(Exit::Success)
    }

    fn addresses(&self, network: &Network) -> Result<BTreeMap<Speaker, SocketAddr>> {
        let first = self.listen;
        if first.port() == 0 || first.ip().is_unspecified() {
            bail!(
                "--listen {first}: the PCEs must know where to reach each other; name an address and a port"
            );
        }
        let nth = |offset: u32| -> Result<SocketAddr> {
            let address: Option<IpAddr> = match first.ip() {
                IpAddr::V4(it) => {
                    it.to_bits().checked_add(offset).map(|it| Ipv4Addr::from_bits(it).into())
                }
                IpAddr::V6(it) => {
                    it.to_bits().checked_add(offset.into()).map(|it| Ipv6Addr::from_bits(it).into())
                }
            };
            let address = address.filter(|it| it.is_loopback() == first.ip().is_loopback());
            let too_few = || {
                format!(
                    "--listen {first}: too few addresses of its kind follow it; try {DEFAULT_ADDRESS}"
                )
            };
            Ok(SocketAddr::new(address.with_context(too_few)?, first.port()))
        };
        Process::speakers(network)
            .zip(0..)
            .map(|(speaker, offset)| Ok((speaker, nth(offset)?)))
            .collect()
    }
}

/// Interfaces that share an address are told apart by numbers, which only the whole file gives.
fn ensure_numbered(network: &Network) -> Result<()> {
    let addresses = Addresses::new(network);
    let links = (0..network.links.len()).map(LinkId::new).map(ArcId::forward);
    let is_unnumbered = |&arc: &ArcId| addresses.has_made_up_id(network, arc);
    if let Some(arc) = links.flat_map(|arc| [arc, arc.reversed()]).find(is_unnumbered) {
        bail!(
            "the link {} shares the address {} with another interface, so separate PCEs could not tell them \
             apart; give each an address of its own",
            shown(&network.link_name(arc.link())),
            network.interface(arc)
        );
    }
    Ok(())
}

/// Each PCE's name as a file name that stays in the folder, on any file system.
fn file_names(network: &Network) -> Result<Vec<String>> {
    let mut taken = BTreeMap::new();
    let file_name = |speaker| {
        let name = network.speaker_name(speaker);
        let file =
            name.replace(|it: char| it.is_control() || r#"/\:*?"<>|"#.contains(it), "_") + ".yaml";
        match taken.insert(file.to_lowercase(), name) {
            Some(other) => bail!(
                "{} and {} would share a file; give one of these PCEs another `id`",
                shown(other),
                shown(name)
            ),
            None => Ok(file),
        }
    };
    Process::speakers(network).map(file_name).collect()
}
