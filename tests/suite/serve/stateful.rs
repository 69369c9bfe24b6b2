//! `serve --stateful`: the ledger follows the routers' reports, and delegated LSPs follow the network.

use std::process::Command;

use nix::sys::signal::Signal;

use super::objects::{
    BY_A, BY_B, BY_C, CHAIN, KITE, KITE_FILE, NODE, SR, end_points, gigabits, host, metric,
    optional, prefix, rp, xro,
};
use super::pcc::{DELEGATE, Lsp, REMOVE, REPORT, SYNC, UP, tlv, without};
use super::router::{CLOSE, ERROR, NOTIFICATION, Router, object};
use super::{Serving, split, start_all};
use crate::support::{Scratch, in_process, run, tool};

const A_TO_T: &str = "from: A, to: T";

/// A stateful PCE for a file that the test can change.
fn serving(scratch: &Scratch, topology: &str, flags: &str) -> (Serving, String) {
    let file = scratch.write("net.yaml", topology);
    (Serving::whole(&file, &format!("--stateful {flags}")), file)
}

#[test]
fn without_the_flag_a_delegation_is_refused_and_the_console_names_the_flag() {
    let pce = Serving::whole(KITE_FILE, "");
    let mut router = Router::synchronized(&pce, &[Lsp::new(1, UP, BY_A, 30.0)]);
    router.report(&Lsp::new(2, DELEGATE, "", 1.0));
    assert_eq!(router.receive().unwrap().error(), (19, 5));
    pce.says("--stateful");
    assert_eq!(
        router.ask(&[rp(1, 0, &SR), end_points(1, 4), gigabits(30.0)].concat()).cost(),
        Some(20.0)
    );
    assert_eq!(
        pce.stdout.recv().unwrap(),
        "S to T by DRPC: cost 20, 2 hops: S A T; labels 16002 16004"
    );
    for flag in ["--save plan.yaml", "--reoptimize-interval 5s", "--max-lsps 1"] {
        assert!(run(&format!("serve - {flag}"), KITE).stderr.contains("--stateful"));
    }
}

#[test]
fn a_reported_lsp_holds_its_bandwidth_until_it_is_removed() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    for lsp in [
        Lsp::new(1, UP, BY_A, 25.0),
        Lsp::new(1, UP, "16002 16004", 25.0).sr(),
        Lsp::new(1, UP, "15001 15002", 25.0).sr(),
    ] {
        let mut router = Router::synchronized(&pce, std::slice::from_ref(&lsp));
        router.settle();
        assert_eq!((pce.cost_of(KITE, "5G"), pce.cost_of(KITE, "6G")), (Some(20), Some(40)));
        router.report(&lsp.with(REMOVE));
        router.settle();
        assert_eq!(pce.cost_of(KITE, "30G"), Some(20));
    }
    // The RRO tells the real path, the removal of an old instance leaves the new, and one that is down holds nothing.
    let recorded = [object(8, &super::objects::hops(BY_B)), gigabits(10.0)].concat();
    let old = Lsp::new(1, UP, BY_A, 10.0);
    let new = Lsp { instance: 2, path: "192.0.2.4".into(), attributes: recorded, ..old.clone() };
    let mut router = Router::synchronized(&pce, &[old.clone(), new, Lsp::new(2, 0, BY_A, 9.0)]);
    router.settle();
    assert_eq!((pce.cost_of(KITE, "20G"), pce.cost_of(KITE, "21G")), (Some(20), None));
    router.report(&old.with(REMOVE));
    router.settle();
    assert_eq!((pce.cost_of(KITE, "30G"), pce.cost_of(KITE, "1G --via B")), (Some(20), None));
}

