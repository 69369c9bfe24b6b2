//! `pcepath explore`: the live page in a browser, and its server on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use serde_json::{Value, json};

use super::chromium::Browser;
use super::{HOSTILE, hostile_topology};
use crate::support::{Scratch, binary, example, example_names, in_process, list, run};

/// S reaches E by A and C at cost 12, or by B and D at cost 6.
const TWO_WAYS: &str = "
domains:
  - {id: AS1, nodes: [S, A, B], links: [{from: S, to: A}, {from: S, to: B, metric: 3}]}
  - {id: AS2, nodes: [C, D, E], links: [{from: C, to: E, metric: 10}, {from: D, to: E, metric: 2}]}
links: [{from: A, to: C}, {from: B, to: D}]
";

struct Server {
    process: Child,
    /// `127.0.0.1:PORT`.
    address: String,
}

impl Server {
    fn start(topology: &str) -> Self {
        let mut process =
            binary("explore --no-open --listen 127.0.0.1:0").arg(topology).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let address = line.strip_prefix("listening on http://").unwrap().trim_end_matches('/');
        Self { process, address: address.into() }
    }

    /// The status and the body of the answer to `request`, which is a method and a path.
    fn ask(&self, request: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!("{request} HTTP/1.1\r\n{headers}\r\nConnection: close");
        write!(stream, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn post(&self, path: &str, changes: &Value) -> String {
        let host = format!("Host: {}", self.address);
        let (status, body) = self.ask(&format!("POST {path}"), &host, &changes.to_string());
        assert_eq!(status, 200, "{body}");
        body
    }

    fn run(&self, changes: Value) -> Value {
        self.post("/run", &changes).parse().unwrap()
    }

    fn open_in(&self, browser: &mut Browser) {
        browser.open(&format!("http://{}/", self.address), [1366, 768]);
        browser.evaluate(include_str!("explorer.js"));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// What a command that the page shows prints in `format`.
fn output_of(command: &Value, format: &str) -> String {
    let words = shlex::split(command.as_str().unwrap()).unwrap();
    let arguments = words[1..].iter().map(String::as_str).chain(["--format", format]);
    in_process(&arguments.collect::<Vec<_>>(), "").stdout
}

fn assert_cost(seen: &Value, cost: u64) {
    assert!(seen["now"].as_str().unwrap().contains(&format!("cost {cost} ")), "{seen}");
    let result: Value = output_of(&seen["command"], "json").parse().unwrap();
    assert_eq!(result["paths"][0]["cost"], cost, "{seen}");
}

#[test]
fn each_change_on_the_page_gives_the_cost_that_its_command_gives() {
    let Some(mut browser) = Browser::start() else { return };
    let scratch = Scratch::new();
    let file = scratch.write("two ways.yaml", TWO_WAYS);
    let server = Server::start(&file);
    server.open_in(&mut browser);
    browser.evaluate("explorer.press('S', '#start-here')");
    assert_cost(&browser.evaluate("explorer.press('E', '#end-here')"), 6);

    let cheaper = browser.evaluate("explorer.setMetric('C-E', '3')");
    assert_cost(&cheaper, 5);
    assert!(cheaper["before"].as_str().unwrap().contains("cost 6 "), "{cheaper}");
    browser.reload();
    browser.evaluate(include_str!("explorer.js"));
    assert_cost(&browser.evaluate("explorer.until((seen) => seen.command !== '')"), 5);
    assert_cost(&browser.evaluate("explorer.press('A-C', '#fail')"), 6);
    let down = browser.evaluate("explorer.choose('#fail-pce', 'PCE-AS2')");
    assert!(down["now"].as_str().unwrap().contains("PCE-AS2 is down"), "{down}");
    browser.evaluate("explorer.choose('#fail-pce', 'PCE-AS2')");

    scratch.write("two ways.yaml", "domains: [{id: AS1, nodes: [S], colour: red}]");
    let broken = browser.evaluate("explorer.until((seen) => seen.problem.includes('colour'))");
    assert!(broken["problem"].as_str().unwrap().contains("two ways.yaml:1"), "{broken}");
    scratch.write("two ways.yaml", &TWO_WAYS.replace("metric: 2", "metric: 20"));
    assert_cost(&browser.evaluate("explorer.until((seen) => seen.problem === '')"), 24);
    let own = format!("http://{}/", server.address);
    assert!(browser.requests().iter().all(|url| url.starts_with(&own)));
    assert_eq!(browser.errors(), [""; 0]);

    let server = Server::start(&scratch.write("markup.json", &hostile_topology()));
    server.open_in(&mut browser);
    let name = json!(HOSTILE[0].0);
    let seen = browser.evaluate(&format!("explorer.setMetric({name}, '7')"));
    assert_cost(&seen, 11);
    assert_eq!((&seen["picked"], &seen["foreign_elements"]), (&name, &json!(0)));
    assert_eq!(browser.errors(), [""; 0]);
}

#[test]
fn every_request_of_every_example_becomes_a_command_with_the_same_answer() {
    for name in example_names() {
        let server = Server::start(&format!("example:{name}"));
        let opening = server.run(json!({}));
        let own = run("compute --format json -", &example(&name)).stdout;
        let requests = list(&opening["choices"]["requests"]);
        assert_eq!(requests.len(), own.lines().count());
        for (request, line) in requests.iter().zip(own.lines()) {
            let experiment = server.run(json!({"flags": request[1]}));
            assert_eq!(experiment["error"], Value::Null, "{name}");
            assert_eq!(output_of(&experiment["command"], "json").trim_end(), line, "{name}");
        }
    }
}

#[test]
fn the_saved_page_is_the_one_that_the_command_writes() {
    let server = Server::start("example:mesh");
    let changes =
        json!({"flags": [["from", "S"], ["to", "T"]], "more": "--algo 'hpce' --work-limit 9999"});
    let saved = server.post("/page", &changes);
    assert!(saved == output_of(&server.run(changes)["command"], "html"));
}

#[test]
fn only_its_own_page_is_answered() {
    let server = Server::start("example:mesh");
    let (own, port) = (&server.address, server.address.split_once(':').unwrap().1);
    let cases = [
        (format!("Host: {own}"), 200),
        (format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}"), 200),
        (format!("Host: other.test:{port}"), 403),
        (format!("Host: {own}\r\nOrigin: http://other.test"), 403),
        (format!("Host: {own}\r\nOrigin: http://{own}.other.test"), 403),
        (format!("Host: {own}\r\nOrigin: null"), 403),
    ];
    for (headers, status) in cases {
        assert_eq!(server.ask("GET /", &headers, "").0, status, "{headers}");
        assert_eq!(server.ask("POST /run", &headers, "{}").0, status, "{headers}");
    }
    assert_eq!(server.ask("GET /Cargo.toml", &format!("Host: {own}"), "").0, 404);
    assert_eq!(server.ask("POST /run", &format!("Host: {own}"), "[").0, 400);
}

#[test]
fn the_page_can_name_no_other_file() {
    let (server, scratch) = (Server::start("example:mesh"), Scratch::new());
    let other = scratch.write("other.csv", "from,to\nS,T\n");
    for more in [format!("--requests {other}"), format!("--pcap {other}"), format!("-- {other}")] {
        let experiment = server.run(json!({"flags": [["from", "S"], ["to", "T"]], "more": more}));
        assert!(experiment["error"].is_string() && experiment["page"].is_null(), "{more}");
    }
    assert_eq!(std::fs::read_to_string(other).unwrap(), "from,to\nS,T\n");
}

#[test]
fn what_cannot_be_served_is_refused_at_once() {
    let cases = [
        ("explore --no-open --listen 0.0.0.0:0 example:mesh", "only on a loopback address"),
        ("explore --no-open --listen ::1 -", "expected a port"),
        ("explore --no-open -", "needs a plain file"),
        ("explore --no-open --set X-Y:metric=1 example:mesh", "--set"),
    ];
    for (command, cause) in cases {
        let refused = run(command, "");
        assert!(refused.code == 2 && refused.stderr.contains(cause), "{refused:?}");
    }
}

#[test]
fn the_page_takes_the_flags_of_the_clock() {
    let server = Server::start("example:geant");
    let ends = [["from", "Bialystok"], ["to", "Madrid"]];
    let timed = json!({"flags": ends, "more": "--latency delay --processing-per-link 10us"});
    let saved = server.post("/page", &timed);
    assert!(saved == output_of(&server.run(timed)["command"], "html"));
    assert!(saved != server.post("/page", &json!({"flags": ends})));
}
