//! Our own captures, read back, against the results that came with them.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{RECORDINGS, Recording, items};

/// An event of a trace, and the fragments that carry it.
struct Carried<'a> {
    event: &'a Value,
    fragments: &'a [Value],
}

/// For each result of a run, its events in order; nothing in the capture may be left over.
fn carried(recording: &Recording) -> Vec<(&Value, Vec<Carried<'_>>)> {
    let is_last = |message: &Value| !items(&message["flags"]).any(|flag| flag == "FRAGMENT");
    let mut wholes = recording.messages.split_inclusive(is_last);
    let mut carry = |event| Carried { event, fragments: wholes.next().expect(&recording.command) };
    let results = recording.results.iter();
    let all = results.map(|it| (it, items(&it["trace"]).map(&mut carry).collect())).collect();
    assert!(wholes.next().is_none(), "{}", recording.command);
    all
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn a_capture_holds_the_messages_of_the_trace_at_their_times_and_sizes() {
    for recording in RECORDINGS.iter() {
        let (mut start, mut addresses) = (0, HashMap::new());
        for (result, trace) in carried(recording) {
            let mut bytes = 0;
            for Carried { event, fragments } in &trace {
                let context = format!("{}: {event}", recording.command);
                let size: u64 = fragments.iter().map(|it| number(&it["bytes"])).sum();
                assert_eq!(event["bytes"], size, "{context}");
                bytes +=
                    if event["type"] == "Open" || event["type"] == "Keepalive" { 0 } else { size };
                for fragment in *fragments {
                    assert_eq!(fragment["type"], event["type"], "{context}");
                    assert_eq!(fragment["time_us"], start + number(&event["sent_us"]), "{context}");
                    let traced =
                        items(&fragment["flags"]).filter(|&it| it != "E" && it != "FRAGMENT");
                    assert!(traced.eq(items(&event["flags"])), "{context}: {}", fragment["flags"]);
                    for end in ["from", "to"] {
                        let speaker = addresses.entry(&fragment[end]).or_insert(&event[end]);
                        assert_eq!(*speaker, &event[end], "{context}");
                    }
                }
            }
            assert_eq!(result["stats"]["bytes"], bytes, "{}", recording.command);
            start += trace.iter().map(|it| number(&it.event["received_us"])).max().unwrap();
        }
    }
}

#[test]
fn the_requests_of_a_batch_never_share_an_id() {
    for recording in RECORDINGS.iter() {
        let mut highest = 0;
        for (_, trace) in carried(recording) {
            let rps = trace.iter().flat_map(Carried::objects).filter(|it| it["name"] == "RP");
            let ids: Vec<_> = rps.map(|rp| number(&rp["id"])).collect();
            assert!(ids.iter().all(|&id| id > highest), "{}: {ids:?}", recording.command);
            highest = ids.into_iter().max().unwrap();
        }
    }
}

/// A route's addresses, loose marks and keys, and its cost, hop count and delay.
#[derive(Debug, Clone, PartialEq)]
struct Route {
    hops: Vec<Value>,
    metrics: Vec<Value>,
}

fn hop(subobject: &Value) -> Value {
    json!([subobject["address"], subobject["loose"] == true, subobject["key"]])
}

impl Route {
    fn of_path(path: &Value) -> Self {
        let metrics = ["cost", "hops", "delay_us"].map(|field| path[field].clone()).to_vec();
        Self { hops: items(&path["ero"]).map(hop).collect(), metrics }
    }
}

impl Carried<'_> {
    fn objects(&self) -> impl Iterator<Item = &Value> {
        self.fragments.iter().flat_map(|fragment| items(&fragment["objects"]))
    }

    /// Each ERO or SERO with the metrics that follow it.
    fn routes(&self) -> Vec<Route> {
        let mut routes: Vec<(Vec<Value>, Vec<&Value>)> = Vec::new();
        for object in self.objects() {
            let hops = items(&object["subobjects"]).map(hop);
            match (object["name"].as_str().unwrap(), routes.last_mut()) {
                ("ERO" | "SERO", Some((begun, metrics))) if metrics.is_empty() => {
                    begun.extend(hops)
                }
                ("ERO" | "SERO", _) => routes.push((hops.collect(), Vec::new())),
                ("METRIC", Some((_, metrics))) => metrics.push(object),
                _ => {}
            }
        }
        let route = |(hops, metrics): (_, Vec<&Value>)| {
            let named = |name| metrics.iter().find(|metric| metric["metric"] == name);
            let values = [metrics.first(), named("hops"), named("delay")].into_iter().flatten();
            Route { hops, metrics: values.map(|metric| metric["value"].clone()).collect() }
        };
        routes.into_iter().map(route).collect()
    }

    fn first(&self, name: &str) -> &Value {
        self.objects().find(|object| object["name"] == name).expect(name)
    }
}

