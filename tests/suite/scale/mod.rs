//! Small files of awkward shapes. Each is held to a work limit or to a count, never to a time.

mod carrier;
mod shapes;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use shapes::{link, wide_boundary};

use crate::support::{Scratch, list, run};

/// The answer from S to T.
fn answer(topology: &Value, flags: &str) -> Value {
    run(&format!("compute - --from S --to T --format json {flags}"), &topology.to_string()).json()
}

fn cost(answer: &Value) -> u64 {
    answer["paths"][0]["cost"].as_u64().unwrap_or_else(|| panic!("no path: {answer}"))
}

#[test]
fn a_wide_boundary_is_listed_as_paths_to_chain() {
    let ring = shapes::wide_ring(300);
    let best = cost(&answer(&ring, "--algo flat"));
    // All 89,700 paths among the boundary nodes would count as 717,600 steps.
    for flags in ["--algo hpce", "--algo hpce --wire", "--algo brpc --sequence best"] {
        let found = answer(&ring, &format!("{flags} --work-limit 20000"));
        assert_eq!((cost(&found), &found["exact"]), (best, &json!(true)), "{flags}");
    }
}

#[test]
fn a_path_list_that_cannot_be_short_stops_at_the_work_limit() {
    let star = wide_boundary(300, (0..300).map(|it| link(format!("m{it}"), "centre", 1 + it % 5)));
    assert_eq!(answer(&star, "--algo hpce --work-limit 10000")["exact"], false);
    let by_fspc = answer(&star, "--algo fspc --work-limit 10000");
    assert_eq!(cost(&by_fspc), cost(&answer(&star, "--algo flat")));
}

#[test]
fn one_router_may_lie_in_hundreds_of_domains() {
    let hub = shapes::hub(300);
    for algo in ["brpc", "drpc", "hpce", "fspc", "flat"] {
        assert_eq!(cost(&answer(&hub, &format!("--algo {algo}"))), 4, "{algo}");
    }
}

/// The costs of the paths of an answer, which must have some.
fn costs(answer: &Value) -> Vec<u64> {
    cost(answer);
    list(&answer["paths"]).iter().filter_map(|path| path["cost"].as_u64()).collect()
}

#[test]
fn a_pair_across_a_wide_boundary_is_found_even_past_the_work_limit() {
    for algo in ["brpc", "drpc"] {
        let flags = format!("--algo {algo} --diverse link --work-limit 1000");
        let found = answer(&shapes::wide_ring(300), &flags);
        assert_eq!((costs(&found).len(), &found["exact"]), (2, &json!(false)), "{algo}");
    }
}

#[test]
fn parallel_links_take_work_in_proportion_to_their_number() {
    // The pairs of links between the two domains alone are 125,000.
    for algo in ["brpc", "drpc", "flat"] {
        let flags = format!("--algo {algo} --diverse link --work-limit 20000");
        let found = answer(&shapes::parallel(500), &flags);
        assert_eq!((costs(&found), &found["exact"]), (vec![3, 3], &json!(true)), "{algo}");
    }
}

#[test]
fn srlgs_that_span_every_domain_get_a_pair_even_past_the_work_limit() {
    let generated = run("generate --nodes 50 --borders 4 --format json", "").stdout;
    let topology = shapes::with_srlgs(serde_json::from_str(&generated).unwrap(), 200).to_string();
    for (algo, limit) in
        [("brpc", 300_000), ("brpc", 1_000_000), ("drpc", 300_000), ("flat", 300_000)]
    {
        let command = format!("compute - --algo {algo} --diverse srlg --work-limit {limit}");
        let found = run(&format!("{command} --format json --no-explain"), &topology).json();
        assert_eq!(costs(&found).len(), 2, "{algo}");
    }
}

#[test]
fn srlgs_all_over_a_carrier_leave_its_pairs_exact_and_quick() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let mut topology = carrier::carrier(5, random);
    topology["requests"] = carrier::demands(5, 6, random);
    let totals = |algo| {
        let command = format!("compute - --algo {algo} --diverse srlg --work-limit 1000000");
        let answers = run(&format!("{command} --format json"), &topology.to_string()).json_lines();
        assert!(answers.iter().all(|it| it["exact"] == true), "{algo}");
        let paths = |answer: &Value| list(&answer["paths"]).to_vec();
        Vec::from_iter(
            answers
                .iter()
                .map(|it| paths(it).iter().flat_map(|it| it["cost"].as_u64()).sum::<u64>()),
        )
    };
    let least = totals("flat");
    assert!(least.iter().any(|&total| total > 0));
    for algo in ["brpc", "drpc", "hpce"] {
        assert_eq!(totals(algo), least, "{algo}");
    }
}

