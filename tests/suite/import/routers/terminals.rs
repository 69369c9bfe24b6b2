//! What terminals, pagers and editors do to a capture, and random damage.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sample;
use crate::import::{import, run};
use crate::support::in_process;

const LOGS: [&str; 5] =
    ["cisco.log", "junos.log", "isis.log", "isis/r1.lsdb.txt", "ospf/r5.lsdb.txt"];

#[test]
fn pagers_line_ends_and_encodings_change_nothing() {
    let rub_out = "\u{8}".repeat(10);
    let pagers = [
        format!(" --More-- {rub_out}          {rub_out}"),
        " --More--         ".to_owned(),
        "---(more 31%)---\r                \r".to_owned(),
        "\u{1b}[7m--More--\u{1b}[27m\r\u{1b}[K".to_owned(),
        "\r\n*Mar  1 00:04:10.123: %SYS-5-CONFIG_I: Configured from console\r\n".to_owned(),
        "[2031-05-04 10:15:02.120] ".to_owned(),
    ];
    for log in LOGS.map(sample) {
        let mut variants =
            vec![log.replace('\n', "\r"), log.replace('\n', "\r\r\n"), log.replace('\t', "    ")];
        variants.push(log.replace("  ", "\u{a0} ").replace(": ", ":\u{a0}"));
        variants.push(format!("terminal length 0\n{log}"));
        variants.extend(pagers.iter().map(|pager| log.replace('\n', &format!("\r\n{pager}"))));
        let mut variants: Vec<_> = variants.into_iter().map(String::into_bytes).collect();
        variants.push(format!("\u{feff}{log}").encode_utf16().flat_map(u16::to_le_bytes).collect());
        let clean = import(&["-"], &log).body();
        for (number, variant) in variants.into_iter().enumerate() {
            assert_eq!(import(&["-"], variant).body(), clean, "variant {number}");
        }
    }
}

#[test]
fn a_routers_words_in_another_format_do_not_make_it_a_capture() {
    import(&["-"], "graph [ node [ id 1 label \"NodeID: 7\" ] ]").says("GML, 1 node");
}

/// .fuzz/ does the same at length.
#[test]
fn a_damaged_capture_is_refused_or_gives_a_topology_that_loads() {
    const WORDS: [&str; 9] =
        ["", "0", "4294967295", "16777215", "0.0.0.0", "192.0.2.1", "é\u{8}", ":", "r1#"];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let logs = LOGS.into_iter().chain(["isis/r3.ted.json"]).map(sample);
    for log in logs.map(|log| log.replace(",\"", ",\n\"")) {
        for _ in 0..60 {
            let mut lines: Vec<_> = log.lines().map(str::to_owned).collect();
            for _ in 0..rng.random_range(1..6) {
                let [at, other] = [(); 2].map(|()| rng.random_range(0..lines.len()));
                match rng.random_range(0..4) {
                    0 => lines[at].clear(),
                    1 => lines.insert(at, lines[other].clone()),
                    2 => lines.swap(at, other),
                    _ => {
                        let mut words: Vec<_> = lines[at].split(' ').collect();
                        let word = words.len() - 1 - rng.random_range(0..words.len().min(3));
                        words[word] = WORDS.choose(&mut rng).unwrap();
                        lines[at] = words.join(" ");
                    }
                }
            }
            let imported = run(&["-"], lines.join("\n"));
            if imported.code == 0 {
                let check = in_process(&["check", "-"], &imported.stdout);
                assert_eq!(check.code, 0, "{check:?}\n{}", imported.stdout);
            } else {
                assert!(imported.stderr.starts_with("error: <stdin>"), "{imported:?}");
            }
        }
    }
}
