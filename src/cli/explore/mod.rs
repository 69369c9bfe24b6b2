//! `pcepath explore`: serves the step-through page, and runs it again whenever it is changed.

mod experiment;
mod server;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;

use self::experiment::Subject;
use super::{Exit, Streams, files};
use crate::input::{LinkChange, change_links};

const EXAMPLES: &str = "\
Examples:
  pcepath explore example:per-domain-loses
  pcepath explore --listen 8080 --no-open net.yaml

The page follows edits to the file, and never changes it. Ctrl-C ends the command.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Explore {
    /// The topology: a YAML or JSON file, or example:NAME
    topology: PathBuf,
    /// A port, or a loopback address with a port; 0 takes any free port
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:0", value_parser = parse_loopback)]
    listen: SocketAddr,
    /// Print the page's address, but do not open a browser
    #[arg(long)]
    no_open: bool,
    /// Start with this change to a link, as in C-E:metric=3
    #[arg(long, value_name = "LINK:KEY=VALUE")]
    set: Vec<String>,
}

impl Explore {
    pub fn run(self, streams: &mut Streams) -> Result<Exit> {
        let path = &self.topology;
        if files::is_stream(path) {
            bail!("explore reads its topology again after each change, so it needs a plain file");
        }
        let Some(topology) = path.to_str() else {
            bail!("the name of {} is not UTF-8, so no page can show it", files::display_name(path));
        };
        // A fault that is there from the start is reported here, as by any other command.
        let mut read = files::load_topology(path, streams)?;
        let changes: Result<Vec<LinkChange>, _> = self.set.iter().map(|it| it.parse()).collect();
        changes
            .and_then(|changes| change_links(&mut read.network, &mut read.names, &changes))
            .map_err(|cause| anyhow::anyhow!("--set: {cause}"))?;

        let subject = Subject { topology: topology.to_owned(), first_changes: self.set };
        let (server, address) = server::start(self.listen, subject)?;
        let url = format!("http://{address}/");
        writeln!(streams.stdout, "listening on {url}")?;
        streams.stdout.flush()?;
        if !self.no_open && open::that_detached(&url).is_err() {
            writeln!(streams.stderr, "note: no browser could be started; open {url} in one")?;
        }
        server.join()?;
        Ok(Exit::Success)
    }
}

/// `8080`, `localhost:8080`, `127.0.0.1:8080` or `[::1]:8080`.
fn parse_loopback(text: &str) -> Result<SocketAddr> {
    let address =
        match text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text).parse() {
            Ok(port) => SocketAddr::from((Ipv4Addr::LOCALHOST, port)),
            Err(_) => match text.parse() {
                Ok(address) => address,
                Err(_) => bail!("expected a port, or an address such as 127.0.0.1:8080"),
            },
        };
    ensure!(
        address.ip().is_loopback(),
        "the page has no password, so it is served only on a loopback address such as 127.0.0.1"
    );
    Ok(address)
}