#[test]
fn a_path_just_given_is_held_until_it_is_reported_or_its_time_has_passed() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let mut router = Router::synchronized(&pce, &[]);
    let asked = |id| [rp(id, 0, &[]), end_points(1, 4), gigabits(8.0)].concat();
    // Those that are computed at once do not get the same bandwidth.
    router.send(3, &Vec::from_iter((1..=5).flat_map(asked)));
    let mut costs =
        Vec::from_iter((0..5).map(|_| router.receive().unwrap().cost().map(|it| it as u32)));
    costs.sort_unstable();
    assert_eq!(costs, [None, Some(20), Some(20), Some(20), Some(40)]);
    let lsp = Lsp::new(1, UP, BY_A, 8.0);
    router.report(&lsp);
    router.settle();
    assert_eq!((pce.cost_of(KITE, "6G"), pce.cost_of(KITE, "7G")), (Some(20), None));
    router.report(&lsp.with(REMOVE));
    router.settle();
    assert_eq!((pce.cost_of(KITE, "14G"), pce.cost_of(KITE, "15G")), (Some(20), None));

    let pce = Serving::whole(KITE_FILE, "--stateful --hold-time 100ms");
    assert_eq!(Router::open(&pce).ask(&asked(1)).cost(), Some(20.0));
    pce.comes_to_cost(KITE, "30G", 20);
}

#[test]
fn what_a_captured_database_has_already_lost_is_not_counted_again() {
    // RSVP-TE held 20G by A when the database was captured, of which this router has 12G.
    let captured = KITE.replace("bandwidth: 30G", "bandwidth: 10G, capacity: 30G");
    let scratch = Scratch::new();
    let (pce, file) = serving(&scratch, &captured, "");
    let left_by_a = |left: u32| {
        let fits = |count: u32| pce.cost_of(KITE, &format!("{count}G")) == Some(20);
        assert!(fits(left) && !fits(left + 1), "{left}G");
    };
    let signalled = Lsp::new(1, UP, BY_A, 12.0);
    let mut router =
        Router::synchronized(&pce, &[signalled.clone(), Lsp::new(2, UP, "16002 16004", 1.0).sr()]);
    router.report(&Lsp::new(3, UP, BY_A, 2.0));
    router.settle();
    left_by_a(7);
    pce.reload(&file, &captured.replace("metric: 50", "metric: 51"));
    left_by_a(7);
    // A new capture has lost the LSP of 2G too.
    pce.reload(&file, &captured.replace("10G, capacity", "8G, capacity"));
    left_by_a(7);
    router.report(&signalled.with(REMOVE));
    router.settle();
    left_by_a(19);
}

#[test]
fn a_delegated_lsp_without_a_path_gets_one_that_meets_its_attributes() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let mut router = Router::synchronized(&pce, &[Lsp::new(7, DELEGATE | 8, "", 25.0)]);
    let update = router.update();
    assert_eq!(Vec::from_iter(update.objects.iter().map(|it| it.0)), [33, 32, 7, 5, 6]);
    assert_eq!(
        (update.body(33), update.body(32)),
        (Some(&[0, 0, 0, 0, 0, 0, 0, 1][..]), Some(&[0, 0, 0x70, 9][..]))
    );
    assert_eq!(
        (update.routes(), update.body(5)),
        (vec![BY_A.to_owned()], Some(&gigabits(25.0)[4..]))
    );
    assert_eq!(pce.stdout.recv().unwrap(), "update S/lsp7, S to T by DRPC: cost 20, 2 hops: S A T");

    router.report(&Lsp::new(8, DELEGATE, "", 6.0).sr());
    let update = router.update();
    assert_eq!(
        (update.routes(), &update.body(33).unwrap()[7..]),
        (vec!["16004".to_owned()], &[&[2], &SR[..]].concat()[..])
    );
    let attributes = [
        xro(&[prefix(host(3), 32, NODE)]),
        metric(3, 2, 2.0),
        metric(1, 2, 7.0),
        metric(1, 1, 5000.0),
    ]
    .map(optional)
    .concat();
    router.report(&Lsp { attributes, ..Lsp::new(9, DELEGATE | UP, BY_B, 0.0) });
    assert_eq!(router.update().routes(), [BY_A]);

    // With no room the console says why, and the LSP gets its path once there is.
    router.report(&Lsp::new(10, DELEGATE, "", 20.0));
    assert!(pce.prints("lost S/lsp10").contains("no-path"));
    router.report(&Lsp { instance: 0, ..Lsp::new(7, REMOVE, "", 0.0) });
    let update = router.update();
    assert_eq!((update.plsp_id(), update.routes()), (10, vec![BY_A.to_owned()]));
}

