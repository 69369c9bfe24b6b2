use super::{edited, import_all, sample};
use crate::import::{import, refusal};

/// The Cisco log up to its opaque LSAs.
fn without_te() -> String {
    sample("cisco.log").split("ash#show ip ospf database opaque").next().unwrap().to_owned()
}

#[test]
fn frr_gives_areas_te_attributes_and_inter_as_links() {
    let imported = import(&["@routers/ospf/r3.lsdb.txt"], "");
    imported.holds("defaults: {bandwidth: 8G}");
    imported.holds("- id: area1\n    area: 1\n    srgb: [16000, 23999]\n");
    imported
        .holds("router_id: 10.255.0.5, sid: 5, msd: 8}")
        .holds("- id: AS65002\n    asn: 65002\n");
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
    imported.holds("router_id: 192.0.2.1, addresses: [198.51.100.1], sid: 11}");
    imported.holds("srgb: [20000, 20999]").holds("router_id: 192.0.2.2, sr: false}");
    imported.holds("metric: 3, igp_metric: 40, bandwidth: 5G, capacity: 10G, delay: 250us, colors: [bit0, bit31, bit33], srlgs: [70, 71], te_link: false, adj_sid: 18,");
    imported.holds("address: 10.0.0.1, adj_sid: {\"192.0.2.2\": 19, \"192.0.2.3\": 20}}");
    imported.holds("from_address: 0.0.0.7, to_address: 0.0.0.9");
    assert!(!imported.summary.contains("not read"), "{}", imported.summary);
}

#[test]
fn only_what_ospf_would_use_is_kept() {
    let imported = import(&["-"], without_te());
    imported
        .says("4 nodes, 2 links, 1 LAN")
        .says("reached MaxAge: 1")
        .says("virtual links dropped");
    imported.says("fail the two-way check: 1 (`192.0.2.2 to 192.0.2.4`)");
    assert_eq!(imported.cost("192.0.2.2", "192.0.2.4", "igp"), 6 + 40);
    assert_eq!(imported.cost("192.0.2.4", "192.0.2.2", "igp"), 2 + 7);

    // A router that the network LSA does not list has only its link of the maximum cost.
    let log = edited(&without_te(), "\tAttached Router: 192.0.2.3\n", "");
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
    let old = without_te();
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

/// Routers 1 to 4 in a square: by 2 a link costs 10, and by 3 it costs 15. Router 2 gives its own
/// links `cost_at_2`. Those `with_te` advertise their links for TE, at the usual costs.
fn square(cost_at_2: u32, with_te: &[u8]) -> String {
    let header = |kind: &str, id: String, router: u8| {
        format!(
            "LS age: 1\nLS Type: {kind}\nLink State ID: {id}\nAdvertising Router: {router}.0.0.0\nLS Seq Number: 80000001\n"
        )
    };
    let mut log = "Router Link States (Area 0)\n".to_owned();
    for (router, neighbours) in [(1, [2, 3]), (2, [1, 4]), (3, [1, 4]), (4, [2, 3])] {
        let mut te = header("Opaque Area Link", "1.0.0.1".into(), router);
        te += &format!("MPLS TE router ID : 192.0.2.{router}\n");
        log += &header("Router Links", format!("{router}.0.0.0"), router);
        for to in neighbours {
            let usual = if router == 2 || to == 2 { 10 } else { 15 };
            let cost = if router == 2 { cost_at_2 } else { usual };
            log += &format!(
                "Link connected to: another Router (point-to-point)\n(Link ID) Neighboring Router ID: {to}.0.0.0\nTOS 0 Metrics: {cost}\n"
            );
            te += &format!(
                "Link connected to Point-to-Point network\nLink ID : {to}.0.0.0\nAdmin Metric : {usual}\n"
            );
        }
        log += &format!(
            "Link connected to: a Stub Network\n(Link ID) Net: 203.0.113.{router}\n(Link Data) Network Mask: 255.255.255.255\nTOS 0 Metrics: 1\n"
        );
        log.extend(with_te.contains(&router).then_some(te));
    }
    log
}

#[test]
fn a_router_goes_by_its_te_address_and_answers_to_all_its_loopbacks() {
    let imported = import(&["-"], square(10, &[1, 2, 3, 4]));
    imported.holds("{id: \"4.0.0.0\", router_id: 192.0.2.4, addresses: [4.0.0.0, 203.0.113.4]}");
    assert_eq!(imported.cost("192.0.2.1", "203.0.113.4", "te"), 20);
    let anycast = edited(&square(10, &[]), "203.0.113.4", "203.0.113.3");
    import(&["-"], anycast).says("several routers advertise them: 2").holds("router_id: 4.0.0.0}");
}

#[test]
fn a_router_without_te_has_no_te_links_where_others_do() {
    let imported = import(&["-"], square(10, &[1, 3, 4]));
    assert_eq!(imported.says("te_link: false`): 4").cost("1.0.0.0", "4.0.0.0", "te"), 30);
    imported.has_no_path("--from 1.0.0.0 --to 2.0.0.0");
    imported.has_no_path("--from 2.0.0.0 --to 4.0.0.0 --sr --bandwidth 1M");
    assert_eq!(imported.labels("--from 1.0.0.0 --to 4.0.0.0"), "16004");
    assert_eq!(import(&["-"], square(10, &[])).cost("1.0.0.0", "4.0.0.0", "te"), 20);
}

#[test]
fn a_drained_router_is_a_last_resort_by_the_te_metric_too() {
    let imported = import(&["-"], square(65535, &[1, 2, 3, 4]));
    assert_eq!(imported.says("drained routers").cost("1.0.0.0", "4.0.0.0", "te"), 30);
    assert_eq!(imported.cost("1.0.0.0", "2.0.0.0", "te"), 10);
}

#[test]
fn an_area_without_opaque_lsas_takes_its_sids_from_the_te_database() {
    let (log, json) = (sample("ospf/r5.lsdb.txt"), sample("ospf/r5.ted.json"));
    let plain = &log[..log.find("Area-Local Opaque").unwrap()];
    import_all(&[("plain", plain), ("ted", &json)]).holds("10.255.0.6, sid: 6, msd: 8}");
}
