//! Entry points for the targets in `.fuzz/`. Each takes any bytes and must not panic.

pub mod import;

/// Every reader and printer of `pcepath decode`. What decodes must also survive a round trip.
pub fn decode(bytes: &[u8]) {
    use crate::model::CodePoints;
    use crate::pcep::capture;
    use crate::pcep::wire::{Pdu, numbers::PORT};
    use crate::report::decoded;

    let _ = crate::input::parse_hex(&String::from_utf8_lossy(bytes));
    for found in capture::read_capture(bytes, PORT).0.chain(capture::read_stream(bytes)) {
        let Ok(message) = &found.message else { continue };
        decoded::write_text(&mut std::io::sink(), &found, message, CodePoints::Draft).unwrap();
        decoded::write_json(&mut std::io::sink(), &found, message, CodePoints::Safe).unwrap();
        // Bytes are compared, as a metric that is NaN equals nothing.
        let encoded = message.encode().unwrap();
        assert_eq!(Pdu::decode(&encoded, 0).unwrap().encode().unwrap(), encoded);
    }
}

/// The topology reader. What it accepts must also be written back to an equal topology.
pub fn topology(bytes: &[u8]) {
    use crate::input::{NetworkSummary, Topology, read_topology, write_topology};

    let Ok(topology) = read_topology(bytes, "fuzz") else { return };
    NetworkSummary::of(&topology.network);
    for listed in &topology.requests {
        let _ = listed.spec.resolve(&topology.network, &topology.names);
    }
    let write = |it: &Topology| write_topology(&it.network, &it.requests, &it.reserved, it.syntax);
    let written = write(&topology);
    let again = read_topology(written.as_bytes(), "written").unwrap();
    assert_eq!(write(&again), written);
}

/// The readers of requests: JSON Lines, CSV and demand matrices.
pub fn requests(bytes: &[u8]) {
    use std::sync::LazyLock;

    use crate::input::{RequestRows, Topology, read_topology};

    static TOPOLOGY: LazyLock<Topology> = LazyLock::new(|| {
        read_topology(include_bytes!("../tests/data/version-1/topology.yaml"), "fixture").unwrap()
    });
    for row in RequestRows::new(bytes, "fuzz").flatten() {
        row.name();
        let _ = row.parse().and_then(|spec| spec.resolve(&TOPOLOGY.network, &TOPOLOGY.names));
    }
}

/// A running PCE, from the bytes of a session to its answer and to the report of that.
pub fn serve(bytes: &[u8]) {
    crate::cli::fuzz::answer(bytes);
}
