//! How requests and answers are put into objects.

use super::{CONSTRAINED, EVERYTHING, record};
use crate::support::in_process;

/// Asserts that the capture of a run, as `decode` prints it, holds each of `parts`. How lines are
/// broken makes no difference.
#[track_caller]
fn assert_sends(name: &str, flags: &str, parts: &[&str]) {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let shown = in_process(&["decode", "-"], record(name, flags).capture).stdout;
    for part in parts {
        assert!(one_line(&shown).contains(&one_line(part)), "no {part:?} in\n{shown}");
    }
}

const SEQUENCE: &str = "--domains west,core,edge,east";

#[test]
fn a_request_states_every_constraint() {
    let request = "
        RP request 1, flags VSPT DRPC [P]
          TLV DOMAIN-ID AS 64512
          TLV SOURCE 10.1.0.1, AS 4200000001
        END-POINTS 10.1.0.1 to 10.4.0.3 [P]
        LSPA priorities 7 and 7, include any of #0, include all of #0 [P]
          TLV EXCLUDE-ANY #32
        BANDWIDTH 1G [P]
        METRIC te 0, flags C [P]
        METRIC hops 0, flags C
        METRIC delay 0us, flags C
        METRIC te at most 99 [P]
        METRIC hops at most 9 [P]
        METRIC delay at most 5000us [P]
        DS pareto-vspt
        IRO AS 65002 (loose) > (EXRS area 0.0.0.9) [P]
        XRO node 10.1.0.5, interface 10.128.0.37, interface 10.128.0.38, SRLG 9, AS 65009 [P]";
    let proposal = "RP request 1 [P] IRO AS 4200000001 > AS 65002 > area 0.0.0.0 >";
    assert_sends("everything", CONSTRAINED, &[request, "TLV H-PCE-FLAG sequence-only", proposal]);
}

#[test]
fn via_nodes_follow_their_domain_and_a_present_path_comes_with_its_bandwidth() {
    let flags = format!(
        "--algo brpc {SEQUENCE} --k 3 --via R1 --bandwidth 2G --work-limit 99999 \
         --reoptimize-links S-A --reoptimize-links A-C --reoptimize-bandwidth 1G"
    );
    let parts = [
        "TLV PATH-COUNT 3 TLV WORK-LIMIT 99999",
        "RRO 10.1.0.1 > 10.128.0.2 > 10.128.0.50 [P] BANDWIDTH 1G held by the existing LSP [P]",
        "area 0.0.0.0 > 10.2.0.3 (loose) > AS 65002 > area 0.0.0.1 > AS 64512 [P]",
    ];
    assert_sends("everything", &flags, &parts);
}

#[test]
fn a_pair_is_two_synchronized_requests() {
    let parts = [
        "SVEC requests 1 2, diverse by link srlg [P] OF mcc [P] DS disjoint-vspt [P] RP request 1,",
        // The first pair shares this SRLG, so the sequence is computed again.
        "TLV SHARED-SRLG 7",
        "SVEC requests 1 2, diverse by link srlg DS disjoint-vspt RP request 1,",
        // Two links join G to T, so the route ends at an interface.
        "ERO 10.4.0.1 > 10.128.0.34 METRIC te 1, flags C METRIC hops 1, flags C
         METRIC delay 0us, flags C XRO SRLG 7",
    ];
    assert_sends(
        "everything",
        &format!("--algo brpc {SEQUENCE} --diverse srlg --supply-ds"),
        &parts,
    );
}

#[test]
fn a_tree_for_a_pce_that_saw_no_request_repeats_the_request() {
    let flags = format!("{SEQUENCE} --from S --from S2 --to T --stitch core --trigger direct");
    let reply = "
        RP request 1, flags VSPT [P]
          TLV DOMAIN-ID AS 64512
          TLV SOURCE 10.1.0.1, AS 4200000001
          TLV SOURCE 10.1.0.2, AS 4200000001
          TLV OPTIONS direct-trigger
          TLV STITCHER AS 65002, area 0.0.0.0
          TLV ATTEMPT 1 of 172.16.0.1
          TLV POSITION 1
          TLV JOB 1 of 172.16.0.1, hop 1, no deadline
        END-POINTS 10.1.0.1 to 10.4.0.3 [P]";
    assert_sends("everything", &flags, &[reply]);
}

