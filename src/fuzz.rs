//! Entry points for the targets in `fuzz/`. Each takes any bytes and must not panic.

pub mod import;

/// Every reader and printer of `pcepath decode`. What decodes must also survive a round trip.
pub fn decode(bytes: &[u8]) {
    use crate::pcep::wire::{Pdu, numbers::PORT};
    use crate::pcep::{CodePoints, capture};
    use crate::report::decoded;

    let _ = crate::input::parse_hex(&String::from_utf8_lossy(bytes));
    for found in capture::read_capture(bytes, PORT).0.iter().chain(&capture::read_stream(bytes)) {
        let Ok(message) = &found.message else { continue };
        decoded::write_text(&mut std::io::sink(), found, message, CodePoints::Draft).unwrap();
        decoded::write_json(&mut std::io::sink(), found, message, CodePoints::Safe).unwrap();
        // Bytes are compared, as a metric that is NaN equals nothing.
        let encoded = message.encode().unwrap();
        assert_eq!(Pdu::decode(&encoded, 0).unwrap().encode().unwrap(), encoded);
    }
}
