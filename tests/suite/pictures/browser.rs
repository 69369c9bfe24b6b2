//! The page, driven in headless Chromium. One browser opens every case and runs `driver.js` in it;
//! the tests then read what the driver saw.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::chromium::Browser;
use super::{HOSTILE, hostile_topology, printed};
use crate::support::{example, list};

const PROJECTOR: [u32; 2] = [1366, 768];
const PHONE: [u32; 2] = [390, 844];

/// Each case's name, command and topology.
const CASES: [(&str, &str, &str); 11] = [
    ("figure5", "compute --algo drpc", "drpc-figure5"),
    ("k paths", "compute --algo brpc --k 3", "rfc5441-figure2"),
    ("two requests", "compute", "diversity-trap"),
    ("bidirectional", "compute --reverse-links ivspt", "inter-as-bidirectional"),
    ("tree", "compute", "multipoint"),
    ("hidden", "compute", "confidential"),
    ("timeout", "compute --algo brpc --silent PCE2", "mesh"),
    ("error", "compute --algo drpc --unsupported PCE5", "mesh"),
    ("hostile", "compute", ""),
    ("comparison", "compare", "mesh"),
    ("topology", "draw", "mesh"),
];

/// A page with the faults that the driver looks for, to show that it finds them.
const SABOTAGE: &str = r#"<img src="missing.png"><script>console.error("planted")</script></body>"#;

/// Pages with long names, many domains, a crowded map, many messages at once, or none that take time.
const HARD_TO_READ: [(&str, &str); 6] = [
    ("compute", "drpc-figure5"),
    ("compute --algo fspc", "long-chain"),
    ("compute --from Bialystok --to Madrid", "geant"),
    ("compute --algo hpce", "mesh"),
    ("compute --algo hpce --latency 0", "mesh"),
    ("compare", "per-domain-loses"),
];

fn topology(name: &str) -> String {
    if name.is_empty() { hostile_topology() } else { example(name) }
}

static SEEN: LazyLock<Option<Value>> = LazyLock::new(|| {
    let mut browser = Browser::start()?;
    let page = |command, name| printed(&format!("{command} --format html"), &topology(name));
    let mut visit = |page: &str, size, task: &str| {
        browser.open_page(page, size);
        browser.evaluate(include_str!("driver.js"));
        let mut seen = browser.evaluate(task);
        (seen["errors"], seen["requests"]) = (browser.errors().into(), browser.requests().into());
        seen
    };
    let mut seen = json!({});
    for (case, command, name) in CASES {
        seen[case] = visit(&page(command, name), PROJECTOR, "driver.readEverything()");
    }
    let figure5 = page("compute", "drpc-figure5");
    seen["controls"] = visit(&figure5, PROJECTOR, "driver.useControls()");
    seen["predicting"] = visit(&figure5, PROJECTOR, "driver.predict()");
    seen["phone"] = visit(&figure5, PHONE, "driver.fit()");
    seen["projector"] = visit(&figure5, PROJECTOR, "driver.fit()");
    seen["sabotaged"] = visit(&figure5.replace("</body>", SABOTAGE), PROJECTOR, "({})");
    for (command, name) in HARD_TO_READ {
        let page = page(command, name);
        for size in [PROJECTOR, PHONE] {
            let case = format!("{command} {name} at {size:?}");
            seen["legibility"][case] = visit(&page, size, "driver.measure()");
        }
    }
    Some(seen)
});

/// The JSON results of a case, in the order of the page's runs.
fn results(command: &str, name: &str) -> Vec<Value> {
    let of = |command: &str| {
        let lines = printed(&format!("{command} --format json --show all"), &topology(name));
        lines.lines().map(|line| line.parse().unwrap()).collect::<Vec<Value>>()
    };
    if command != "compare" {
        return of(command);
    }
    let rows = printed("compare --format json", &topology(name));
    let algos = rows
        .lines()
        .filter_map(|row| row.parse::<Value>().unwrap()["algo"].as_str().map(String::from));
    algos.flat_map(|algo| of(&format!("compute --algo {algo}"))).collect()
}

