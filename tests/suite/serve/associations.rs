//! LSPs in a disjointness association (RFC 8800).

use super::Serving;
use super::objects::{BY_A, BY_B, BY_C, KITE, KITE_FILE, end_points, host, optional, rp};
use super::pcc::{DELEGATE, Lsp, UP, tlv, without};
use super::router::{Router, object};
use crate::support::Scratch;

const LINK: u8 = 1;
const NODE: u8 = 2;
const SRLG: u8 = 4;
const SHORTEST: u8 = 8;
const STRICT: u8 = 16;

/// The best path from each of two heads takes M-N, and the pair exists only if the first gives it up.
const TRAP: &str = "
domains:
  - id: AS1
    nodes:
      - {id: P1, router_id: 192.0.2.1}
      - {id: M, router_id: 192.0.2.2}
      - {id: N, router_id: 192.0.2.3}
      - {id: P3, router_id: 192.0.2.4}
      - {id: P2, router_id: 192.0.2.5}
      - {id: P4, router_id: 192.0.2.6}
      - {id: U, router_id: 192.0.2.7}
      - {id: V, router_id: 192.0.2.8}
    links:
      - {from: P1, to: M, metric: 1}
      - {from: P2, to: N, metric: 1}
      - {from: M, to: N, metric: 1}
      - {from: N, to: P3, metric: 1}
      - {from: M, to: P4, metric: 1}
      - {from: M, to: U, metric: 5}
      - {from: U, to: P3, metric: 5}
      - {from: N, to: V, metric: 5}
      - {from: V, to: P4, metric: 5}
";

pub fn disjoint(flags: u8) -> Vec<u8> {
    optional(object(
        40,
        &[&[0, 0, 0, 0, 0, 2, 0, 1], &host(1)[..], &tlv(46, &[0, 0, 0, flags])].concat(),
    ))
}

fn member(id: u8, flags: u32, path: &str, disjointness: u8) -> Lsp {
    Lsp { association: disjoint(disjointness), ..Lsp::new(id, flags, path, 1.0) }
}

#[test]
fn members_get_diverse_paths_and_keep_those_that_they_can() {
    let pce = Serving::whole(KITE_FILE, "--stateful");
    let mut lsps = [
        member(1, DELEGATE | UP, BY_B, NODE),
        member(2, DELEGATE, "", NODE),
        member(3, DELEGATE, "", NODE),
    ];
    let mut router = Router::synchronized(&pce, &lsps[..2]);
    assert_eq!(router.obey(&mut lsps[1..2]), BY_A);
    router.report(&lsps[2]);
    let update = router.update();
    assert_eq!((update.plsp_id(), update.routes()), (3, vec![BY_C.to_owned()]));
    assert_eq!(
        update.body(40).unwrap()[12..],
        [tlv(46, &[0, 0, 0, NODE]), tlv(47, &[0, 0, 0, NODE])].concat()
    );
    // There is no fourth way, and the group is not strict.
    router.report(&Lsp { attributes: Vec::new(), ..member(4, DELEGATE, "", NODE) });
    assert!(
        std::iter::repeat_with(|| router.update())
            .any(|it| it.plsp_id() == 4 && it.routes() != [""])
    );
}

#[test]
fn a_member_that_is_not_delegated_or_leads_stays_and_the_other_gives_way() {
    for first in [member(1, UP, BY_A, SRLG), member(1, DELEGATE | UP, BY_A, SRLG | SHORTEST)] {
        let pce = Serving::whole(KITE_FILE, "--stateful");
        let mut one = Router::synchronized(&pce, &[first]);
        one.settle();
        let mut other = Router::synchronized(&pce, &[member(2, DELEGATE | UP, BY_B, SRLG)]);
        assert_eq!(other.update().routes(), [BY_C]);
        one.settle();
        // A request may name the group too, and then no way is left but with less diversity.
        let asked = [rp(1, 0, &[]), end_points(1, 4), disjoint(SRLG | STRICT)].concat();
        assert_eq!(one.ask(&asked).cost(), None);
    }
}

#[test]
fn members_with_other_end_points_are_computed_together() {
    let scratch = Scratch::new();
    let pce = Serving::whole(&scratch.write("net.yaml", TRAP), "--stateful");
    let mut lsps = [(1, (1, 4)), (2, (5, 6))]
        .map(|(id, ends)| Lsp { ends, ..member(id, DELEGATE, "", NODE | STRICT) });
    let mut router = Router::synchronized(&pce, &lsps);
    router.obey(&mut lsps);
    router.obey(&mut lsps);
    let expected =
        ["192.0.2.1 192.0.2.2 192.0.2.7 192.0.2.4", "192.0.2.5 192.0.2.3 192.0.2.8 192.0.2.6"];
    assert_eq!(lsps.map(|it| it.path), expected);
    let svec = [
        super::objects::svec(NODE, &[1, 2]),
        rp(1, 0, &[]),
        end_points(1, 4),
        rp(2, 0, &[]),
        end_points(5, 6),
    ];
    assert_eq!(router.ask(&svec.concat()).routes(), expected);
}

#[test]
fn a_strict_group_gives_no_path_that_is_not_diverse() {
    let scratch = Scratch::new();
    let two_ways = without(KITE, "from: C, to: T");
    let file = scratch.write("net.yaml", &two_ways);
    let pce = Serving::whole(&file, "--stateful");
    let lsps = [
        member(1, DELEGATE | UP, BY_A, LINK | STRICT),
        member(2, DELEGATE | UP, BY_B, LINK | STRICT),
    ];
    let mut router = Router::synchronized(&pce, &lsps);
    let bare = optional(object(40, &[[0; 4], [0, 2, 0, 1], host(1)].concat()));
    let of_policy = optional(object(40, &[[0; 4], [0, 3, 0, 1], host(1)].concat()));
    for (id, (association, error)) in
        (5..).zip([(disjoint(NODE), (26, 6)), (bare, (6, 15)), (of_policy, (26, 1))])
    {
        router.report(&Lsp { association, ..Lsp::new(id, UP, BY_A, 0.0) });
        assert_eq!(router.receive().unwrap().error(), error);
    }
    router.report(&member(3, DELEGATE, "", LINK | STRICT));
    assert_eq!(router.receive().unwrap().error(), (26, 7));
    pce.reload(&file, &without(&two_ways, "from: B, to: T"));
    let update = router.update();
    assert_eq!((update.plsp_id(), update.routes()), (2, vec![String::new()]));
    assert_eq!(
        update.body(32).unwrap()[4..],
        tlv(1, &[0, 0x10, 0, 0]),
        "bit 11 of the NO-PATH-VECTOR"
    );
    router.settle();
}
