//! A router takes only stated labels, and only so many. Its answers are held to the brute force.

use rand::RngExt;

use super::Serving;
use super::router::{Router, bound, object};
use crate::oracle::{HeadEnd, Query, SrWorld, any_world, for_seeds, pick, router_id, routes};
use crate::support::Scratch;

#[test]
fn a_router_gets_the_cheapest_path_that_stated_labels_force_within_its_msd() {
    let (scratch, mut dearer, mut refused) = (Scratch::new(), 0, 0);
    for_seeds(12, |random, _| {
        let mut world = any_world(random);
        if random.random_ratio(1, 3) {
            let pce = random.random_range(0..world.pces.len());
            world.pces[pce].settings.insert("confidential".into(), "path-key".into());
        }
        let network = SrWorld::partly_stated(random, world);
        let (world, file) = (&network.world, network.file(&[]));
        let procedures = ["brpc --sequence all", "drpc --sequence all", "fspc", "hpce", "flat"];
        let command = format!("--algo {}", pick(random, &procedures));
        let pce = Serving::whole(&scratch.write("net.json", &file), &command);
        let mut router = Router::open(&pce);
        for id in 1..=8 {
            let [from, to] = [(); 2].map(|()| pick(random, &world.nodes()));
            let query = Query { from: vec![from], to: vec![to], ..Query::default() };
            let all = routes(world, &query);
            if from == to || all.len() > 200 {
                continue;
            }
            let msd = pick(random, &[None, Some(2), Some(3), Some(4)]);
            let cases = network.by_depth(&query, &command, HeadEnd::Router);
            let case = &cases[msd.unwrap_or(usize::MAX).min(cases.len() - 1)];
            let best = case.best(&command).first().copied();

            let rp = object(2, &[0, 0, 0, 0, 0, 0, 0, id, 0, 28, 0, 4, 0, 0, 0, 1]);
            let ends = object(4, &[from, to].map(|it| router_id(it).octets()).concat());
            let limit = msd.map(|msd| bound(11, msd as f32)).unwrap_or_default();
            let cost = router.ask(&[rp, ends, limit].concat()).cost().map(|it| it as u64);
            assert_eq!(cost, best, "{from} to {to} within {msd:?} by {command} on {file}");
            dearer += usize::from(cost > all.first().map(|route| route.cost));
            refused += usize::from(cost.is_none() && !all.is_empty());
        }
    });
    assert!(dearer > 0 && refused > 0, "{dearer} dearer, {refused} refused");
}
