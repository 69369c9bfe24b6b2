//! Colours as routers write them: masks and `bitN`.

use serde_json::Value;

use crate::support::{Run, Scratch, run};

/// Four ways from A to B, each dearer than the last.
const PARALLEL: &str = "
domains: [{id: X, nodes: [A, B]}]
links:
  - {from: A, to: B, metric: 1, colors: [gold, bit3]}
  - {from: A, to: B, metric: 2, colors: [bit0, bit40]}
  - {from: A, to: B, metric: 3, colors: [silver]}
  - {from: A, to: B, metric: 4}
";

fn compute(flags: &str, topology: &str) -> Run {
    run(&format!("compute - --from A --to B --format json {flags}"), topology)
}

#[track_caller]
fn assert_cost(flags: &str, topology: &str, cost: u64) {
    let run = compute(flags, topology);
    assert_eq!((&run.json()["paths"][0]["cost"], &*run.stderr), (&cost.into(), ""), "{flags}");
}

#[test]
fn a_mask_names_the_colours_of_its_bits() {
    assert_cost("--exclude-any 0x8", PARALLEL, 2);
    assert_cost("--exclude-any 0x00000009", PARALLEL, 3);
    assert_cost("--exclude-any 0x0", PARALLEL, 1);
    assert_cost("--include-any 0x11", PARALLEL, 2);
    assert_cost("--include-all 0x10000000001", PARALLEL, 2);
    assert_cost("--exclude-any gold,bit40,silver", PARALLEL, 4);
    assert_eq!(compute("--include-all 0x9", PARALLEL).code, 1);
}

#[test]
fn a_colour_with_the_name_of_a_mask_wins() {
    assert_cost("--include-any 0x8", &PARALLEL.replace("silver", "0x8"), 3);
    assert_cost("--include-any bit4", &PARALLEL.replace("silver", "0x10"), 3);
}

#[test]
fn a_colour_map_takes_bits_on_either_side() {
    let mapped = PARALLEL.replace("id: X,", "id: X, color_map: {bit7: silver, fast: bit40},");
    assert_cost("--include-any 0x80", &mapped, 3);
    assert_cost("--include-any fast", &mapped, 2);
}

#[test]
fn a_bit_is_the_same_bit_on_the_wire() {
    let scratch = Scratch::new();
    let capture = scratch.path("run.pcap");
    for (colors, mask) in [("bit3", 0x8_u64), ("0x28", 0x28), ("gold", 0x2), ("silver", 0x4)] {
        compute(&format!("--exclude-any {colors} --pcap {capture}"), PARALLEL);
        let messages = run(&format!("decode --format json {capture}"), "").json_lines();
        let objects = messages.iter().filter_map(|it| it["objects"].as_array()).flatten();
        let sent = objects.map(|it| &it["exclude_any"]).find(|it| !it.is_null());
        assert_eq!(sent, Some(&Value::from(mask)), "{colors}");
    }
}

#[test]
fn an_exclusion_that_excludes_nothing_gets_a_warning() {
    let plain = compute("", PARALLEL).json();
    for color in ["maintenance", "0x10", "bit9", "8"] {
        let run = compute(&format!("--exclude-any {color}"), PARALLEL);
        let warning = format!("no link has the colour `{color}`, so it excludes nothing");
        assert_eq!(run.stderr, format!("warning: exclude_any: {warning}\n"));
        assert_eq!((run.code, &run.json()["paths"]), (0, &plain["paths"]));
    }
}

#[test]
fn masks_and_names_that_cross_get_a_warning() {
    let run = compute("--exclude-any 0x2", PARALLEL);
    assert!(run.stderr.contains("covers bit 1, which is the colour `gold`"), "{run:?}");
    let run = compute("--exclude-any 0x8", &PARALLEL.replace("silver", "0xC"));
    assert!(run.stderr.contains("for its bits write `[bit2, bit3]`"), "{run:?}");
}
