//! A confidential domain shows nothing of its inside, and costs nobody anything.

use std::net::Ipv4Addr;
use std::slice::from_ref;

use serde_json::Value;

use super::*;

/// The same network with some PCEs confidential, and at least one.
pub fn made_confidential(random: &mut Random, open: &World) -> World {
    let mut world = open.clone();
    let surely = random.random_range(0..world.pces.len());
    for (number, pce) in world.pces.iter_mut().enumerate() {
        if number == surely || random.random() {
            pce.settings.insert("confidential".into(), pick(random, &["loose", "path-key"]).into());
        }
    }
    world
}

/// A kind of request, and the commands that serve it.
fn any_kind(random: &mut Random, world: &World) -> (Vec<Query>, Vec<String>) {
    let kind = pick(random, &Kind::POINT_TO_POINT);
    (queries(random, |random| kind.query(random, world)), kind.commands(random))
}

fn hides_hops(answer: &Value) -> bool {
    let mut ero = answer["paths"][0]["ero"].as_array().into_iter().flatten();
    ero.any(|hop| hop["loose"] == true || !hop["key"].is_null())
}

#[test]
fn costs_stay_the_same_and_keys_expand_to_real_paths() {
    let costs = |answer: &Value| -> Vec<_> {
        let paths = answer["paths"].as_array().into_iter().flatten();
        paths.map(|path| ["cost", "hops", "delay_us"].map(|key| path[key].as_u64())).collect()
    };
    let costs_what_it_expands_to = |case: &Case, command: &str, hidden: &Value| {
        let command = format!("{command} --expand-keys");
        let expanded = &answers(case.world, from_ref(case.query), &command)?[0];
        is_exact(case, &command, expanded)?;
        same(costs(hidden), costs(expanded), "expanding changes the costs")?;
        require(hidden["exact"] == true, "the answer is not exact")
    };
    for_seeds(30, |random, trial| {
        let open = any_world(random);
        let world = made_confidential(random, &open);
        let (queries, commands) = any_kind(random, &world);
        let command = pick(random, &commands);
        trial.check(&world, &queries, &[&command], &costs_what_it_expands_to);
    })
    .saw_variety()
    .saw(25, "hide hops", hides_hops);
}

#[test]
fn every_procedure_stays_optimal_among_confidential_domains() {
    for_seeds(30, |random, trial| {
        let open = any_world(random);
        let world = made_confidential(random, &open);
        let (queries, commands) = any_kind(random, &world);
        for command in commands {
            trial.check(&world, &queries, &[&format!("{command} --expand-keys")], &is_exact);
        }
    })
    .saw_variety();
}

struct Secrets {
    names: Vec<String>,
    addresses: Vec<Ipv4Addr>,
}

/// The inner nodes and the links of confidential domains, but for those that the request names.
fn secrets(world: &World, query: &Query) -> Verdict<Secrets> {
    let hidden = |domain| world.pces[world.pce_of(domain)].settings.contains_key("confidential");
    // An XRO names a link by the interfaces at its ends.
    let named_links = world.links.iter().filter(|link| query.names_link(link.number));
    let named_ends: Vec<_> = named_links.flat_map(|link| [link.from, link.to]).collect();
    let mut nodes = world.nodes();
    nodes.retain(|node| !named_ends.contains(node));
    nodes.retain(|&node| {
        hidden(world.domains_of(node)[0]) && !world.is_boundary(node) && !query.names_node(node)
    });
    let mut secrets = Secrets {
        names: names(&nodes, node_name),
        addresses: nodes.into_iter().map(router_id).collect(),
    };

    // Interface addresses are assigned, so the all-seeing PCE is asked for a path over each link.
    let mut probes = Vec::new();
    for link in &world.links {
        if link.domain.is_some_and(hidden) && !query.names_link(link.number) {
            secrets.names.push(link_name(link.number));
            let others = world.links.iter().map(|it| it.number).filter(|&it| it != link.number);
            let probe = Query { exclude_links: others.collect(), ..Query::default() };
            probes.push(Query { from: vec![link.from], to: vec![link.to], ..probe.clone() });
            probes.push(Query { from: vec![link.to], to: vec![link.from], ..probe });
        }
    }
    if !probes.is_empty() {
        let known: Vec<_> = world.nodes().into_iter().map(router_id).collect();
        for answer in answers(world, &probes, "--algo flat")? {
            let ero = answer["paths"][0]["ero"].as_array().into_iter().flatten();
            let addresses = ero.filter_map(|hop| hop["address"].as_str()?.parse().ok());
            secrets.addresses.extend(addresses.filter(|it: &Ipv4Addr| !known.contains(it)));
        }
    }
    Ok(secrets)
}

/// The first secret that shows in any format or in the capture.
fn leak(world: &World, query: &Query, command: &str, secrets: &Secrets) -> Option<String> {
    let file = world.file(from_ref(query));
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("exchange.pcap");
    let flags = [
        &format!("--format json --show all --sessions --pcap {}", capture.display()),
        "--format text",
        "--format csv",
        "--format ero",
        "--format mermaid",
        "--format dot",
        "--format svg",
        "--format html",
    ];
    for flags in flags {
        let run = compute(&file, &format!("{command} --explain {flags}"));
        assert!(run.code <= 1, "{flags}: {run:?}");
        let text = run.stdout + &run.stderr;
        let words = text.split(|it: char| !it.is_ascii_digit() && it != '.');
        let mut addresses = words.filter_map(|word| word.trim_matches('.').parse().ok());
        let address = addresses.find(|it| secrets.addresses.contains(it)).map(|it| it.to_string());
        let name = secrets.names.iter().find(|name| text.contains(*name)).cloned();
        if let Some(secret) = name.or(address) {
            return Some(format!("{secret} with {flags}"));
        }
    }
    let bytes = std::fs::read(&capture).unwrap();
    let captured = |address: &&Ipv4Addr| bytes.windows(4).any(|it| it == address.octets());
    secrets.addresses.iter().find(captured).map(|address| format!("{address} in the capture"))
}

#[test]
fn no_inner_name_or_address_shows_in_any_format_or_on_the_wire() {
    let keeps_secrets = |case: &Case, command: &str, _: &Value| {
        let found = leak(case.world, case.query, command, &secrets(case.world, case.query)?);
        same(found, None, "a confidential domain leaks")
    };
    for_seeds(20, |random, trial| {
        let open = any_world(random);
        let world = made_confidential(random, &open);
        let kind = pick(random, &Kind::POINT_TO_POINT);
        let (queries, commands) =
            ([kind.query(random, &world)], kind.commands_and_baseline(random));
        let command = pick(random, &commands);
        trial.check(&world, &queries, &[&command], &keeps_secrets);
    })
    .saw(25, "hide hops", hides_hops);
}

#[test]
fn the_search_for_secrets_finds_them_where_nothing_hides_them() {
    for_seeds(4, |random, _| {
        let open = world(random, Layout::Chain, Joints::Links);
        let link = open.links.iter().find(|link| link.domain.is_some()).unwrap();
        let query = Query { from: vec![link.from], to: vec![link.to], ..Query::default() };
        let mut closed = open.clone();
        for pce in &mut closed.pces {
            pce.settings.insert("confidential".into(), "loose".into());
        }
        let Secrets { names, addresses } = secrets(&closed, &query).unwrap();
        for secrets in [Secrets { names, addresses: vec![] }, Secrets { names: vec![], addresses }]
        {
            assert!(leak(&open, &query, "--algo fspc", &secrets).is_some());
        }
    });
}