#[test]
fn after_sighup_a_delegated_lsp_moves_only_if_its_path_is_broken_or_dear() {
    let scratch = Scratch::new();
    let (pce, file) = serving(&scratch, KITE, "");
    let mut lsps = [
        Lsp::new(1, DELEGATE | UP, BY_A, 4.0),
        Lsp::new(2, DELEGATE | UP, "16002 16004", 4.0).sr(),
        Lsp::new(3, UP, BY_A, 1.0),
        Lsp { ends: (1, 2), ..Lsp::new(4, DELEGATE | UP, "10.0.1.2", 20.0) },
    ];
    let mut router = Router::synchronized(&pce, &lsps);
    // By B is then as cheap, and that is no reason to move.
    pce.reload(&file, &KITE.replace("metric: 20", "metric: 10"));
    router.settle();
    pce.reload(&file, &without(KITE, A_TO_T));
    let mut paths = [router.obey(&mut lsps), router.obey(&mut lsps)];
    paths.sort();
    assert_eq!(paths, ["16004", BY_B]);
    router.settle();
    assert_eq!((pce.cost_of(KITE, "2G"), pce.cost_of(KITE, "3G")), (Some(40), None));

    // The link is back, and one delegation has been revoked.
    router.report(&Lsp { flags: UP, ..lsps[1].clone() });
    router.settle();
    pce.reload(&file, KITE);
    assert_eq!(router.obey(&mut lsps[..1]), BY_A);
    router.settle();

    pce.reload(&file, &without(&without(KITE, A_TO_T), "from: B, to: T"));
    let update = router.update();
    assert_eq!((update.plsp_id(), update.routes()), (1, vec![String::new()]));
    assert!(pce.prints("lost").starts_with("lost S/lsp1, S to T by DRPC: no-path: "));
    router.settle();
}

#[test]
fn a_link_that_has_shrunk_sheds_no_more_lsps_than_it_must() {
    let scratch = Scratch::new();
    let (pce, file) = serving(&scratch, KITE, "");
    let mut lsps = [1, 2, 3, 4].map(|id| Lsp::new(id, DELEGATE | UP, BY_A, 3.0));
    let mut router = Router::synchronized(&pce, &lsps);
    router.settle();
    pce.reload(&file, &KITE.replace("30G", "7G"));
    assert_eq!([router.obey(&mut lsps), router.obey(&mut lsps)], [BY_B; 2]);
    router.settle();
}

#[test]
fn the_interval_finds_a_cheaper_path_and_a_refused_update_frees_what_it_held() {
    let pce = Serving::whole(KITE_FILE, "--stateful --reoptimize-interval 200ms");
    let lsp = Lsp::new(1, DELEGATE | UP, BY_C, 1.0);
    let mut router = Router::synchronized(&pce, std::slice::from_ref(&lsp));
    let update = router.update();
    assert_eq!(update.routes(), [BY_A]);
    // Until the router has moved, both paths are held.
    assert_eq!((pce.cost_of(KITE, "30G"), pce.cost_of(KITE, "1G --via C")), (None, None));
    router
        .send(ERROR, &[object(33, update.body(33).unwrap()), object(13, &[0, 0, 19, 1])].concat());
    pce.says("the router of S/lsp1 has not taken its update: it has sent PCErr 19/1");
    router.report(&Lsp { flags: UP, ..lsp });
    pce.comes_to_cost(KITE, "30G", 20);
}

#[test]
fn a_lost_session_keeps_its_lsps_for_a_time_and_a_new_one_replaces_them() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let lsps = [Lsp::new(1, UP, BY_A, 20.0), Lsp::new(2, UP, BY_A, 5.0)];
    let mut first = Router::synchronized(&pce, &lsps);
    first.settle();
    // The PCE does not know yet that the first session is dead.
    let mut second = Router::synchronized(&pce, &lsps);
    second.settle();
    for mut router in [first, second] {
        router.send(CLOSE, &object(15, &[0, 0, 0, 1]));
        assert!(router.receive().is_none());
    }
    // One that ends in the middle of its synchronization leaves nothing.
    Router::stateful(&pce).report(&Lsp::new(3, UP | SYNC, BY_A, 5.0));
    assert_eq!((pce.cost_of(KITE, "5G"), pce.cost_of(KITE, "11G")), (Some(20), None));
    let mut third = Router::synchronized(&pce, &lsps[1..]);
    third.settle();
    assert_eq!((pce.cost_of(KITE, "25G"), pce.cost_of(KITE, "26G")), (Some(20), None));

    let pce = Serving::whole(KITE_FILE, "--stateful --state-timeout 100ms");
    Router::synchronized(&pce, &lsps).settle();
    pce.says("its LSPs are forgotten");
    assert_eq!(pce.cost_of(KITE, "30G"), Some(20));
}

