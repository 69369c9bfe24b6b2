//! IS-IS as IOS, IOS XR and NX-OS print it.

use super::{edited, sample};
use crate::import::{import, refusal};

#[test]
fn ios_xr_gives_te_srlgs_lans_and_segment_routing() {
    let imported = import(&["@routers/ios-xr.log"], "");
    imported.says("3 nodes, 1 link, 1 LAN").says("purged: 1 (`yew`)");
    imported.holds("{id: elm, router_id: 192.0.2.1, addresses: [192.0.2.11], sid: 1, srgb: [17000, 17999], msd: 6}");
    imported.holds("{id: oak, router_id: 192.0.2.3, sr: false, overload: true}");
    imported.holds("metric: 40, igp_metric: 4, bandwidth: 6G, capacity: 8G, delay: 300us, colors: [bit2, bit32, bit65], srlgs: [70, 71], adj_sid: 24001,");
    imported.holds("from_address: 0.0.0.7, to_address: 0.0.0.8");
    imported.holds("address: 10.0.0.1, adj_sid: {fir: 24002, oak: 24003}}");
    assert_eq!(imported.labels("--from elm --to fir"), "17002");
    assert_eq!((imported.cost("fir", "elm", "igp"), imported.cost("fir", "elm", "te")), (2, 20));
}

#[test]
fn ios_gives_the_same_in_its_own_words() {
    let imported = import(&["@routers/ios.log"], "");
    imported.holds("{id: elm-of-the-west, router_id: 192.0.2.1, addresses: [\"2001:db8::1\"], sid: 1, msd: 13}");
    imported.holds("metric: 40, igp_metric: 4, bandwidth: 500M, capacity: 750M, delay: 250us, colors: [bit0, bit33], adj_sid: 16,");
    imported.holds("adj_sid: {fir: 17, oak: 18}}").holds("- id: level1-49.0007\n");
    assert_eq!(imported.cost("2001:db8::1", "fir", "igp"), 4);
    assert!(!imported.summary.contains("not read") && !imported.summary.contains("warning"));
}

#[test]
fn nx_os_gives_the_default_vrf_and_one_topology() {
    let log = sample("nx-os.log");
    let imported = import(&["-"], &log);
    imported.says("VRFs left out, as each is a network of its own: 1 (`blue`)");
    imported.holds("addresses: [\"2001:db8::1\"]}").holds("{id: oak, overload: true}");
    assert_eq!(imported.cost("fir", "oak", "igp"), 5 + 9);

    let ipv6_only: Vec<_> = log.lines().filter(|line| !line.contains("Extended IS")).collect();
    let ipv6_only = ipv6_only.join("\n");
    assert_eq!(import(&["-"], &ipv6_only).cost("fir", "oak", "igp"), 1 + 2);
    let overloaded = edited(&ipv6_only, "TopoId:2 Att: 0 Ol: 0", "TopoId:2 Att: 0 Ol: 1");
    import(&["-"], overloaded).has_no_path("--from fir --to oak");
}

/// A process of IOS in which each of two routers has a link to the other.
fn process(tag: &str, [first, second]: [&str; 2], sequence: u8) -> String {
    let lsp = |from, to| {
        format!("{from}.00-00 0x0000000{sequence} 0x1A2B 900/1200 0/0/0\n  Metric: 7 IS {to}.00\n")
    };
    format!(
        "Tag {tag}:\nIS-IS Level-2 Link State Database:\n{}{}",
        lsp(first, second),
        lsp(second, first)
    )
}

#[test]
fn two_processes_of_one_router_are_two_domains() {
    let log = process("core", ["a", "b"], 1) + &process("access", ["b", "c"], 2);
    let imported = import(&["-"], log);
    imported.says("2 domains, 3 nodes, 2 links").says("`show isis database verbose` adds");
    assert_eq!(imported.cost("a", "c", "igp"), 14);
}

#[test]
fn what_cannot_be_read_names_its_line() {
    let log = sample("ios-xr.log");
    let many: Vec<_> = (0..1025).map(|srlg| format!("[{srlg}]: {srlg}")).collect();
    for (old, new, message) in [
        ("Metric: 4 ", "Metric: four ", ":19: expected a whole number, not `four`"),
        ("BW: 10000000 k", "BW: ten k", ":22: expected a number of kbit/s"),
        ("IS-Extended fir.00", "IS-Extended fir", ":19: expected a neighbour's id"),
        ("oak.00-00", "fir.00-00", "two routers are shown as `fir`"),
        ("[0]: 70, [1]: 71", &many.join(", "), "more than 1024 SRLGs"),
        ("System ID:oak", &format!("System ID:{}", "x".repeat(256)), "limit of 255 bytes"),
    ] {
        let said = refusal(&["-"], edited(&log, old, new));
        assert!(said.contains(message), "{said}");
    }
    import(&["-"], &log[..log.find("oak.00-00").unwrap()]).says("stops before its count");
}

#[test]
fn a_lan_whose_members_do_not_name_it_back_is_counted() {
    let log = "IS-IS Level-2 Link State Database:
        a.00-00 0x00000001 0x1A2B 900 0/0/0\n Metric: 7 IS a.01
        a.01-00 0x00000001 0x1A2B 900 0/0/0\n Metric: 0 IS a.00\n Metric: 0 IS b.00
        b.00-00 0x00000001 0x1A2B 900 0/0/0\n Hostname: b\n";
    import(&["-"], log).says("fail the two-way check: 1").says("only one router is on them: 1");
}
