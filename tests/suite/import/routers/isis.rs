use super::{edited, import_all, sample};
use crate::import::{import, refusal};

/// A level's listing. Each router is its name and its neighbours, as system numbers with metrics.
fn level(number: u8, routers: &[(&str, &[(u8, u32)])]) -> String {
    let mut text = format!("IS-IS Level-{number} link-state database:\n");
    for (name, neighbours) in routers {
        text += &format!("{name}.00-00  90  0x00000002  0x1a2b  1100  0/0/0\n  Hostname: {name}\n");
        for (system, metric) in *neighbours {
            text +=
                &format!("  Extended Reachability: 0000.0000.{system:04}.00 (Metric: {metric})\n");
        }
    }
    text + &format!("    {} LSPs\n", routers.len())
}

#[test]
fn the_lab_gives_levels_and_segment_routing() {
    let imported = import(&["@routers/isis/r3.lsdb.txt"], "");
    imported.holds("- id: level1-49.0001\n    srgb: [16000, 23999]\n").holds("- id: level2\n");
    imported.holds("10.255.0.2, addresses: [\"2001:db8:ffff::2\"], sid: 2, msd: 8}");
    imported.holds("colors: [bit3], address: 10.0.123.1, adj_sid: {r2: 150");
}

#[test]
fn system_ids_follow_from_the_order_when_there_are_no_addresses() {
    let capture = sample("isis/r3.lsdb.txt");
    let bare = capture.lines().filter(|line| !line.contains("Interface IP"));
    import(&["-"], bare.collect::<Vec<_>>().join("\n")).has_the_labs_costs();
}

#[test]
fn system_ids_in_doubt_are_refused_until_the_host_names_are_given() {
    // The LSP of `dead` lingers, though no neighbour names it any more.
    let capture = level(2, &[("a", &[(3, 5)]), ("dead", &[(1, 1)]), ("c", &[(1, 7)])]);
    assert!(refusal(&["-"], &capture).contains("add the output of `show isis hostname`"));
    let names = "Level  System ID      Dynamic Hostname\n2      0000.0000.0002 dead\n     * 0000.0000.0001 a\n";
    let imported = import_all(&[("database", &capture), ("names", names)]);
    imported.says("two-way check: 1 (`dead to a`)").has_no_path("--from dead --to a");
    assert_eq!((imported.cost("a", "c", "igp"), imported.cost("c", "a", "igp")), (5, 7));
}

#[test]
fn ipv6_fragments_long_names_purges_and_the_overload_bit() {
    let imported = import(&["@routers/isis.log"], "");
    imported.says("3 nodes, 3 links").says("purged: 1");
    imported.holds("{id: core-router-north-1, router_id: \"2001:db8::1\"}");
    imported.holds("{id: core-router-north-2, router_id: \"2001:db8::2\", overload: true}");
    imported.holds("from_address: \"2001:db8:13::1\", to_address: \"2001:db8:13::3\"");
    assert_eq!(imported.cost("2001:db8::1", "2001:db8::2", "igp"), 1);
}

#[test]
fn one_topology_and_one_metric_style_count() {
    let wide = "  Extended Reachability: 0000.0000.0002.00 (Metric: 70)\n";
    let others = "  IS Reachability: 0000.0000.0002.00 (Metric: 63)\n  MT Reachability: 0000.0000.0002.00 (Metric: 1) ipv6-unicast\n";
    let capture = level(2, &[("a", &[(2, 70)]), ("b", &[(1, 9)])]);
    let capture = edited(&capture, wide, &format!("{others}{wide}"));
    let capture = edited(
        &capture,
        "Extended Reachability: 0000.0000.0001",
        "IS Reachability: 0000.0000.0001",
    );
    assert_eq!(import(&["-"], capture).links(), ["a, to: b, metric: 70, reverse: {metric: 9}"]);
}

#[test]
fn the_maximum_metric_takes_a_direction_out_unless_it_has_a_te_metric() {
    let capture = level(2, &[("a", &[(2, 16_777_215)]), ("b", &[(1, 9)])]);
    let imported = import(&["-"], &capture);
    assert_eq!(imported.has_no_path("--from a --to b --metric igp").cost("b", "a", "igp"), 9);
    let for_te = edited(&capture, "16777215)\n", "16777215)\n    Traffic Engineering Metric: 4\n");
    let imported =
        import(&["-"], edited(&for_te, ": 9)\n", ": 9)\n    Traffic Engineering Metric: 5\n"));
    imported.says("kept for TE alone").has_no_path("--from a --to b --metric igp");
    assert_eq!((imported.cost("a", "b", "te"), imported.cost("b", "a", "igp")), (4, 9));
}

#[test]
fn a_circuit_at_both_levels_is_one_link() {
    let backbone = level(2, &[("a", &[(2, 1)]), ("b", &[(1, 1), (3, 1)]), ("c", &[(2, 1)])]);
    let inside = level(1, &[("a", &[(2, 1)]), ("b", &[(1, 1)])]);
    let imported = import(&["-"], inside + &backbone);
    imported.says("1 domain, 3 nodes, 2 links").has_no_path("--from a --to b --diverse link");
}

#[test]
fn level_1_areas_that_share_no_router_stay_apart() {
    let north = level(1, &[("a", &[(2, 1)]), ("b", &[(1, 1)])]);
    let south = level(1, &[("c", &[(4, 1)]), ("d", &[(3, 1)])]);
    let backbone = level(2, &[("b", &[(3, 1)]), ("c", &[(2, 1)])]);
    let imported = import_all(&[("b", &(north + &backbone)), ("c", &(south + &backbone))]);
    assert_eq!(imported.says("3 domains, 4 nodes, 3 links").cost("a", "d", "igp"), 3);
}

#[test]
fn a_listing_cut_short_or_without_detail_says_so() {
    let capture = sample("isis/r5.lsdb.txt");
    let cut = &capture[..capture.rfind("  Extended Reachability").unwrap()];
    import(&["-"], cut).says("costs may be wrong, as an IS-IS database stops before its count");
    let repeated = import(&["-"], format!("{cut}r5# terminal length 0\n{capture}"));
    assert_eq!(repeated.yaml.replace("8 LSPs", "4 LSPs"), import(&["-"], &capture).yaml);

    let headers: Vec<_> = capture.lines().filter(|line| !line.starts_with(' ')).collect();
    assert!(refusal(&["-"], headers.join("\n")).contains("`show isis database detail` for IS-IS"));
}

#[test]
fn a_lan_or_a_name_past_its_limit_is_refused() {
    let mut capture = "IS-IS Level-2 link-state database:\n".to_owned();
    let lsp = |id: &str| format!("{id}-00  90  0x00000002  0x1a2b  1100  0/0/0\n");
    let to = |id: &str| format!("  Extended Reachability: {id} (Metric: 1)\n");
    let mut pseudonode = lsp("0000.0000.0001.01");
    for id in (1..=1001).map(|number| format!("0000.0000.{number:04}.00")) {
        capture += &(lsp(&id) + &to("0000.0000.0001.01"));
        pseudonode += &to(&id);
    }
    assert!(
        refusal(&["-"], capture + &pseudonode).contains("has 1001 members; the limits are 1000")
    );
    assert!(refusal(&["-"], level(2, &[(&"x".repeat(256), &[])])).contains("limit of 255 bytes"));
}