#[test]
fn a_bad_report_gets_its_error_and_harms_no_other_router() {
    let pce = Serving::whole(KITE_FILE, "--stateful --max-lsps 2");
    let mut other = Router::synchronized(&pce, &[Lsp::new(9, UP, BY_A, 25.0)]);
    let (lsp, ero) = (Lsp::new(1, UP, BY_C, 0.0), object(7, &[]));
    let nameless = [lsp.object(&lsp.identifiers()), ero.clone()].concat();
    let huge = Lsp { path: "192.0.2.5 ".repeat(600), ..lsp.clone() };
    let mut router = Router::synchronized(&pce, &[]);
    for (report, error) in [
        (ero.clone(), (6, 8)),
        (Vec::new(), (6, 8)),
        (lsp.object(&[]), (6, 9)),
        (nameless.clone(), (10, 8)),
        (huge.bytes(), (20, 1)),
        (Lsp { attributes: object(5, &f32::NAN.to_be_bytes()), ..lsp.clone() }.bytes(), (10, 11)),
        ([lsp.object(&lsp.name()), ero.clone()].concat(), (6, 11)),
    ] {
        router.send(REPORT, &report);
        assert_eq!(router.receive().unwrap().error(), error);
    }
    assert_eq!(router.receive().unwrap().kind, CLOSE);

    // During the synchronization any fault ends the session, and the error names the LSP.
    let mut router = Router::stateful(&pce);
    router.send(REPORT, &lsp.clone().with(SYNC).object(&[]));
    let errors = [router.receive().unwrap(), router.receive().unwrap()];
    assert_eq!((errors[0].error(), errors[1].error(), errors[1].plsp_id()), ((6, 9), (20, 1), 1));
    assert_eq!(router.receive().unwrap().kind, CLOSE);

    let mut greedy = Router::stateful(&pce);
    (1..=3).for_each(|id| greedy.report(&Lsp::new(id, UP | SYNC, BY_A, 1.0)));
    let notice = greedy.receive().unwrap();
    assert_eq!((notice.kind, notice.body(12)), (NOTIFICATION, Some(&[0, 0, 4, 1][..])));
    assert_eq!(greedy.receive().unwrap().kind, CLOSE);

    for (open, error) in [(Vec::new(), (19, 5)), (tlv(16, &[0; 4]), (19, 1))] {
        let mut router = Router::open_with(&pce, &open);
        router.report(&Lsp::new(1, DELEGATE, "", 1.0));
        assert_eq!(router.receive().unwrap().error(), error);
    }
    other.settle();
    assert_eq!((pce.cost_of(KITE, "5G"), pce.cost_of(KITE, "6G")), (Some(20), Some(40)));
}

#[test]
fn the_saved_plan_lists_the_live_lsps_and_can_be_served_again() {
    let scratch = Scratch::new();
    let plan = scratch.path("live.yaml");
    let (mut pce, file) = serving(&scratch, KITE, &format!("--save {plan}"));
    let mut lsps = [Lsp::new(1, UP, BY_A, 20.0), Lsp::new(2, DELEGATE, "", 4.0).sr()];
    let mut router = Router::synchronized(&pce, &lsps);
    router.obey(&mut lsps);
    assert!(
        router.ask(&[rp(1, 0, &[]), end_points(1, 4), gigabits(1.0)].concat()).cost().is_some()
    );
    pce.signal(Signal::SIGTERM);
    drop(router);
    assert_eq!(pce.child.wait().unwrap().code(), Some(0));
    let check = in_process(&["check", &plan], "");
    assert!(
        check.code == 0 && check.stdout.contains("S/lsp1") && check.stdout.contains("S/lsp2"),
        "{check:?}"
    );
    let study = in_process(&["whatif", &plan, "--reserve", "--fail-link", "A-T"], "");
    assert!(study.code == 1 && study.stdout.contains("S/lsp1"), "{study:?}");

    let again = Serving::whole(&plan, "--stateful");
    for is_reported in [false, true] {
        let _router = is_reported
            .then(|| Router::synchronized(&again, &lsps))
            .map(|mut it| (it.settle(), it));
        assert_eq!((again.cost_of(KITE, "6G"), again.cost_of(KITE, "7G")), (Some(20), Some(40)));
    }
    assert!(
        in_process(&["serve", &file, "--stateful", "--save", &file], "")
            .stderr
            .contains("the topology")
    );
}

