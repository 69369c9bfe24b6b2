//! Makes a failing case small enough to read.

use super::*;

type Pair = (World, Query);

/// Simplifies for as long as `still_fails` says so.
pub fn shrink(mut case: Pair, still_fails: impl Fn(&World, &Query) -> bool) -> Pair {
    loop {
        let before = case.0.file(std::slice::from_ref(&case.1));
        let mut index = 0;
        while let Some(simpler) = simplifications(&case).into_iter().nth(index) {
            if still_fails(&simpler.0, &simpler.1) {
                let fewer = simpler.0.links.len() < case.0.links.len();
                case = simpler;
                index += usize::from(!fewer);
            } else {
                index += 1;
            }
        }
        if case.0.file(std::slice::from_ref(&case.1)) == before {
            return case;
        }
    }
}

/// The case with each one simplification made.
fn simplifications(case: &Pair) -> Vec<Pair> {
    let (world, query) = case;
    let mut simpler = Vec::new();
    let mut add = |change: &dyn Fn(&mut World, &mut Query)| {
        let (mut world, mut query) = case.clone();
        change(&mut world, &mut query);
        simpler.push((world, query));
    };
    add(&|_, query| query.bandwidth = 0);
    add(&|_, query| (query.include_any, query.include_all, query.exclude_any) = Default::default());
    add(&|_, query| (query.exclude_links, query.exclude_srlgs) = Default::default());
    add(&|_, query| (query.exclude_nodes, query.exclude_domains) = Default::default());
    add(&|_, query| (query.max_cost, query.max_hops, query.max_delay_us) = (None, None, None));
    add(&|_, query| query.via.clear());
    add(&|_, query| query.from.truncate(1));
    add(&|_, query| query.to.truncate(query.to.len().max(2) - 1));
    for (index, link) in world.links.iter().enumerate() {
        if !query.names_link(link.number) {
            add(&|world, _| drop(world.links.remove(index)));
        }
    }
    for index in 0..world.lans.len() {
        add(&|world, _| drop(world.lans.remove(index)));
    }
    for index in 0..world.links.len() {
        add(&|world, _| {
            let link = &mut world.links[index];
            link.forward = Attributes::plain(link.forward.metric);
            link.reverse = Some(link.forward.clone());
        });
    }
    for (number, domain) in world.domains.iter().enumerate() {
        add(&|world, _| world.domains[number].metric_scale = 1);
        add(&|world, _| world.domains[number].color_map = None);
        for &node in domain.nodes.iter().filter(|_| domain.nodes.len() > 1) {
            let linked = world.links.iter().any(|link| [link.from, link.to].contains(&node))
                || world.lans.iter().any(|lan| lan.members.iter().any(|(it, _)| *it == node));
            if !linked && !query.names_node(node) && !domain.exclude_boundary.contains(&node) {
                add(&|world, _| world.domains[number].nodes.retain(|&it| it != node));
            }
        }
    }
    simpler
}
