//! `pcepath import`, on small files written for each quirk of each format.

mod domains;
mod drawings;
mod faults;
mod formats;
mod routers;
mod spellings;
mod values;

use crate::support::{Run, in_process};

/// Runs `pcepath import`. In the arguments, `@` stands for the folder of sample files.
fn run(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/import/");
    let arguments: Vec<_> = arguments.iter().map(|word| word.replace('@', folder)).collect();
    let words = ["import"].into_iter().chain(arguments.iter().map(String::as_str));
    in_process(&words.collect::<Vec<_>>(), stdin)
}

/// A topology that imported and passed `check`.
struct Imported {
    yaml: String,
    summary: String,
}

#[track_caller]
fn import(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Imported {
    let run = run(arguments, stdin);
    assert_eq!(run.code, 0, "{run:?}");
    let check = in_process(&["check", "-"], &run.stdout);
    assert_eq!(check.code, 0, "{check:?}\n{}", run.stdout);
    Imported { yaml: run.stdout, summary: run.stderr }
}

/// The message of an import that was refused, having written nothing.
#[track_caller]
fn refusal(arguments: &[&str], stdin: impl AsRef<[u8]>) -> String {
    let run = run(arguments, stdin);
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{run:?}");
    run.stderr
}

impl Imported {
    /// Without the header, which names the files.
    fn body(&self) -> String {
        let lines = self.yaml.lines().filter(|line| !line.starts_with('#'));
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    /// What stands between the braces of each link.
    fn links(&self) -> Vec<&str> {
        let lines = self.yaml.lines().take_while(|line| *line != "requests:");
        let links = lines.filter_map(|line| line.trim().strip_prefix("- {from: "));
        links.map(|link| link.rsplit_once('}').unwrap().0).collect()
    }

    #[track_caller]
    fn holds(&self, text: &str) -> &Self {
        assert!(self.body().contains(text), "no {text:?} in\n{}", self.yaml);
        self
    }

    #[track_caller]
    fn says(&self, note: &str) -> &Self {
        assert!(self.summary.contains(note), "no {note:?} in\n{}", self.summary);
        self
    }

    /// The cost of the best path over the whole network.
    #[track_caller]
    fn cost(&self, from: &str, to: &str, metric: &str) -> u64 {
        let flags = ["--from", from, "--to", to, "--metric", metric];
        let command =
            [&["compute", "--algo", "flat", "--format", "json", "-"], &flags[..]].concat();
        in_process(&command, &self.yaml).json()["paths"][0]["cost"].as_u64().unwrap()
    }
}