fn assert_lit(lit: &Value, result: &Value, case: &str) {
    let field = |hops: &Value, key: &str| -> Vec<Value> {
        list(hops).iter().filter_map(|hop| hop.get(key).cloned()).collect()
    };
    let paths = list(&result["paths"]);
    if result.get("tree_cost").is_some() {
        let mut links: Vec<&Value> = paths.iter().flat_map(|path| list(&path["links"])).collect();
        let mut seen = std::collections::HashSet::new();
        links.retain(|link| seen.insert(*link));
        return assert_eq!(json!(field(&lit[0], "link")), json!(links), "{case}");
    }
    assert_eq!(list(lit).len(), paths.len(), "{case}");
    for (hops, path) in list(lit).iter().zip(paths) {
        assert_eq!(field(hops, "link"), list(&path["links"]), "{case}");
        assert_eq!(
            [vec![hops[0]["from"].clone()], field(hops, "to")].concat(),
            list(&path["nodes"]),
            "{case}"
        );
    }
}

#[test]
fn the_page_steps_to_the_end_and_back_and_lights_the_path_of_the_json() {
    let Some(seen) = &*SEEN else { return };
    for (case, command, name) in
        CASES.into_iter().filter(|it| !["hostile", "topology"].contains(&it.0))
    {
        let (runs, results) = (list(&seen[case]["runs"]), results(command, name));
        assert_eq!(runs.len(), results.len(), "{case}: {}", seen[case]["errors"]);
        for (run, result) in runs.iter().zip(&results) {
            let (steps, trace) = (list(&run["onward"]), list(&result["trace"]));
            assert_eq!(steps.len(), trace.len() + 2, "{case}");
            assert_eq!(run["back"], run["onward"], "{case}");
            for (index, (step, event)) in steps[1..].iter().zip(trace).enumerate() {
                let [kind, from, to] =
                    ["type", "from", "to"].map(|key| event[key].as_str().unwrap());
                assert_eq!(step["heading"], format!("{}. {kind} from {from} to {to}", index + 1));
                assert_eq!(
                    (&step["current"], &step["paths"]),
                    (&json!(index), &json!([])),
                    "{case}"
                );
                assert!(step["objects"] != 0 && step["section"] != "", "{case}: {step}");
            }
            assert_lit(&steps[steps.len() - 1]["paths"], result, case);
            assert_eq!(run["overlaps"], json!([]), "{case}");
        }
        for (card, result) in list(&seen[case]["cards"]).iter().zip(&results) {
            assert_lit(&card["paths"], result, case);
            assert_eq!(card["messages"], list(&result["trace"]).len());
        }
    }
    assert_eq!(list(&seen["comparison"]["cards"]).len(), 6);
}

#[test]
fn no_page_logs_an_error_or_asks_the_network_for_anything() {
    let Some(seen) = &*SEEN else { return };
    for (case, ..) in CASES {
        assert_eq!(
            (&seen[case]["errors"], &seen[case]["requests"]),
            (&json!([]), &json!([])),
            "{case}"
        );
    }
    assert!(seen["sabotaged"]["errors"].to_string().contains("planted"));
    assert!(seen["sabotaged"]["errors"].to_string().contains("Content Security Policy"));
    assert!(seen["sabotaged"]["requests"].to_string().contains("missing.png"));
}

#[test]
fn play_zoom_pan_and_theme_work() {
    let Some(seen) = &*SEEN else { return };
    for control in ["zooms", "pans", "fits", "changes_theme", "plays", "pauses"] {
        assert_eq!(seen["controls"][control], true, "{control}");
    }
}

