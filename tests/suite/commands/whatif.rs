//! Single failures.

use serde_json::json;

use super::*;

#[test]
fn the_worst_failure_comes_first_and_harmless_ones_are_left_out() {
    let run = run("whatif --fail srlg,link --format json -", LADDER);
    assert_eq!(column(&run, "/name"), json!(["7", "S-A", "C-T", "A-C", "8"]));
    assert_eq!(column(&run, "/requests/0/cost_after"), json!([null, 6, 6, 6, 6]));
    assert_eq!((run.code, column(&run, "/lost")), (1, json!([1, 0, 0, 0, 0])));
}

#[test]
fn a_network_that_survives_every_failure_exits_with_0() {
    let run = run("whatif -", LADDER);
    let overview = "6 failures against 1 request: 0 losing a path, 3 adding cost, 3 harmless\n";
    assert!(run.code == 0 && run.stdout.starts_with(overview), "{run:?}");
}

#[test]
fn a_named_failure_is_reported_even_if_harmless() {
    let named = run("whatif --fail-link B-D --fail-node A --format json -", LADDER);
    assert_eq!(column(&named, "/name"), json!(["A", "B-D"]));
    assert_eq!(column(&named, "/added_cost"), json!([3, 0]));
    assert_refused(&run("whatif --fail-link B-DD -", LADDER), &["--fail-link", "`B-D`"]);
    assert_refused(&run("whatif --fail-srlg 9 -", LADDER), &["SRLG 9"]);
}

#[test]
fn a_request_outlives_an_end_point_only_if_another_will_do() {
    let after = |ends| {
        run(&format!("whatif --fail-node C --from S {ends} --format json -"), LADDER).json()["requests"][0].clone()
    };
    assert_eq!(after("--to C")["status"], "no-path");
    assert_eq!(after("--leaves C --leaves D")["status"], "no-path");
    assert_eq!(after("--to T --via C")["status"], "no-path");
    assert_eq!(after("--to C --to D")["cost_after"], 4);
}

#[test]
fn a_request_without_a_path_to_lose_is_named() {
    let run = run("whatif --bandwidth 11G --format json -", LADDER);
    assert_eq!((run.code, run.stdout.as_str()), (1, ""));
    assert!(run.stderr.starts_with("lsp: S to T: no path even before"), "{run:?}");
}

#[test]
fn the_study_equals_computing_every_request_without_every_link() {
    let topology =
        run("generate --shape mesh --domains 3 --nodes 4 --requests 8 --format json", "").stdout;
    let costs = |flags: &str| {
        let run =
            run(&format!("compute --algo hpce --no-explain --format json {flags} -"), &topology);
        let cost =
            |answer: &Value| (answer["request"].to_string(), answer["paths"][0]["cost"].as_u64());
        run.json_lines().iter().map(cost).collect::<Vec<_>>()
    };
    let before = costs("");
    let parsed: Value = serde_json::from_str(&topology).unwrap();
    let lists = parsed["domains"].as_array().unwrap().iter().chain([&parsed]);
    let mut names = Vec::new();
    for link in lists.flat_map(|owner| owner["links"].as_array().unwrap()) {
        let plain = format!("{}-{}", link["from"].as_str().unwrap(), link["to"].as_str().unwrap());
        let mut candidates =
            [plain.clone()].into_iter().chain((2..).map(|n| format!("{plain}#{n}")));
        names.extend(candidates.find(|name| !names.contains(name)));
    }
    let mut expected = Vec::new();
    for name in names {
        let after = costs(&format!("--exclude-links {name}"));
        let harmed = after.into_iter().zip(&before).filter(|(after, before)| after != *before);
        expected.extend(harmed.map(|((request, cost), _)| (name.clone(), request, cost)));
    }
    let mut found = Vec::new();
    for failure in run("whatif --algo hpce --format json -", &topology).json_lines() {
        for impact in failure["requests"].as_array().unwrap() {
            let name = failure["name"].as_str().unwrap().to_owned();
            found.push((name, impact["request"].to_string(), impact["cost_after"].as_u64()));
        }
    }
    expected.sort();
    found.sort();
    assert!(expected.len() > 10);
    assert_eq!(found, expected);
}
