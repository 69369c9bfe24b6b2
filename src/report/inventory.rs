//! What a topology holds, as `check` prints it. The types are the documented JSON.

use std::net::Ipv4Addr;

use serde::Serialize;

use super::saved_lsps::SavedLsps;
use super::text::{Column, Page, Table, Tone};
use crate::input::{NetworkSummary, SavedLsp};
use crate::model::{Network, counted};

#[derive(Serialize)]
pub struct Inventory<'a> {
    name: Option<&'a str>,
    domains: usize,
    nodes: usize,
    links: usize,
    /// How many of `links` are LANs.
    #[serde(skip_serializing_if = "is_zero")]
    lans: usize,
    inter_domain_links: usize,
    abrs: usize,
    pces: usize,
    requests: usize,
    connected: bool,
    warnings: &'a [String],
    by_domain: Vec<DomainInventory<'a>>,
    #[serde(flatten)]
    lsps: SavedLsps<'a>,
}

#[derive(Serialize)]
struct DomainInventory<'a> {
    id: &'a str,
    asn: Option<u32>,
    area: Option<Ipv4Addr>,
    pce: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    backup_pces: Vec<&'a str>,
    nodes: usize,
    links: usize,
    boundary_nodes: usize,
    neighbors: Vec<&'a str>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl<'a> Inventory<'a> {
    pub fn new(
        network: &'a Network,
        summary: &'a NetworkSummary,
        requests: usize,
        reserved: &'a [SavedLsp],
    ) -> Self {
        let by_domain =
            network.domains.iter().zip(&summary.domains).map(|(domain, found)| DomainInventory {
                id: &domain.name,
                asn: domain.asn,
                area: domain.area.map(Ipv4Addr::from_bits),
                pce: &network.pce(domain.pce).name,
                backup_pces: domain.backup_pces.iter().map(|&it| &*network.pce(it).name).collect(),
                nodes: domain.nodes.len(),
                links: found.link_count,
                boundary_nodes: found.boundary_nodes,
                neighbors: found.neighbors.iter().map(|&id| &*network.domain(id).name).collect(),
            });
        Self {
            name: network.name.as_deref(),
            domains: network.domains.len(),
            nodes: network.nodes.len(),
            links: network.whole_link_count(),
            lans: network.lans.len(),
            inter_domain_links: summary.inter_domain_links,
            abrs: summary.abrs,
            pces: network.pces.len(),
            requests,
            connected: summary.parts == 1,
            warnings: &summary.warnings,
            by_domain: by_domain.collect(),
            lsps: SavedLsps::new(network, reserved),
        }
    }

    pub fn write_text(&self, file: &str, page: &mut Page) {
        use Column::{Left, Right};
        page.line(Tone::Plain, &format!("{} is valid", self.name.unwrap_or(file)));
        let lans =
            if self.lans == 0 { String::new() } else { format!(", {}", counted(self.lans, "LAN")) };
        let counts = [
            counted(self.domains, "domain"),
            counted(self.nodes, "node"),
            format!(
                "{} ({} between domains{lans})",
                counted(self.links, "link"),
                self.inter_domain_links
            ),
            counted(self.abrs, "ABR"),
            counted(self.pces, "PCE"),
            counted(self.requests, "request"),
        ];
        page.detail(Tone::Plain, &counts.join(", "));
        page.blank();

        let mut table = Table::new([
            Left("Domain"),
            Right("ASN"),
            Left("Area"),
            Right("Nodes"),
            Right("Links"),
            Right("Boundary"),
            Left("PCE"),
            Left("Neighbours"),
        ]);
        for domain in &self.by_domain {
            let cells = [
                domain.id.to_owned(),
                domain.asn.map(|asn| asn.to_string()).unwrap_or_default(),
                domain.area.map(|area| area.to_string()).unwrap_or_default(),
                domain.nodes.to_string(),
                domain.links.to_string(),
                domain.boundary_nodes.to_string(),
                [&[domain.pce], &domain.backup_pces[..]].concat().join(", "),
                domain.neighbors.join(", "),
            ];
            table.row(Tone::Plain, cells);
        }
        page.table(&table);
        self.lsps.write_text(page);
    }
}
