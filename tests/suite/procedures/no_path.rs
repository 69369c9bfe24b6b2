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
