use super::{edited, sample};
use crate::import::{import, refusal};

#[test]
fn each_protocol_and_area_is_a_domain() {
    let imported = import(&["@routers/junos.log"], "");
    imported.says("2 domains, 4 nodes, 2 links, 1 LAN").holds("- id: area5\n    area: 5\n");
    imported.holds("{id: oslo, router_id: 192.0.2.1, sid: 1, srgb: [800000, 804095]}");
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
