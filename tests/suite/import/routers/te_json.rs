//! FRR's TE database as JSON.

use serde_json::{Value, json};

use super::{import_all, sample};
use crate::import::import;
use crate::support::in_process;

/// An IS-IS database of two-way links, each its two routers and its metric.
fn database(origin: &str, is_ipv6: bool, links: &[(u8, u8, u32)]) -> String {
    let suffix = if is_ipv6 { "-v6" } else { "" };
    let address = |subnet: u8, host: u8| match is_ipv6 {
        true => format!("2001:db8:{subnet}::{host}"),
        false => format!("10.0.{subnet}.{host}"),
    };
    let mut routers: Vec<_> = links.iter().flat_map(|&(a, b, _)| [a, b]).collect();
    routers.sort_unstable();
    routers.dedup();
    let vertex = |&id: &u8| {
        json!({"vertex-id": id, "origin": origin, "name": format!("r{id}"),
               format!("router-id{suffix}"): address(0, id)})
    };
    let edge = |from: u8, to: u8, metric: u32| {
        let subnet = 10 * from.min(to) + from.max(to);
        let ends = json!({format!("local-address{suffix}"): address(subnet, from),
                          format!("remote-address{suffix}"): address(subnet, to)});
        json!({"origin": origin, "local-vertex-id": from, "remote-vertex-id": to,
               "metric": metric, "edge-attributes": ends})
    };
    let edges: Vec<_> =
        links.iter().flat_map(|&(a, b, metric)| [edge(a, b, metric), edge(b, a, metric)]).collect();
    json!({"ted": {"vertices": routers.iter().map(vertex).collect::<Vec<_>>(), "edges": edges}})
        .to_string()
}

#[test]
fn files_that_overlap_give_each_link_once() {
    let part = database("ISIS_L2", false, &[(1, 2, 5)]);
    let whole = database("ISIS_L2", false, &[(1, 2, 5), (2, 3, 5)]);
    for names in [["part", "whole"], ["a=part", "b=whole"], ["a=part", "a=whole"]] {
        let imported = import_all(&[(names[0], &part), (names[1], &whole)]);
        imported.says("1 domain, 3 nodes, 2 links").has_no_path("--from r1 --to r2 --diverse link");
    }
}

#[test]
fn an_abr_is_one_router_by_its_ipv6_id_or_its_system_id() {
    let backbone = database("ISIS_L2", true, &[(1, 2, 4), (2, 3, 5)]);
    let access = database("ISIS_L1", true, &[(3, 4, 6)]);
    for key in ["router-id-v6", "unknown"] {
        let [backbone, access] = [&backbone, &access].map(|text| text.replace("router-id-v6", key));
        let imported = import_all(&[("l2", &backbone), ("l1", &access)]);
        assert_eq!(imported.says("2 domains, 4 nodes").cost("r1", "r4", "te"), 15);
    }
}

#[test]
fn a_link_of_the_maximum_metric_is_not_used() {
    let imported = import(&["-"], database("ISIS_L2", false, &[(1, 2, 5), (2, 3, 16_777_215)]));
    imported.says("the maximum metric: 2").has_no_path("--from r1 --to r3 --metric igp");
}

#[test]
fn an_edge_leads_to_the_router_that_has_its_remote_address() {
    let mut ted: Value =
        serde_json::from_str(&database("ISIS_L2", true, &[(1, 2, 5), (2, 3, 5)])).unwrap();
    ted["ted"]["edges"][0]["remote-vertex-id"] = json!(3);
    assert_eq!(import(&["-"], ted.to_string()).says("2 links").cost("r1", "r3", "igp"), 10);
}

#[test]
fn an_is_is_lan_is_rebuilt_from_addresses() {
    let imported = import(&["@routers/isis/r1.ted.json", "@routers/isis/r5.ted.json"], "");
    imported.says("5 links, 1 LAN").has_the_labs_costs();
    assert!(!imported.summary.contains("may be wrong"), "{}", imported.summary);
}

#[test]
fn what_the_database_lacks_is_said_with_the_command_to_capture() {
    let warning = "warning: costs may be wrong";
    import(&["@routers/isis/r3.ted.json"], "").says(warning).says("`show isis database detail`");
    import(&["@routers/ospf/r1.ted.json"], "").says(warning).says("`show ip ospf database router`");
    import(&["@routers/ospf/r5.ted.json"], "").says("if the area has a LAN, costs may be wrong");
}

#[test]
fn an_as_wide_inter_as_link_does_not_make_its_router_an_abr() {
    let imported = import(&["@routers/ospf/r1.ted.json", "@routers/ospf/r5.ted.json"], "");
    let summary = in_process(&["check", "--format", "json", "-"], &imported.yaml).json();
    assert_eq!((&summary["abrs"], &summary["inter_domain_links"]), (&json!(2), &json!(1)));
    imported.says("inter-AS links without an IGP metric, given their TE metric: 1");
}

#[test]
fn the_json_may_stand_between_prompts() {
    let ted: Value = serde_json::from_str(&sample("isis/r5.ted.json")).unwrap();
    let log = format!(
        "Hello, this is FRRouting\r\nr5# show isis mpls-te database json\r\n{ted:#}\r\nr5# exit\r\n"
    );
    assert_eq!(import(&["-"], log).body(), import(&["-"], ted.to_string()).body());
}
