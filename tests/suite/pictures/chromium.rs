//! Headless Chromium, driven by its DevTools protocol over a pipe.
//!
//! A page's errors and requests are taken from the browser's own events. These come down the pipe
//! ahead of the answer to any later call, so no test has to wait for them or race them.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::tool;

/// Only so that a browser that hangs fails the test.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Browser {
    process: Child,
    incoming: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    /// Since the page was opened.
    events: Vec<Value>,
    folder: TempDir,
}

impl Browser {
    /// `None` if Chromium is not installed.
    pub fn start() -> Option<Self> {
        let names = ["chromium", "chromium-browser", "google-chrome"];
        let chromium = tool(&names, "the check of the HTML page in a browser")?;
        let folder = tempfile::tempdir().unwrap();
        // Chromium refuses to run its sandbox as root.
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        // It reads the protocol from file descriptor 3, and writes it to 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#])
            .arg(chromium)
            .args(["--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic"])
            .args(["--no-first-run", "--disable-sync", "--no-proxy-server"])
            .args(["--disable-background-networking", "--disable-component-update"])
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, incoming) = channel();
        let messages =
            BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        std::thread::spawn(move || {
            messages.for_each(|it| drop(sender.send(serde_json::from_slice(&it).unwrap())));
        });
        let mut browser =
            Self { process, incoming, session: None, calls: 0, events: Vec::new(), folder };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        write!(self.process.stdin.as_ref().unwrap(), "{call}\0").unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.incoming.recv_timeout(PATIENCE).expect("Chromium does not answer")
    }

    /// Opens `url` in a window of `width` by `height`, and waits until it has loaded.
    pub fn open(&mut self, url: &str, [width, height]: [u32; 2]) {
        let size =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", size);
        self.load("Page.navigate", json!({"url": url}));
    }

    pub fn reload(&mut self) {
        self.load("Page.reload", json!({}));
    }

    fn load(&mut self, method: &str, params: Value) {
        self.events.clear();
        self.call(method, params);
        while self.events_named("Page.loadEventFired").next().is_none() {
            self.events.push(self.receive());
        }
    }

    /// Saves `page` as a file, and opens that.
    pub fn open_page(&mut self, page: &str, size: [u32; 2]) {
        let file = self.folder.path().join(format!("{}.html", self.calls));
        std::fs::write(&file, page).unwrap();
        self.open(&format!("file://{}", file.display()), size);
    }

    /// The value of `script`, once it has settled if it is a promise.
    pub fn evaluate(&mut self, script: &str) -> Value {
        let params = json!({"expression": script, "awaitPromise": true, "returnByValue": true});
        let mut answer = self.call("Runtime.evaluate", params);
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].take()
    }

    fn events_named(&self, method: &str) -> impl Iterator<Item = &Value> {
        self.events.iter().filter(move |it| it["method"] == method).map(|it| &it["params"])
    }

    /// What the page has thrown or logged, and what the browser has logged about it.
    pub fn errors(&self) -> Vec<String> {
        let kinds = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
        kinds.into_iter().flat_map(|it| self.events_named(it)).map(Value::to_string).collect()
    }

    /// The addresses that the page has asked for, whether or not it was allowed to.
    pub fn requests(&self) -> Vec<String> {
        let requests = self.events_named("Network.requestWillBeSent");
        let urls = requests.filter(|it| it["type"] != "Document").map(|it| &it["request"]["url"]);
        urls.filter_map(Value::as_str)
            .filter(|it| !it.starts_with("data:"))
            .map(Into::into)
            .collect()
    }
}

impl Drop for Browser {
    /// Chromium ends when its pipe closes.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}
