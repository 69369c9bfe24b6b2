//! Labels from routers' databases: against the tables of real routers, and rule by rule.

use std::process::Command;

use super::edited;
use crate::import::import;
use crate::support::{root, tool};

#[test]
fn every_stack_leads_along_its_path_through_the_tables_of_real_routers() {
    let Some(python) = tool(&["python3"], "labels against the routers' tables") else { return };
    for (lab, counts) in [
        ("isis-1", "294 right, 0 wrong, 0 made up, 14 no path"),
        ("isis-2", "286 right, 0 wrong, 0 made up, 14 no path"),
        ("ospf-1", "272 right, 0 wrong, 14 made up, 14 no path"),
    ] {
        let output = Command::new(&python)
            .arg(root().join("lab/follow.py"))
            .arg(root().join("tests/data/import/routers/labels").join(lab))
            .args(["--pcepath", env!("CARGO_BIN_EXE_pcepath")])
            .output()
            .unwrap();
        let [said, wrong] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        assert_eq!(said.trim(), counts, "{lab}: {wrong}");
    }
}

/// One IS-IS level of routers with segment routing. Each wire is two routers, its IGP metric and
/// its TE metric. Router `n` has the SID `n`, and the label `1500m` toward router `m`.
fn level(number: u8, wires: &[(u8, u8, u32, u32)]) -> String {
    let mut text = format!("IS-IS Level-{number} link-state database:\n");
    for router in (1..=9).filter(|&n| wires.iter().any(|wire| wire.0 == n || wire.1 == n)) {
        text += &format!(
            "r{router}.00-00  90  0x00000002  0x1a2b  1100  0/0/0\nTE Router ID: 192.0.2.{router}
             Segment Routing: Base: 16000 Range: 800{router}
             Extended IP Reachability: 192.0.2.{router}/32 (Metric: 10)
             SR Prefix-SID Index: {router}, Algorithm: 0, Flags: NODE PHP\n"
        );
        for (subnet, &(a, b, igp, te)) in
            wires.iter().enumerate().filter(|(_, it)| it.0 == router || it.1 == router)
        {
            let to = a + b - router;
            text += &format!(
                "Extended Reachability: r{to}.00 (Metric: {igp})
                 Local Interface IP Address(es): 10.{subnet}.{a}{b}.{router}
                 Traffic Engineering Metric: {te}
                 Adjacency-SID: 1500{to}, Flags: B:0, V:1, S:0\n"
            );
        }
    }
    text + "9 LSPs\n"
}

/// By r2 it is cheaper than by r3.
const SQUARE: [(u8, u8, u32, u32); 4] =
    [(1, 2, 10, 10), (2, 4, 10, 10), (1, 3, 15, 15), (3, 4, 15, 15)];

#[test]
fn no_label_passes_through_a_router_without_an_srgb() {
    let imported =
        import(&["-"], edited(&level(2, &SQUARE), "Segment Routing: Base: 16000 Range: 8002", ""));
    imported.says("(`sr: false`): 1 (`r2`)");
    assert_eq!(imported.labels("--from r1 --to r4"), "16003 16004");
    assert_eq!(imported.labels("--from r1 --to r2"), "15002");
    assert_eq!(imported.has_no_path("--from r2 --to r4 --sr").cost("r1", "r4", "te"), 20);
}

#[test]
fn a_circuit_at_both_levels_counts_in_both_igps() {
    // Level 1 goes from r1 to r2 over the circuit between r4 and r5, which is kept in level 2.
    let inner =
        level(1, &[(4, 5, 1, 99), (1, 4, 1, 99), (2, 5, 1, 99), (1, 3, 3, 1), (2, 3, 3, 1)]);
    let outer =
        [(4, 5, 70, 99), (4, 6, 1, 1), (5, 6, 1, 1), (6, 7, 1, 1), (7, 8, 1, 1), (8, 9, 1, 1)];
    let imported = import(&["-"], inner + &level(2, &outer));
    imported.holds("igp_metric: 70, also_in: {level1: 1}");
    assert_eq!(imported.labels("--from r1 --to r2"), "16003 16002");
    // r4 would send r5's own label by level 1, over the circuit.
    assert_eq!(imported.labels("--from r4 --to r5 --algo flat"), "16006 15005");
}

