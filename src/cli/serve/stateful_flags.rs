//! The flags of a stateful PCE.

use std::path::PathBuf;

use clap::Args;

use crate::input::{Invalid, invalid, parse_duration, parse_positive};
use crate::model::Micros;
use crate::net::StatefulOptions;

#[derive(Debug, Args)]
#[command(next_help_heading = "Stateful PCE")]
pub struct StatefulFlags {
    /// Keep the LSPs that routers report, and update those that they delegate (RFC 8231)
    #[arg(long)]
    stateful: bool,
    /// Also compute every delegated LSP again this often, such as 5min [default: only after SIGHUP]
    #[arg(long, value_name = "TIME", requires = "stateful", value_parser = parse_span)]
    reoptimize_interval: Option<Micros>,
    /// How long a path holds its bandwidth until the router reports it
    #[arg(long, value_name = "TIME", requires = "stateful", value_parser = parse_span, default_value = "30s")]
    hold_time: Micros,
    /// How long the LSPs of a lost session are kept
    #[arg(long, value_name = "TIME", requires = "stateful", value_parser = parse_duration, default_value = "120s")]
    state_timeout: Micros,
    /// The most LSPs of one router
    #[arg(long, value_name = "N", requires = "stateful", value_parser = parse_positive::<u32>, default_value = "10000")]
    max_lsps: u32,
    /// Keep the topology with the live LSPs in this file, for `check` and `whatif --reserve`
    #[arg(long, value_name = "FILE", requires = "stateful")]
    pub save: Option<PathBuf>,
}

fn parse_span(text: &str) -> Result<Micros, Invalid> {
    Some(parse_duration(text)?)
        .filter(|&it| it > Micros::ZERO)
        .ok_or_else(|| invalid!("give a time above 0"))
}

impl StatefulFlags {
    /// `None` for a stateless PCE.
    pub fn options(&self) -> Option<StatefulOptions> {
        self.stateful.then_some(StatefulOptions {
            hold_time: self.hold_time,
            state_timeout: self.state_timeout,
            most_lsps: self.max_lsps as usize,
            reoptimize_interval: self.reoptimize_interval,
            saves: self.save.is_some(),
        })
    }
}