/// A square grid of domains. Each is a line from `in` to `out`, and only `out` has links onward,
/// to the right and down. `width` gives the bandwidth of each domain's one link.
fn grid_of_domains(side: usize, width: impl Fn(usize, usize) -> &'static str) -> Value {
    let (mut domains, mut links) = (Vec::new(), Vec::new());
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let entry = if x + y == 0 { "S".into() } else { format!("in{x}_{y}") };
        let exit = if x + y == 2 * side - 2 { "T".into() } else { format!("out{x}_{y}") };
        let inner = json!({"from": entry, "to": exit, "metric": 1, "bandwidth": width(x, y)});
        domains.push(json!({"id": format!("d{x}_{y}"), "nodes": [entry, exit], "links": [inner]}));
        for (x, y) in [(x + 1, y), (x, y + 1)].into_iter().filter(|it| it.0.max(it.1) < side) {
            links.push(link(&exit, format!("in{x}_{y}"), 1));
        }
    }
    json!({"domains": domains, "links": links})
}

#[test]
fn a_full_network_takes_few_sequences_to_find_its_one_way_or_to_know_of_none() {
    let flags = "--bandwidth 5G --no-explain --max-sequences 40";
    let one_way = grid_of_domains(6, |x, y| if y == 0 || x == 5 { "10G" } else { "1G" });
    let mut walled = grid_of_domains(6, |_, _| "10G");
    let last = walled["domains"].as_array_mut().unwrap();
    for index in [29, 34] {
        last[index]["links"][0]["bandwidth"] = json!("1G");
    }
    for algo in ["brpc", "drpc", "per-domain"] {
        assert_eq!(cost(&answer(&one_way, &format!("--algo {algo} {flags}"))), 21, "{algo}");
        let none = answer(&walled, &format!("--algo {algo} {flags}"));
        assert_eq!(none["status"], "no-path", "{algo}");
        assert_eq!(none["stats"]["sequences"], 4, "{algo}");
        assert!(!none["no_path"]["reason"].to_string().contains("gave up"), "{none}");
    }
}

#[test]
fn stitching_k_paths_takes_work_in_proportion_to_k() {
    let topology = run("generate --domains 4 --nodes 12", "").stdout;
    let costs_by = |algo| {
        let command = format!("compute - --algo {algo} -k 150 --work-limit 1000000 --format json");
        let answer = run(&command, &topology).json_lines().remove(0);
        assert_eq!(answer["exact"], true, "{algo}");
        costs(&answer)
    };
    let by_drpc = costs_by("drpc");
    assert_eq!((by_drpc.len(), by_drpc), (150, costs_by("brpc")));
}

#[test]
fn hpce_leads_a_path_out_of_its_domain_to_a_via_node_and_back() {
    let topology = run("generate --shape mesh --domains 6 --nodes 60 --borders 8", "").stdout;
    for via in ["d2n7", "d3n30", "d5n41"] {
        let [hpce, flat] = ["hpce", "flat"].map(|algo| {
            let flags = format!("--algo {algo} --from d0n11 --to d0n12 --via {via}");
            run(&format!("compute - {flags} --work-limit 300000 --format json"), &topology).json()
        });
        assert_eq!((cost(&hpce), &hpce["exact"]), (cost(&flat), &json!(true)), "{via}");
    }
}

#[test]
fn many_via_nodes_get_a_path_even_past_the_work_limit() {
    let topology = run("generate --domains 1 --nodes 400", "").stdout;
    let flags = shapes::via_flags(50);
    let via: Vec<_> = flags.split(" --via ").skip(1).collect();
    let command = "compute - --algo flat --from d0n0 --to d0n1 --work-limit 20000 --format json";
    let answer = run(&format!("{command}{flags}"), &topology).json();
    let nodes: Vec<_> = list(&answer["paths"][0]["nodes"]).iter().flat_map(Value::as_str).collect();
    let passed: Vec<_> = nodes.iter().copied().filter(|node| via.contains(node)).collect();
    assert_eq!(passed, via);
    assert_eq!(std::collections::BTreeSet::from_iter(&nodes).len(), nodes.len());
    assert_eq!(answer["exact"], false);
}

#[test]
fn the_trace_of_a_long_forward_search_is_abridged_and_says_so() {
    let topology = run("generate --shape mesh --domains 130 --nodes 12 --borders 4", "").stdout;
    let command =
        "compute - --algo fspc --from d0n0 --to d129n1 --exclude-domains d129 --no-explain";
    let answer = run(&format!("{command} --format json --show trees,stats"), &topology).json();
    assert_eq!(answer["stats"]["bytes_estimated"], true);
    let abridged = list(&answer["steps"]).iter().filter(|step| step["candidate_count"].is_u64());
    assert_eq!(abridged.map(|step| list(&step["candidates"]).len()).max(), Some(8));

    let scratch = Scratch::new();
    let refused = run(&format!("{command} --pcap {}", scratch.path("all.pcap")), &topology);
    assert_eq!((refused.code, scratch.count_files()), (2, 0));
    assert!(refused.stderr.contains("at most 500000 listed nodes"), "{}", refused.stderr);
}
