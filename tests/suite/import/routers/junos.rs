use super::{edited, sample};
use crate::import::{import, refusal};

#[test]
fn each_protocol_and_area_is_a_domain() {
    let imported = import(&["@routers/junos.log"], "");
    imported.says("2 domains, 4 nodes, 2 links, 1 LAN").holds("- id: area5\n    area: 5\n");
    imported.holds("{id: oslo, router_id: 192.0.2.1, sid: 1}").holds("srgb: [800000, 804095]");
    imported.holds("metric: 30, igp_metric: 3, bandwidth: 7.5G, capacity: 8G, delay: 1.2ms, colors: [bit2, gold], srlgs: [12, ");
    imported.holds("adj_sid: 25,").says("SRLG names, each given a number of its own: 1 (`duct-7`)");
    imported.says("warning: the overload bit is not read from Junos");
    assert_eq!(imported.cost("oslo", "192.0.2.4", "te"), 10 + 7);
    assert_eq!(imported.cost("192.0.2.4", "bergen", "igp"), 8 + 41);
}

#[test]
fn two_captures_give_each_link_once() {
    let log = sample("junos.log");
    assert_eq!(import(&["-"], log.repeat(2)).body(), import(&["-"], &log).body());
}

#[test]
fn a_capture_that_lacks_links_or_detail_says_so() {
    let log = sample("junos.log");
    let cut = &log[..log.find("    To: oslo.02, Local: 10.0.0.2").unwrap()];
    import(&["-"], cut)
        .says("show fewer links than they count: 1 (`bergen`)")
        .says("members of LANs dropped, as no capture shows them: 1 (`bodo.00`)");
    let one_way = edited(&log, "To: bodo.00(192.0.2.3), Local: 10", "To: 192.0.2.9, Local: 10");
    import(&["-"], one_way).says("two-way check: 1").has_no_path("--from bodo --to 192.0.2.4");
    let brief = "TED database: 0 ISIS nodes 1 INET nodes\nID  Type Age(s) LnkIn LnkOut Protocol\n";
    assert!(refusal(&["-"], brief).contains("`show ted database extensive` on Junos"));
}

/// A node with one link, under `protocol`, that has this SID and SRGB and can push one label.
fn node(id: u8, protocol: &str, to: u8, sid: u32, srgb: u32) -> String {
    format!(
        "NodeID: 192.0.2.{id}\n  Type: Rtr, Age: 1 secs\n  Protocol: {protocol}
           To: 192.0.2.{to}, Local: 0.0.0.0, Remote: 0.0.0.0\n Metric: 10
         Prefixes:\n 192.0.2.{id}/32\n SID: {sid}, Flags: 0x40, Algo: 0
         SPRING-Capabilities:\n SRGB block [Start: {srgb}, Range: 100, Flags: 0x00]\n"
    )
}

fn two_igps(second: &str) -> String {
    let first = "OSPF(0.0.0.0)";
    node(1, first, 2, 1, 16000)
        + &node(2, first, 1, 2, 16000)
        + &node(2, second, 3, 1, 900)
        + &node(3, second, 2, 2, 900)
}

#[test]
fn a_router_has_an_srgb_and_a_sid_in_each_igp() {
    let imported = import(&["-"], two_igps("IS-IS(2)"));
    assert_eq!(imported.labels("--from 192.0.2.1 --to 192.0.2.3"), "16002 902");
    assert_eq!(imported.labels("--from 192.0.2.3 --to 192.0.2.1"), "901 16001");
}

#[test]
fn a_routers_msd_bounds_the_stacks_that_it_pushes() {
    let depths = "Node MSD:\n - Type: 2, Value: 0\n - Type: 1, Value: 1\nNodeID: 192.0.2.2";
    let imported = import(&["-"], two_igps("IS-IS(2)").replacen("NodeID: 192.0.2.2", depths, 1));
    imported.holds("sid: 1, msd: 1}").has_no_path("--from 192.0.2.1 --to 192.0.2.3 --sr");
    assert_eq!(imported.labels("--from 192.0.2.3 --to 192.0.2.1"), "901 16001");
}

#[test]
fn the_number_of_an_exported_protocol_is_no_area() {
    import(&["-"], two_igps("Exported OSPF(2)")).holds("- id: exported-ospf-2\n    srgb:");
}
