//! Awkward networks with a way from S to T. The tests use them small, and `benches/awkward.rs` large.

use serde_json::{Value, json};

pub fn link(from: impl AsRef<str>, to: impl AsRef<str>, metric: usize) -> Value {
    json!({"from": from.as_ref(), "to": to.as_ref(), "metric": metric})
}

/// A middle domain whose `count` routers all face S or T. `inside` gives its links.
pub fn wide_boundary(count: usize, inside: impl Iterator<Item = Value>) -> Value {
    let name = |index| format!("m{index}");
    let outer = |index| match index < count / 2 {
        true => link("S", name(index), 50 + index * 7 % 31),
        false => link(name(index), "T", 50 + index * 11 % 37),
    };
    let nodes: Vec<_> = (0..count).map(name).chain(["centre".into()]).collect();
    json!({
        "domains": [
            {"id": "A", "nodes": ["S"]},
            {"id": "M", "nodes": nodes, "links": Vec::from_iter(inside)},
            {"id": "B", "nodes": ["T"]},
        ],
        "links": Vec::from_iter((0..count).map(outer)),
    })
}

/// The same with a ring inside, and a chord at each router.
pub fn wide_ring(count: usize) -> Value {
    let ends = (0..count).flat_map(|it| [(it, (it + 1) % count), (it, (it * it + 7) % count)]);
    let inside = ends.filter(|(from, to)| from != to);
    wide_boundary(
        count,
        inside.map(|(a, b)| link(format!("m{a}"), format!("m{b}"), 1 + a * b % 97)),
    )
}

/// One router that lies in `count` domains.
pub fn hub(count: usize) -> Value {
    let spokes = ["S".into(), "T".into()].into_iter().chain((2..count).map(|it| format!("n{it}")));
    let domain = |it: String| json!({"id": format!("d{it}"), "nodes": ["H", it], "links": [link("H", &it, 2)]});
    json!({"domains": Vec::from_iter(spokes.map(domain))})
}

/// Three hops, each of `count` parallel links.
pub fn parallel(count: usize) -> Value {
    let links = |from, to| Vec::from_iter((0..count).map(|it| link(from, to, 1 + it * 37 % 100)));
    let domain = |id, from, to| json!({"id": id, "nodes": [from, to], "links": links(from, to)});
    json!({"domains": [domain("A", "S", "a"), domain("B", "b", "T")], "links": links("a", "b")})
}

/// Puts each link of a generated `topology` into two of `count` SRLGs, which so span all domains.
pub fn with_srlgs(mut topology: Value, count: u64) -> Value {
    // A linear congruential generator, with Knuth's constants.
    let mut state = 1_u64;
    let mut srlg = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        1 + (state >> 33) % count
    };
    let mut mark = |holder: &mut Value| {
        for link in holder["links"].as_array_mut().into_iter().flatten() {
            link["srlgs"] = json!([srlg(), srlg()]);
        }
    };
    topology["domains"].as_array_mut().into_iter().flatten().for_each(&mut mark);
    mark(&mut topology);
    topology
}

/// Flags for `count` via nodes, strewn over a generated domain `d0` of 400 routers.
pub fn via_flags(count: usize) -> String {
    (1..=count).map(|it| format!(" --via d0n{}", it * 131 % 397 + 2)).collect()
}
