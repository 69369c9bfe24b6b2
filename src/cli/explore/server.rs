//! The HTTP side of `explore`.
//!
//! | Request | Answer |
//! |---|---|
//! | `GET /` | The live page |
//! | `GET /version` | A text that changes whenever the topology file does |
//! | `POST /run` | The run that the [`Changes`] in the body give, as JSON |
//! | `POST /page` | The same run as the offline page |

use std::io::Read;
use std::net::{SocketAddr, TcpListener};

use anyhow::{Context, Result};
use oxhttp::model::{Body, Request, Response, StatusCode, header};
use oxhttp::{ListeningServer, Server};

use super::experiment::{Changes, Subject};
use crate::visual::html;

const LONGEST_BODY: u64 = 1 << 20;
const MOST_CONNECTIONS: usize = 256;

const HTML: &str = "text/html; charset=utf-8";
const JSON: &str = "application/json";
const TEXT: &str = "text/plain; charset=utf-8";

/// Starts serving, and returns the address with the port that was taken.
pub fn start(wanted: SocketAddr, subject: Subject) -> Result<(ListeningServer, SocketAddr)> {
    let cannot_listen = || format!("cannot listen on {wanted}");
    // The HTTP crate does not say which port it got for 0, so a free one is looked up first.
    let probe = TcpListener::bind(wanted).and_then(|listener| listener.local_addr());
    let address = probe.with_context(cannot_listen)?;
    let server = Server::new(move |request| respond(request, address, &subject))
        .bind(address)
        .with_max_concurrent_connections(MOST_CONNECTIONS);
    Ok((server.spawn().with_context(cannot_listen)?, address))
}

fn respond(request: &mut Request<Body>, address: SocketAddr, subject: &Subject) -> Response<Body> {
    if !is_from_own_page(request, address) {
        return refusal(StatusCode::FORBIDDEN, "only the page of `pcepath explore` may ask");
    }
    let (method, path) = (request.method().clone(), request.uri().path().to_owned());
    let answer = match (method.as_str(), path.as_str()) {
        ("GET", "/") => Ok((HTML, html::live_page().into_bytes())),
        ("GET", "/version") => Ok((TEXT, subject.version().into_bytes())),
        ("POST", "/run") => {
            read_changes(request).and_then(|it| Ok((JSON, serde_json::to_vec(&subject.run(it))?)))
        }
        ("POST", "/page") => {
            read_changes(request).and_then(|it| Ok((HTML, subject.offline_page(it)?)))
        }
        _ => return refusal(StatusCode::NOT_FOUND, "there is no such page"),
    };
    match answer {
        Ok((content_type, body)) => response(StatusCode::OK, content_type, body),
        Err(error) => refusal(StatusCode::BAD_REQUEST, &format!("{error:#}")),
    }
}

/// Any site that the user visits can make the browser send requests to loopback. Those carry that
/// site's Origin, or its Host if the site has pointed a name of its own at loopback.
fn is_from_own_page(request: &Request<Body>, address: SocketAddr) -> bool {
    let own = [address.to_string(), format!("localhost:{}", address.port())];
    let is_own = |host: &str| {
        // Browsers leave out the default port.
        let short = own.iter().filter_map(|own| own.strip_suffix(":80"));
        own.iter().map(String::as_str).chain(short).any(|own| own.eq_ignore_ascii_case(host))
    };
    let values = |name| request.headers().get_all(name).into_iter().map(|it| it.to_str().ok());
    request.headers().contains_key(header::HOST)
        && values(header::HOST).all(|host| host.is_some_and(is_own))
        && values(header::ORIGIN)
            .all(|origin| origin.and_then(|it| it.strip_prefix("http://")).is_some_and(is_own))
}

fn read_changes(request: &mut Request<Body>) -> Result<Changes> {
    let mut body = Vec::new();
    request.body_mut().take(LONGEST_BODY + 1).read_to_end(&mut body)?;
    anyhow::ensure!(body.len() as u64 <= LONGEST_BODY, "the request is longer than 1 MiB");
    serde_json::from_slice(&body).context("the request is not what the page sends")
}

fn refusal(status: StatusCode, reason: &str) -> Response<Body> {
    response(status, TEXT, reason.into())
}

fn response(status: StatusCode, content_type: &'static str, body: Vec<u8>) -> Response<Body> {
    Response::builder()
        .status(status)
        .header(header::CONTENT_TYPE, content_type)
        .header(header::CACHE_CONTROL, "no-store")
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .header(header::X_FRAME_OPTIONS, "DENY")
        .body(Body::from(body))
        .expect("the headers are constants")
}