#[test]
fn a_map_that_is_partly_out_of_sight_says_so_until_it_is_fitted() {
    let Some(seen) = &*SEEN else { return };
    assert_eq!(seen["phone"]["says_more"], json!([true, false]));
    assert_eq!(seen["projector"]["says_more"], json!([false, false]));
}

#[test]
fn predicting_hides_the_answer_and_the_later_steps_until_they_are_reached() {
    let Some(seen) = &*SEEN else { return };
    let seen = &seen["predicting"];
    let shows_cost = |moment: &str| seen[moment]["text"].as_str().unwrap().contains("cost 9");
    assert_eq!(["opening", "start", "third", "end"].map(shows_cost), [false, false, false, true]);
    let messages = ["opening", "start", "third", "end"].map(|moment| &seen[moment]["messages"]);
    assert_eq!(json!(messages), json!([9, 0, 3, 9]));
    assert!(seen["end"]["text"].as_str().unwrap().contains("by BNen3-2: 7 + 2 = 9 (kept)"));
}

#[test]
fn a_projector_and_a_phone_show_legible_labels_and_a_chart_in_causal_order() {
    let Some(seen) = &*SEEN else { return };
    for (case, seen) in seen["legibility"].as_object().unwrap() {
        assert!(seen["smallest_text"].as_f64().unwrap() >= 11.0, "{case}: {seen}");
        assert_eq!(seen["is_too_wide"], false, "{case}");
        for fault in ["collisions", "early_computing", "errors"] {
            assert_eq!(seen[fault], json!([]), "{case}: {fault}");
        }
    }
}

#[test]
fn the_two_trees_of_drpc_grow_toward_each_other_and_meet() {
    let Some(seen) = &*SEEN else { return };
    let steps = list(&seen["figure5"]["runs"][0]["onward"]);
    let mut sizes: Vec<_> = steps.iter().map(|it| json!([it["forward"], it["backward"]])).collect();
    sizes.dedup();
    assert_eq!(json!(sizes), json!([[0, 0], [7, 0], [19, 10], [0, 0]]));
    let met = steps.iter().find(|step| step["tables"].to_string().contains("VSPG")).unwrap();
    assert_eq!(met["badges"], json!(["7 + 2", "7 + 3", "7 + 3", "8 + 3"]));
}

#[test]
fn a_pce_sees_its_own_domain_and_then_what_it_is_told() {
    let Some(seen) = &*SEEN else { return };
    let run = &seen["figure5"]["runs"][0];
    let (before, after) = (&run["views_before"], &run["views_after"]);
    assert_eq!(before["PCE1"]["knows"], json!(["S", "A", "B", "C", "BNex1-1", "BNex1-2"]));
    assert_eq!(before["PCE1"]["heard"], json!(["BNen2-1", "BNen2-2"]));
    assert_eq!(before["PCE1"]["links"], 7);
    let heard = list(&after["PCE1"]["heard"]);
    assert!(heard.contains(&json!("M")) && !heard.contains(&json!("K")), "{heard:?}");
    assert!(list(&after["PCE2"]["heard"]).contains(&json!("K")));
    let parent = &before["PCE-parent"];
    assert!(list(&parent["knows"]).iter().all(|name| name.as_str().unwrap().starts_with("BN")));
    assert_eq!((list(&parent["knows"]).len(), &parent["links"]), (11, &json!(6)));
}

#[test]
fn a_timeout_is_a_marked_break_in_the_chart() {
    let Some(seen) = &*SEEN else { return };
    let run = &seen["timeout"]["runs"][0];
    assert!(
        run["chart_height"].as_u64().unwrap() < 1500 && !list(&run["pauses"]).is_empty(),
        "{run}"
    );
}

#[test]
fn hostile_names_stay_text_in_the_page() {
    let Some(seen) = &*SEEN else { return };
    assert_eq!(seen["hostile"]["runs"][0]["names"], json!(HOSTILE.map(|(_, shown)| shown)));
    assert_eq!(seen["hostile"]["foreign_elements"], 0);
}
