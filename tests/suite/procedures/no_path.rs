//! What is blamed when there is no path.

use super::*;

/// A's gold link has a plain one beside it; B's has none.
const GOLD: &str = "
domains:
  - id: A
    nodes: [S, a]
    links: [{from: S, to: a, colors: [gold], bandwidth: 1G}, {from: S, to: a, metric: 9}]
  - {id: B, nodes: [b, T], links: [{from: b, to: T, colors: [gold], bandwidth: 1G}]}
links: [{from: a, to: b, colors: [gold]}, {from: a, to: b, metric: 9}]
requests: [{from: S, to: T}]
";

#[test]
fn a_breach_that_can_be_avoided_is_not_blamed() {
    for algo in ["brpc", "drpc", "fspc", "hpce", "per-domain", "flat"] {
        for flags in
            ["--exclude-any gold", "--exclude-links S-a --exclude-links b-T", "--bandwidth 2G"]
        {
            let answer = compute(GOLD, &format!("--algo {algo} {flags}"));
            assert_eq!(answer.json["no_path"]["blockers"][0]["domain"], "B", "{algo} {flags}");
        }
    }
}

#[test]
fn a_colour_that_no_link_has_is_no_error() {
    assert_eq!(compute(GOLD, "--include-any gold,silver").costs(), [3]);
    for flags in ["--include-any silver", "--include-all gold,silver"] {
        let answer = compute(GOLD, flags);
        assert_eq!(answer.code, 1);
        assert!(answer.reason().contains("a colour that no link has"), "{}", answer.reason());
    }
    assert!(refusal(GOLD, "--include-any glod").contains("did you mean `gold`"));
}

#[test]
fn connected_end_points_are_never_called_unconnected() {
    let through = |policy: &str| {
        format!(
            "{{domains: [{{id: A, nodes: [S, T]}}, {{id: B, nodes: [b]{policy}}}],
              links: [{{from: S, to: b}}, {{from: b, to: T}}], requests: [{{from: S, to: T}}]}}"
        )
    };
    assert!(compute(&through(""), "--algo drpc").reason().contains("enter a domain twice"));
    assert!(
        compute(&through(", exclude_boundary: [b]"), "--algo fspc")
            .reason()
            .contains("exclude_boundary")
    );
}

#[test]
fn past_the_work_limit_a_wide_boundary_gets_only_a_few_quick_tries() {
    let wide =
        pcepath(&["generate", "--domains", "2", "--nodes", "40", "--borders", "20"], "").stdout;
    let pairs =
        |answer: &Answer| answer.trees("vspt-backward")[0]["entries"].as_array().unwrap().len();
    let [whole, limited] =
        ["", "--work-limit 1"].map(|limit| compute(&wide, &format!("--diverse link {limit}")));
    assert!(whole.is_exact() && !limited.is_exact());
    assert!(
        pairs(&whole) > 100 && (1..=33).contains(&pairs(&limited)),
        "{} {}",
        pairs(&whole),
        pairs(&limited)
    );
}

#[test]
fn a_pair_is_blamed_on_the_domain_of_what_its_paths_would_share() {
    for algo in ["brpc", "drpc", "flat"] {
        let flags = format!("--from Bialystok --to Madrid --diverse node --algo {algo}");
        assert_eq!(
            example("geant", &flags)[0].reason(),
            "diverse node blocks in RedIRIS: the paths would have to share node Nacional"
        );
    }
}

#[test]
fn via_is_blamed_on_the_domain_of_the_node_that_no_path_can_pass() {
    let topology = "domains:
      - {id: A, nodes: [S, a, spur], links: [{from: S, to: a}, {from: a, to: spur}]}
      - {id: B, nodes: [b]}
      - {id: C, nodes: [c, T, stub], links: [{from: c, to: T}, {from: c, to: stub}]}
links: [{from: a, to: b}, {from: b, to: c}]";
    for algo in ["brpc", "drpc", "hpce", "flat"] {
        for (via, domain) in [("spur --via b", "A"), ("b --via stub", "C")] {
            let answer = compute(topology, &format!("--from S --to T --algo {algo} --via {via}"));
            assert_eq!(answer.json["no_path"]["blockers"][0]["domain"], domain, "{algo} {via}");
        }
    }
}

#[test]
fn the_values_that_would_do_work_within_the_msd_too() {
    let ask = |flags| example("segment-routing", flags).remove(0);
    assert_eq!(ask("--max-cost 30 --msd 5").json["no_path"]["blockers"][0]["nearest"], 52);
    let both = ask("--max-cost 30 --msd 4").json["no_path"].take();
    let nearest = [0, 1].map(|at| &both["blockers"][at]["nearest"]);
    assert_eq!(
        (&both["loosen"], &both["blockers"][1]["constraint"]),
        (&"all".into(), &"msd".into())
    );
    assert_eq!(ask(&format!("--max-cost {} --msd {}", nearest[0], nearest[1])).code, 0);
}

#[test]
fn links_with_a_confidential_gap_are_refused_with_the_flag_that_fills_it() {
    let diverse_from = |flags| {
        let first = example("confidential", flags).remove(0).json["paths"][0]["links"].take();
        let links: Vec<_> =
            first.as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
        format!("--diverse link --diverse-from {}", links.join(" --diverse-from "))
    };
    let topology = crate::support::example("confidential");
    let refused = refusal(&topology, &diverse_from(""));
    assert!(refused.contains("inside `AS2`") && refused.contains("--expand-keys"), "{refused}");
    let whole = compute(&topology, &diverse_from("--expand-keys"));
    assert_eq!(whole.json["no_path"]["blockers"][0]["constraint"], "diverse");
}