#[test]
fn both_bidirectional_methods_carry_the_inter_as_links() {
    let first = "TLV HOP 1: to 10.2.0.1, over the only link, into 10.128.0.22, cost 1, delay 0us";
    assert_sends("inter-as-bidirectional", "--algo brpc", &[first]);
    let second = ["TLV OPTIONS links-as-cros", "CRO 10.128.0.22 > 10.1.0.2 METRIC te 1,"];
    assert_sends("inter-as-bidirectional", "--algo brpc --reverse-links ivspt", &second);
}

#[test]
fn a_candidate_has_its_segment_metrics_and_flags() {
    let source = "NODE-FLAGS flags S T [P] TLV DOMAIN-ID AS 65001, flags C V TLV PCE-ID 172.16.0.1";
    let across_the_boundary = "
        ERO 10.1.0.2 > 10.2.0.1
        METRIC te 2, flags C
        METRIC hops 2, flags C
        METRIC delay 0us, flags C
        HOPS of the route before
          TLV HOP 1: to 10.2.0.1, over the only link, into 10.128.0.46
        NODE-FLAGS flags none [P]
          TLV PREVIOUS-NODE 10.1.0.2
          TLV DOMAIN-ID AS 65002
          TLV DOMAIN-ID AS 65001, flags C
          TLV PCE-ID 172.16.0.1";
    assert_sends("confidential", "--algo fspc", &[source, across_the_boundary]);
}

#[test]
fn hidden_hops_are_asked_for_by_key_or_by_their_ends() {
    let parts = [
        "> key 1 of 172.16.0.2 > 10.2.0.6 > 10.128.0.58 > 10.3.0.5 (loose)",
        "RP request 1, flags P [P] PATH-KEY key 1 of 172.16.0.2 [P]",
        "TLV LOOSE-HOP 2 END-POINTS 10.3.0.2 to 10.3.0.5 [P]",
    ];
    assert_sends("confidential", "--algo brpc --expand-keys", &parts);
}

#[test]
fn failures_say_where_they_arose() {
    let no_path = "NO-PATH the PCE chain is broken TLV NO-PATH-VECTOR drpc-chain-unavailable
        TLV CAUSE pce-down TLV ORIGIN 172.16.0.3";
    assert_sends(
        "confidential",
        "--down PCE3",
        &[
            no_path,
            "TLV ATTEMPT 1 of 172.16.0.1 TLV JOB 1 of 172.16.0.1, hop 1, no deadline NOTIFICATION 1/1",
        ],
    );
    let relayed =
        "domain path TLV ORIGIN 172.16.0.3 TLV ATTEMPT 1 of 172.16.0.1 TLV SCOPE AS 65001,";
    assert_sends("confidential", "--unsupported PCE3", &["domain path TLV ATTEMPT", relayed]);
    assert_sends("hop-limit-trap", "--algo brpc --ds vspt", &["TLV INEXACT data-structure"]);
}

#[test]
fn the_safe_code_points_leave_assigned_numbers_alone() {
    // Read with the drafts' numbers, the safe ones have no names.
    let parts = ["flags VSPT O 0x40000000 [P]", "NO-PATH-VECTOR 0x80000000"];
    assert_sends("confidential", "--down PCE3 --codepoints safe", &parts);
}

#[test]
fn an_open_states_the_timeout_and_the_data_structures() {
    let parts = [
        "keepalive 10s, dead timer 40s, session 0 TLV DS-LIST vspt, extended-vspt,",
        "path-list TLV H-PCE-CAPABILITY wants-parent",
    ];
    assert_sends("confidential", "--algo hpce --sessions --timeout 39.5s", &parts);
}

#[test]
fn the_page_shows_objects_with_names_in_place_of_numbers() {
    let flags = format!("compute - --format html {SEQUENCE} {CONSTRAINED}");
    let page = in_process(&flags.split_whitespace().collect::<Vec<_>>(), EVERYTHING).stdout;
    let page = page.replace("\\u003e", ">").replace("&gt;", ">");
    let lines = [
        "DOMAIN-ID east; SOURCE S, west",
        "END-POINTS S to T [P]",
        "include all of gold [P]; EXCLUDE-ANY late",
        "IRO west > core > (EXRS",
        "ERO S > B > D > R2 > F > H > T",
    ];
    for line in lines {
        assert!(page.contains(line), "{line}");
    }
}
