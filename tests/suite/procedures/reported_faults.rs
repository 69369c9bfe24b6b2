//! Kinds of fault that users have reported in other path tools, each in one domain and across
//! both kinds of boundary.

use super::*;

/// Where a boundary runs. Next to an end point, it leaves every simple path from S to T allowed.
#[derive(Debug, Clone, Copy)]
enum Cut {
    Nowhere,
    /// This end point is an AS of its own.
    AsAround(&'static str),
    /// This end point's links are an area of their own, and its neighbours are ABRs.
    AreaAround(&'static str),
}

const CUTS: [Cut; 5] = [
    Cut::Nowhere,
    Cut::AsAround("S"),
    Cut::AsAround("T"),
    Cut::AreaAround("S"),
    Cut::AreaAround("T"),
];

/// A topology from `S-A:1 A-T:2`, with the sequence from S to T.
fn topology(links: &str, cut: Cut) -> (String, &'static str) {
    let links: Vec<_> = links.split(' ').map(|it| Vec::from_iter(it.split(['-', ':']))).collect();
    let end = match cut {
        Cut::Nowhere => "",
        Cut::AsAround(end) | Cut::AreaAround(end) => end,
    };
    let (near, far): (Vec<_>, Vec<_>) = links.iter().partition(|link| link[..2].contains(&end));
    let listed = |links: &[&Vec<&str>]| {
        let keys = |it: &&Vec<_>| format!("{{from: {}, to: {}, metric: {}}}", it[0], it[1], it[2]);
        links.iter().map(keys).collect::<Vec<_>>().join(", ")
    };
    let domain = |name: &str, ends_of: &[&Vec<&str>], but: &str, links: &[&Vec<&str>]| {
        let mut nodes: Vec<_> = ends_of.iter().flat_map(|link| [link[0], link[1]]).collect();
        nodes.sort();
        nodes.dedup();
        nodes.retain(|node| *node != but);
        format!("{{id: {name}, nodes: [{}], links: [{}]}}", nodes.join(", "), listed(links))
    };
    let rest = domain("rest", &Vec::from_iter(&links), end, &far);
    let file = match cut {
        Cut::Nowhere => return (format!("domains: [{rest}]"), "rest"),
        Cut::AsAround(_) => {
            format!("domains: [{rest}, {{id: end, nodes: [{end}]}}]\nlinks: [{}]", listed(&near))
        }
        Cut::AreaAround(_) => format!("domains: [{rest}, {}]", domain("end", &near, "", &near)),
    };
    (file, if end == "S" { "end,rest" } else { "rest,end" })
}

/// Runs one request from S to T under every cut and each of `procedures`.
fn everywhere(links: &str, flags: &str, procedures: &[&str], check: impl Fn(&Answer) -> bool) {
    for cut in CUTS {
        let (file, sequence) = topology(links, cut);
        for procedure in procedures {
            let flags = format!("--algo {procedure} --from S --to T --domains {sequence} {flags}");
            let answer = compute(&file, &flags);
            assert!(check(&answer) && answer.is_exact(), "{cut:?}, {flags}: {}", answer.json);
        }
    }
}

const WITH_PAIRS: [&str; 3] = ["brpc", "drpc", "flat"];
const WITH_K: [&str; 4] = ["brpc", "drpc", "hpce", "flat"];
const WITH_BOUNDS: [&str; 5] = ["brpc", "drpc", "fspc", "hpce", "flat"];

#[test]
fn parallel_links_stay_distinct() {
    everywhere("S-A:1 S-A:2 A-T:1", "--k 5", &WITH_K, |answer| {
        let links = |index: usize| joined(&answer.json["paths"][index]["links"], " ");
        answer.costs() == [2, 3] && [links(0), links(1)] == ["S-A A-T", "S-A#2 A-T"]
    });
}

#[test]
fn k_shortest_loses_no_path() {
    let links = "S-A:1 S-B:2 A-B:2 A-T:4 B-T:2";
    everywhere(links, "--k 10", &WITH_K, |answer| answer.costs() == [4, 5, 5, 8]);
}

#[test]
fn a_cost_does_not_wrap() {
    let links = "S-A:4294967295 A-T:2 S-T:10";
    everywhere(links, "--k 2", &WITH_K, |answer| answer.costs() == [10, 4_294_967_297]);
    everywhere(links, "", &WITH_BOUNDS, |answer| answer.costs() == [10]);
    let past_32_bits = |answer: &Answer| answer.costs() == [4_294_967_297];
    everywhere(links, "--exclude-links S-T", &WITH_BOUNDS, past_32_bits);
}

#[test]
fn the_diverse_pair_is_found_where_remove_and_retry_misses_it() {
    everywhere("S-A:1 A-B:1 B-T:1 S-B:3 A-T:4", "--diverse link", &WITH_PAIRS, |answer| {
        answer.paths() == ["S B T (4)", "S A T (5)"]
    });
}

#[test]
fn node_diversity_is_more_than_link_diversity() {
    let links = "S-M:1 S-A:1 A-M:1 M-T:1 M-B:1 B-T:1";
    let total_is_six = |answer: &Answer| answer.costs().iter().sum::<u64>() == 6;
    everywhere(links, "--diverse link", &WITH_PAIRS, total_is_six);
    everywhere(links, "--diverse node", &WITH_PAIRS, |answer| answer.reason().contains("diverse"));
}

#[test]
fn the_hop_limit_steers_the_search() {
    everywhere("S-A:1 A-B:1 S-B:5 B-T:1", "--max-hops 2", &WITH_BOUNDS, |answer| {
        answer.paths() == ["S B T (6)"]
    });
}

#[test]
fn each_failure_has_its_own_message() {
    let link = "{from: S, to: T, bandwidth: 1G, delay: 10ms}";
    let shapes = [
        ("domains: [{id: one, nodes: [S, T], links: [LINK]}]", "in one"),
        (
            "domains: [{id: one, nodes: [S]}, {id: two, nodes: [T]}]\nlinks: [LINK]",
            "between one and two",
        ),
        ("domains: [{id: one, nodes: [S]}, {id: two, nodes: [S, T], links: [LINK]}]", "in two"),
    ];
    for (shape, site) in shapes {
        for procedure in WITH_BOUNDS {
            let reason = |link, flags| {
                let flags = format!("--algo {procedure} --from S --to T {flags}");
                compute(&shape.replace("LINK", link), &flags).reason().to_owned()
            };
            let bandwidth = format!("bandwidth 2G blocks {site} (1G would do)");
            assert_eq!(reason(link, "--bandwidth 2G"), bandwidth, "{procedure}");
            let delay = format!("max_delay 5ms blocks {site} (10ms would do)");
            assert_eq!(reason(link, "--max-delay 5ms"), delay, "{procedure}");
            assert!(reason("", "").contains("not connected"), "{procedure}");
        }
    }
}
