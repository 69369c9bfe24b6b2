//! Metrics, speeds and delays: carried over, derived and assumed.

use super::{import, refusal};
use crate::support::run;

#[test]
fn opposite_arcs_pair_with_their_like_and_the_rest_stay_one_way() {
    let imported = import(&["@gml/areas.gml"], "");
    assert_eq!(
        imported.links(),
        [
            "S, to: ABR, metric: 5, igp_metric: 5, bandwidth: 10G, delay: 2ms, \
             colors: [gold, red], srlgs: [7], \
             reverse: {metric: 6, igp_metric: 1, bandwidth: unlimited, colors: [], srlgs: []}",
            "S, to: ABR, metric: 9",
            "ABR, to: T, metric: 3, bandwidth: 1k, oneway: true",
        ]
    );
    imported.says("delays without a unit, read as ms").says("read as bit/s");
    assert_eq!(imported.cost("ABR", "192.0.2.1", "igp"), 1);
    assert_eq!(imported.cost("S", "ABR", "igp"), 5);
}

#[test]
fn fractions_are_scaled_by_the_least_factor_and_rounding_is_reported() {
    for (weights, factor, metrics) in [
        (["3", "0.25"], 4, [12, 1]),
        (["0.1", "0.7"], 10, [1, 7]),
        (["1.15", "8.2"], 100, [115, 820]),
        (["0.33333", "2"], 1000, [333, 2000]),
    ] {
        let imported = import(&["-"], format!("a b {}\nb c {}", weights[0], weights[1]));
        imported.says(&format!("multiplied by {factor}\n"));
        assert_eq!([imported.cost("a", "b", "te"), imported.cost("b", "c", "te")], metrics);
        assert_eq!(imported.summary.contains("rounded"), factor == 1000);
    }
    import(&["-"], "a b 4000000000\nb c 1.5").holds("metric: 4000000000").says("rounded");
}

#[test]
fn one_factor_serves_every_file() {
    import(&["@rocketfuel/64500/weights.intra", "-"], "a b 3").holds("{from: a, to: b, metric: 6}");
}

#[test]
fn metrics_can_follow_distance_speed_or_hops() {
    let cost =
        |rule| import(&["--metric", rule, "@json/inland.json"], "").cost("Mill", "Port", "te");
    assert_eq!([cost("distance"), cost("bandwidth")], [600, 6]);
    assert_eq!(import(&["--metric", "hops", "-"], "a b 7").cost("a", "b", "te"), 1);
    import(&["--metric", "distance", "@gml/coast.gml"], "")
        .says("links of unknown distance, given the median metric of 111: 3");
    assert!(
        refusal(&["--metric", "distance", "-"], "a b 1").contains("no link has a known distance")
    );
}

#[test]
fn an_assumed_bandwidth_fills_gaps_only() {
    let imported = import(&["--bandwidth", "10G", "@json/inland.json"], "");
    imported.holds("to: hub, bandwidth: 10G").holds("to: Port, bandwidth: 40G");
    imported.says("links without a speed, assumed to have 10G: 1");
}

#[test]
fn what_most_links_share_becomes_a_default() {
    let imported = import(&["--directed", "-"], "a b 5\nb c 1\nc d 5\nd e 5");
    imported.holds("defaults: {metric: 5}\n").holds("{from: a, to: b, oneway: true}");
    assert_eq!(imported.cost("a", "e", "te"), 16);
}

#[test]
fn a_delay_of_0_is_stated_and_an_unknown_one_is_not() {
    let warnings = |last: &str| {
        let edges = format!("from,to,delay\na,b,2\nb,c,2\nc,d,2\nd,e,1\ne,f,{last}");
        run("check -", &import(&["-"], edges).yaml).stderr
    };
    assert_eq!(warnings("0"), "");
    assert!(warnings("").contains("no `delay` is given for `e-f`"));
}