#[test]
fn the_last_message_to_the_pcc_is_its_answer() {
    for recording in RECORDINGS.iter().filter(|it| !it.command.contains("--expand-keys")) {
        for (result, trace) in carried(recording) {
            let answer = trace.iter().rfind(|it| it.event["to"] == "PCC").unwrap();
            let (command, routes) = (&recording.command, answer.routes());
            let paths: Vec<_> = items(&result["paths"]).map(Route::of_path).collect();
            assert_eq!(routes.len(), paths.len(), "{command}");
            if result["tree_cost"].is_null() {
                assert_eq!(routes, paths, "{command}");
            } else {
                // An SERO starts at its branch node, which it names by router id.
                for (route, path) in routes.iter().zip(&paths) {
                    assert!(path.hops.ends_with(&route.hops[1..]), "{command}: {route:?}");
                    assert_eq!(route.metrics, path.metrics, "{command}");
                }
                let whole = answer.objects().find(|object| object["metric"] == "tree-te");
                assert_eq!(whole.unwrap()["value"], result["tree_cost"], "{command}");
            }
            if result["status"] == "error" {
                let (sent, shown) = (answer.first("PCEP-ERROR"), &result["error"]);
                assert_eq!((&sent["type"], &sent["value"]), (&shown["type"], &shown["value"]));
            } else if result["status"] == "no-path" {
                let vector = items(&answer.first("NO-PATH")["tlvs"]).filter(|tlv| tlv["type"] == 1);
                let flags = vector.flat_map(|tlv| items(&tlv["flags"]));
                assert!(flags.eq(items(&result["no_path"]["flags"])), "{command}");
            }
        }
    }
}

#[test]
fn every_tree_that_a_pce_sends_is_one_that_the_result_shows() {
    let mut compared = 0;
    for recording in RECORDINGS.iter() {
        for (result, trace) in carried(recording).iter().filter(|it| it.0["tree_cost"].is_null()) {
            let entries = items(&result["trees"]).flat_map(|tree| items(&tree["entries"]));
            let shown: Vec<_> =
                entries.flat_map(|it| items(&it["paths"])).map(Route::of_path).collect();
            let is_tree = |it: &&Carried| {
                let has = |name| items(&it.event["flags"]).any(|flag| flag == name);
                let is_path_list = result["algo"] == "hpce" && it.event["to"] == "PCE-parent";
                it.event["type"] == "PCRep" && (has("VSPT") || is_path_list)
            };
            for route in trace.iter().filter(is_tree).flat_map(Carried::routes) {
                assert!(shown.contains(&route), "{}: {route:?}", recording.command);
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn the_runs_send_every_kind_of_message_object_and_fragment() {
    let messages = || RECORDINGS.iter().flat_map(|recording| &recording.messages);
    let objects = || messages().flat_map(|message| items(&message["objects"]));
    let names = messages().map(|message| &message["type"]);
    let names = names.chain(objects().map(|object| &object["name"]));
    let names: Vec<_> = names.chain(messages().flat_map(|it| items(&it["flags"]))).collect();
    let expected = "Open Keepalive PCReq PCRep PCErr PCNtf RP NO-PATH END-POINTS BANDWIDTH METRIC \
        ERO RRO LSPA IRO SVEC NOTIFICATION PCEP-ERROR PATH-KEY XRO OF SERO DS NODE-FLAGS CRO \
        VSPT DRPC VSPG F T IVSPT B R O P N C FRAGMENT";
    let missing = expected.split(' ').filter(|name| !names.iter().any(|sent| sent == name));
    assert_eq!(missing.collect::<Vec<_>>(), [""; 0]);
}