#[test]
fn with_a_process_for_each_pce_an_lsp_follows_a_change_in_another_domain() {
    let scratch = Scratch::new();
    let files = split(&scratch, CHAIN);
    let pces = start_all(&files, "--stateful --format json");
    let mut lsps = [
        Lsp { ends: (1, 22), ..Lsp::new(1, DELEGATE, "", 6.0) },
        Lsp { ends: (1, 22), ..Lsp::new(2, DELEGATE, "", 3.0).sr() },
    ];
    let mut router = Router::synchronized(&pces[0], &lsps);
    router.obey(&mut lsps);
    router.obey(&mut lsps);
    assert_eq!(lsps[1].path, "16002 15001 16013 15002 16022");
    router.settle();
    assert_eq!((pces[0].cost_of(CHAIN, "1G"), pces[0].cost_of(CHAIN, "2G")), (Some(8), None));

    pces[1].reload(
        &files[1],
        &without(&std::fs::read_to_string(&files[1]).unwrap(), "from: M, to: Y2"),
    );
    pces[0].signal(Signal::SIGHUP);
    router.obey(&mut lsps);
    router.obey(&mut lsps);
    assert_eq!(
        lsps.map(|it| it.path),
        [
            "192.0.2.1 10.1.0.2 10.9.3.2 10.2.3.2 10.9.2.2 192.0.2.22",
            "16002 15003 16013 15002 16022"
        ]
    );
    assert!(pces[0].prints(r#""cost":34"#).starts_with(r#"{"event":"update","lsp":"S/lsp"#));
    assert!(
        in_process(&["serve", &files[0], "--stateful", "--save", &scratch.path("plan.yaml")], "")
            .stderr
            .contains("whole network")
    );
}

#[test]
fn tshark_reads_every_message_of_a_stateful_session() {
    let Some(_) = tool(&["tshark"], "tshark on a stateful session") else { return };
    let scratch = Scratch::new();
    let pcap = scratch.path("run.pcap");
    let (mut pce, _) = serving(
        &scratch,
        &format!("timing: {{timeout: 1s}}\n{KITE}"),
        &format!("--pcap {pcap} --max-lsps 2"),
    );
    let association = super::associations::disjoint(0x12);
    let mut lsps = [Lsp::new(1, DELEGATE, "", 1.0), Lsp::new(2, DELEGATE, "", 1.0).sr()]
        .map(|it| Lsp { association: association.clone(), ..it });
    let mut router = Router::synchronized(&pce, &lsps);
    router.obey(&mut lsps);
    router.obey(&mut lsps);
    router.ask(&[rp(1, 0xc0, &[]), end_points(1, 4)].concat());
    router.ask(&[super::objects::svec(1, &[2, 3]), rp(2, 0, &[]), end_points(1, 4)].concat());
    router.report(&Lsp::new(0, SYNC, "", 0.0));
    router.report(&Lsp::new(3, UP, BY_A, 0.0));
    while router.receive().is_some() {}
    drop(router);
    pce.signal(Signal::SIGTERM);
    pce.child.wait().unwrap();

    let fields = [
        "pcep.msg",
        "pcep.obj.srp.id-number",
        "pcep.obj.lsp.plsp-id",
        "pcep.association.type",
        "pcep.subobj.sr.sid.label",
        "pcep.obj.of.code",
        "pcep.error.type",
        "pcep.request_id",
        "_ws.expert",
    ];
    let mut tshark = Command::new("tshark");
    tshark.args(["-r", &pcap, "-Y", "tcp.srcport == 4189 && pcep.msg > 2", "-T", "fields"]);
    let read = tshark.args(fields.iter().flat_map(|field| ["-e", field])).output().unwrap();
    let rows = String::from_utf8(read.stdout).unwrap();
    let rows =
        Vec::from_iter(rows.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" ")));
    assert_eq!(
        rows,
        ["11 1 1 2", "11 2 2 2 16004", "4 1", "6 7 3", "6 0 20", "5", "7"],
        "{}",
        String::from_utf8_lossy(&read.stderr)
    );
}
