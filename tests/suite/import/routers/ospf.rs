use super::{edited, import_all, sample};
use crate::import::{import, refusal};

#[test]
fn frr_gives_areas_te_attributes_and_inter_as_links() {
    let imported = import(&["@routers/ospf/r3.lsdb.txt"], "");
    imported.holds("defaults: {bandwidth: 8G}");
    imported.holds("- id: area1\n    area: 1\n    srgb: [16000, 23999]\n");
    imported.holds("router_id: 10.255.0.5, sid: 5}").holds("- id: AS65002\n    asn: 65002\n");
    imported.holds("{node: \"10.255.0.1\", metric: 111, igp_metric: 11, delay: 1.1ms, colors: [bit3], address: 10.0.123.1}");
    let inter_as = *imported.links().last().unwrap();
    assert!(inter_as.starts_with("\"10.255.0.6\", to: \"10.0.67.7\""), "{inter_as}");
    assert_eq!(
        imported.cost("10.255.0.6", "10.0.67.7", "igp"),
        imported.cost("10.255.0.6", "10.0.67.7", "te")
    );
}

#[test]
fn cisco_gives_te_and_segment_routing() {
    let imported = import(&["@routers/cisco.log"], "");
    imported.holds("router_id: 192.0.2.1, sid: 11, srgb: [20000, 20999]}");
    imported.holds("metric: 3, igp_metric: 40, bandwidth: 5G, capacity: 10G, delay: 250us, colors: [bit0, bit31, bit33], srlgs: [70, 71], adj_sid: 18,");
    imported.holds("address: 10.0.0.1, adj_sid: {\"192.0.2.2\": 19, \"192.0.2.3\": 20}}");
    assert!(!imported.body().contains("0.0.0.7"), "an interface's index is no address");
}

#[test]
fn only_what_ospf_would_use_is_kept() {
    let imported = import(&["@routers/cisco.log"], "");
    imported
        .says("4 nodes, 2 links, 1 LAN")
        .says("reached MaxAge: 1")
        .says("virtual links dropped");
    imported.says("fail the two-way check: 1 (`192.0.2.2 to 192.0.2.4`)");
    assert_eq!(imported.cost("192.0.2.2", "192.0.2.4", "igp"), 6 + 40);
    assert_eq!(imported.cost("192.0.2.4", "192.0.2.2", "igp"), 2 + 7);

    // A router that the network LSA does not list has only its link of the maximum cost.
    let log = edited(&sample("cisco.log"), "\tAttached Router: 192.0.2.3\n", "");
    assert_eq!(import(&["-"], log).cost("192.0.2.3", "192.0.2.4", "igp"), 65535);
}

#[test]
fn each_command_may_have_a_file_of_its_own_in_any_order() {
    let log = sample("cisco.log");
    let parts: Vec<_> = log.split("ash#show ip ospf database").collect();
    let apart = import_all(&[("opaque", parts[3]), ("router", parts[1]), ("network", parts[2])]);
    assert!(import(&["-"], &log).body().ends_with(&apart.body()), "{}", apart.yaml);

    import(&["-"], parts[1]).says("LANs taken on trust").says("1 LAN");
    assert!(refusal(&["-"], parts[3]).contains("import `show ip ospf database router` with this"));
}

#[test]
fn the_newer_instance_of_an_lsa_wins_in_either_order() {
    let old = sample("cisco.log");
    let new = edited(&edited(&old, "Metrics: 40", "Metrics: 9"), "80000003", "00000001");
    for files in [[("a", &*old), ("b", &*new)], [("a", &*new), ("b", &*old)]] {
        assert_eq!(import_all(&files).says("2 links").cost("192.0.2.1", "192.0.2.4", "igp"), 9);
    }
}

#[test]
fn an_lsa_cut_short_is_refused_unless_it_is_shown_again() {
    let log = sample("cisco.log");
    let cut = format!(
        "{} --More-- \nash#terminal length 0\n",
        &log[..log.find("TOS 0 Metrics: 40").unwrap()]
    );
    assert!(refusal(&["-"], &cut).contains("<stdin>:9: this router LSA is cut short"));
    for both in [format!("{cut}{log}"), format!("{log}{cut}")] {
        assert_eq!(import(&["-"], both).body(), import(&["-"], &log).body());
    }
}

#[test]
fn two_ases_keep_their_own_areas_and_share_their_link() {
    let ours = sample("ospf/r5.lsdb.txt");
    let theirs = edited(&ours, "10.255.0.", "10.254.0.").replace("65002", "65001");
    let theirs = edited(&theirs, "10.0.67.7", "swap").replace("10.0.67.6", "10.0.67.7");
    let imported = import_all(&[("ours", &ours), ("theirs", &theirs.replace("swap", "10.0.67.6"))]);
    imported.says("2 domains, 8 nodes, 7 links");
    imported.holds("- id: area1\n    asn: 65001\n").holds("- id: area1_2\n    asn: 65002\n");
    assert_eq!(
        imported.cost("10.255.0.6", "10.254.0.6", "te"),
        imported.cost("10.254.0.6", "10.255.0.6", "te")
    );
}

#[test]
fn a_value_that_cannot_be_read_names_its_line() {
    let log = sample("cisco.log");
    for (old, new, message) in [
        ("Metrics: 5", "Metrics: five", ":23: expected a whole number, not `five`"),
        ("Router: 192.0.2.1\n  LS", "Router: ash\n  LS", "turn off `ip ospf name-lookup`"),
        ("\t\tRouter Link States (Area 0)", "", "this LSA's area is unknown"),
        ("EAG[1]", "EAG[999]", "past the limit of 4096"),
    ] {
        let said = refusal(&["-"], edited(&log, old, new));
        assert!(said.contains(message), "{said}");
    }
}
