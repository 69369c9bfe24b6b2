//! The page, driven in headless Chromium. One browser opens every case, each in a frame with
//! `driver.js` at its top; the tests then read what the driver saw.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use super::*;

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

const FRAMES: &str = r#"<!DOCTYPE html><meta charset="utf-8"><pre id="seen"></pre><script>
const seen = {};
addEventListener("message", ({ data: [name, report] }) => {
  seen[name] = report;
  const escape = (letter) => "\\u" + letter.charCodeAt(0).toString(16).padStart(4, "0");
  document.getElementById("seen").textContent = JSON.stringify(seen).replace(/[<>&\u00a0]/g, escape);
});
</script>"#;

fn topology(name: &str) -> String {
    if name.is_empty() { hostile_topology() } else { example(name) }
}

static SEEN: LazyLock<Option<Value>> = LazyLock::new(|| {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let chromium = tool(&names, "the check of the HTML page in a browser")?;
    let folder = tempfile::tempdir().unwrap();
    let page = |command, name| printed(&format!("{command} --format html"), &topology(name));
    let mut pages: Vec<_> = CASES.map(|(case, command, name)| (case, page(command, name))).into();
    pages.push(("sabotaged", page("draw", "diversity-trap").replace("</body>", SABOTAGE)));
    let driver = format!("<script>{}</script><title>", include_str!("driver.js"));
    let mut frames = FRAMES.to_owned();
    for (index, (case, page)) in pages.iter().enumerate() {
        let driven = page.replacen("<title>", &driver, 1);
        fs::write(folder.path().join(format!("{index}.html")), driven).unwrap();
        frames += &format!(
            r#"<iframe name="{case}" src="{index}.html" width="1400" height="800"></iframe>"#
        );
    }
    fs::write(folder.path().join("frames.html"), frames).unwrap();

    // Chromium refuses to run its sandbox as root.
    let is_root = folder.path().metadata().unwrap().uid() == 0;
    let output = Command::new(chromium)
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr"])
        .args(["--virtual-time-budget=8000", "--dump-dom"])
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(folder.path().join("frames.html"))
        .output()
        .unwrap();
    let (dom, log) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let report =
        dom.split_once(r#"<pre id="seen">"#).and_then(|(_, rest)| rest.split_once("</pre>"));
    let mut seen: Value =
        report.and_then(|(it, _)| it.parse().ok()).unwrap_or_else(|| panic!("{log}"));
    // What the browser itself writes to the console, such as a bad SVG attribute, no script sees.
    seen["console"] = log.lines().filter(|line| line.contains(":CONSOLE")).collect();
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
    assert!(list(&seen["sabotaged"]["errors"]).contains(&json!("planted")));
    assert!(!list(&seen["sabotaged"]["requests"]).is_empty());
    let console = list(&seen["console"]);
    assert!(!console.is_empty(), "the browser's log is not being read");
    assert!(console.iter().all(|line| line.to_string().contains("missing.png")), "{console:?}");
}

#[test]
fn play_zoom_pan_and_theme_work() {
    let Some(seen) = &*SEEN else { return };
    let controls = seen["figure5"]["controls"].as_object().unwrap();
    assert!(controls.len() == 6 && controls.values().all(|works| works == true), "{controls:?}");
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