#[test]
fn a_circuit_is_one_link_with_its_te_though_only_one_level_shows_that() {
    let larger = level(2, &SQUARE);
    let bare =
        larger.lines().filter(|line| !line.contains("Interface") && !line.contains("Traffic"));
    let imported = import(&["-"], level(1, &[(1, 2, 10, 7)]) + &Vec::from_iter(bare).join("\n"));
    assert_eq!(imported.says("4 nodes, 4 links").cost("r1", "r2", "te"), 7);
}

#[test]
fn a_border_routers_sid_is_kept_where_the_levels_cannot_differ() {
    let one_border = level(1, &[(4, 5, 1, 1)]) + &level(2, &SQUARE);
    let alike = level(1, &SQUARE) + &level(2, &SQUARE);
    for capture in [one_border, alike] {
        assert_eq!(import(&["-"], capture).labels("--from r1 --to r4"), "16004");
    }
}

#[test]
fn a_sid_is_not_used_if_another_router_advertises_its_prefix() {
    let passed_on = "192.0.2.3\nExtended IP Reachability: 192.0.2.4/32 (Metric: 11)\n";
    let imported = import(&["-"], edited(&level(2, &SQUARE), "192.0.2.3\n", passed_on));
    assert_eq!(imported.says("another way: 1 (`r4`)").labels("--from r1 --to r4"), "16002 15004");
}

#[test]
fn two_routers_with_one_sid_both_lose_it() {
    let imported = import(&["-"], edited(&level(2, &SQUARE), "Index: 2,", "Index: 4,"));
    imported.says("two routers have the same: 2");
    assert_eq!(
        [imported.labels("--from r4 --to r2"), imported.labels("--from r2 --to r4")],
        ["15002", "15004"]
    );

    // r4 has one table of labels for both levels.
    let inner = edited(&level(1, &[(4, 5, 1, 1)]), "Index: 5,", "Index: 2,");
    assert_eq!(import(&["-"], inner + &level(2, &SQUARE)).labels("--from r4 --to r2"), "15002");
    let beyond = edited(&level(2, &SQUARE), "Index: 2,", "Index: 9000,");
    import(&["-"], beyond).says("lie beyond the SRGB: 1 (`r2`)");
}

#[test]
fn an_adjacency_set_forces_no_link() {
    let parallel = level(2, &[(1, 2, 10, 1), (1, 2, 10, 5)]);
    let own = "Metric: 1\nAdjacency-SID: 15777, Flags: B:1, V:1, S:0\n";
    let imported = import(&["-"], edited(&parallel, "Metric: 1\n", own));
    assert_eq!(imported.says("stand for a set of links: 4").labels("--from r1 --to r2"), "15777");

    let flagged = edited(&level(2, &[(1, 2, 10, 1)]), "S:0", "S:1");
    assert!(!import(&["-"], flagged).says("a set of links: 2").body().contains("adj_sid"));
}

#[test]
fn srlgs_go_to_the_link_that_their_tlv_names() {
    let capture = level(2, &[(1, 2, 10, 1), (1, 2, 10, 5)]);
    let with = |addresses: [&str; 2]| {
        let tlv = |at| {
            format!(
                "Shared Risk Link Group: Neighbor r2.00\nInterface IP Address: {at}\nSRLG Values: 77 78\n"
            )
        };
        import(&["-"], edited(&capture, "r2.00-00", &(addresses.map(tlv).concat() + "r2.00-00")))
    };
    let (first, second, pair) = ("10.0.12.1", "10.1.12.1", "--from r1 --to r2 --diverse srlg");
    with([first, second]).has_no_path(pair);
    assert_eq!(with([first, first]).body().matches("srlgs: [77, 78]").count(), 1);
    with([first, "203.0.113.1"]).has_no_path(pair);
}

#[test]
fn a_router_answers_to_its_further_loopbacks_and_its_ipv6_id() {
    let more = "192.0.2.4\nIPv6 TE Router ID: 2001:db8::4
                Extended IP Reachability: 192.0.2.44/32 (Metric: 10)
                Extended IP Reachability: 192.0.2.99/32 (Metric: 20)\n";
    let imported = import(&["-"], edited(&level(2, &SQUARE), "192.0.2.4\n", more));
    imported.holds("addresses: [\"2001:db8::4\", 192.0.2.44],");
    assert_eq!(imported.labels("--from r1 --to 2001:db8::4"), "16004");
}
