//! Runs the examples of README.md and docs/, and holds what they show to what the binary prints.
//!
//! - In a `console` block, a line that starts with `$ ` is a bash command. It goes on after a
//!   trailing `\` or `|`, and through a `<<'EOF'` here-document.
//! - The lines below it are its standard output and error. A line of `...` stands for any lines.
//! - A block that opens as `yaml file=NAME` is saved as that file; `append=NAME` adds to it.
//! - Each page has a scratch folder of its own, with a copy of topologies/ in it.
//! - A picture that a page both draws and shows must be the one in docs/.
//!
//! `UPDATE_DOCS=1 cargo test manual` rewrites the outputs that differ; `UPDATE_DOCS=tutorial`
//! runs and rewrites only the pages whose path holds that word.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::{root, tool};

const OPTIONAL_TOOLS: [&str; 4] = ["jq", "tshark", "dot", "python3"];
const ELISION: &str = "...";

#[test]
fn the_manual_shows_what_the_binary_prints() {
    let root = root();
    let update = std::env::var("UPDATE_DOCS").ok();
    let mut pages = vec![root.join("README.md")];
    pages.extend(
        files_in(&root.join("docs")).filter(|page| page.extension() == Some("md".as_ref())),
    );
    if let Some(word) = update.as_ref().filter(|word| *word != "1") {
        pages.retain(|page| page.strip_prefix(root).unwrap().to_string_lossy().contains(word));
    }
    let check = |page| check_page(root, page, update.is_some());
    let faults: Vec<_> = std::thread::scope(|scope| {
        let checks: Vec<_> = pages.iter().map(|page| scope.spawn(move || check(page))).collect();
        checks.into_iter().flat_map(|check| check.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{}\nUPDATE_DOCS=1 rewrites the pages", faults.join("\n"));
}

#[test]
fn an_elision_stands_for_any_lines_and_nothing_else_does() {
    assert!(shows(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(shows(&["...", "b", "..."], &["a", "b"]));
    assert!(!shows(&["a", "...", "c"], &["a", "b", "c", "d"]));
    assert!(!shows(&["a"], &["a", "b"]));
    assert_eq!(rewritten(&["x", "...", "c", "y"], &["a", "b", "c", "d"]), ["a", "...", "c", "d"]);
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
}

/// Returns one message for each command whose output differs from the page's.
fn check_page(root: &Path, page: &Path, update: bool) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let lines: Vec<_> = text.lines().collect();
    let mut shell = Shell::new(root);
    let mut edits = Vec::new();
    for (opening, body) in fenced_blocks(&lines) {
        shell.save(opening, &lines[body.clone()]);
        if opening != "console" {
            continue;
        }
        let commands = commands(&lines, body.clone());
        let place = format!("{}:{}", page.display(), body.start);
        if tools_used(&commands).any(|name| tool(&[name], &place).is_none()) {
            continue;
        }
        for (command, output) in commands {
            let printed = shell.run(&command);
            let printed: Vec<_> = printed.lines().map(str::trim_end).collect();
            let shown = &lines[output.clone()];
            if !shows(trimmed(shown), trimmed(&printed)) {
                edits.push((command, output, rewritten(trimmed(shown), trimmed(&printed))));
            }
        }
    }
    if update && !edits.is_empty() {
        let mut lines: Vec<_> = lines.iter().map(|line| line.to_string()).collect();
        for (_, output, printed) in edits.drain(..).rev() {
            lines.splice(output, printed);
        }
        fs::write(page, lines.join("\n") + "\n").unwrap();
    }
    let describe = |(command, output, printed): (String, Range<usize>, Vec<String>)| {
        format!("{}:{}: `{command}` prints\n{}\n", page.display(), output.start, printed.join("\n"))
    };
    let pictures =
        files_in(shell.folder.path()).filter_map(|it| check_picture(page, &text, &it, update));
    edits.into_iter().map(describe).chain(pictures).collect()
}

/// A message if `page`, whose `text` this is, shows a picture that differs from the one `drawn`.
fn check_picture(page: &Path, text: &str, drawn: &Path, update: bool) -> Option<String> {
    let name = drawn.file_name()?.to_str().filter(|it| it.ends_with(".svg"))?;
    let shown = text.contains(&format!("]({name})")).then(|| page.with_file_name(name))?;
    if update {
        fs::copy(drawn, &shown).unwrap();
    }
    (fs::read(drawn).ok() != fs::read(&shown).ok())
        .then(|| format!("{} is out of date", shown.display()))
}

/// What follows each opening fence, and the lines that it encloses.
fn fenced_blocks<'a>(lines: &[&'a str]) -> Vec<(&'a str, Range<usize>)> {
    let fences: Vec<_> = (0..lines.len()).filter(|&at| lines[at].starts_with("```")).collect();
    assert!(fences.len().is_multiple_of(2), "a code block is never closed");
    fences.chunks(2).map(|pair| (lines[pair[0]][3..].trim(), pair[0] + 1..pair[1])).collect()
}

/// Each command of a block, with the lines that show its output.
fn commands(lines: &[&str], block: Range<usize>) -> Vec<(String, Range<usize>)> {
    let mut commands = Vec::new();
    let mut at = block.start;
    while at < block.end {
        assert!(lines[at].starts_with("$ "), "output without a command: {}", lines[at]);
        let first = at;
        while lines[at].ends_with(['\\', '|']) {
            at += 1;
        }
        if lines[first..=at].iter().any(|line| line.contains("<<'EOF'")) {
            at += lines[at..].iter().position(|line| *line == "EOF").unwrap();
        }
        let next = (at + 1..block.end).find(|&at| lines[at].starts_with("$ ")).unwrap_or(block.end);
        commands.push((lines[first..=at].join("\n")[2..].to_owned(), at + 1..next));
        at = next;
    }
    commands
}

fn tools_used(commands: &[(String, Range<usize>)]) -> impl Iterator<Item = &str> {
    let stages = commands.iter().flat_map(|(command, _)| command.split(['|', '(', ';', '&']));
    let programs = stages.filter_map(|stage| stage.split_whitespace().next());
    programs.filter(|program| OPTIONAL_TOOLS.contains(program))
}

fn trimmed<'a>(mut lines: &'a [&'a str]) -> &'a [&'a str] {
    while let [rest @ .., ""] = lines {
        lines = rest;
    }
    lines
}

fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((first, rest)) if first.trim() == ELISION => {
            (0..=printed.len()).any(|skipped| shows(rest, &printed[skipped..]))
        }
        Some((first, rest)) => printed.first() == Some(first) && shows(rest, &printed[1..]),
    }
}

/// `printed`, elided about where `shown` is. A part between two elisions is found by the line
/// that starts most like its first.
fn rewritten(shown: &[&str], printed: &[&str]) -> Vec<String> {
    let parts: Vec<_> = shown.split(|line| line.trim() == ELISION).collect();
    let [head, middle @ .., tail] = &parts[..] else {
        return printed.iter().map(|line| line.to_string()).collect();
    };
    let (kept, mut rest) = printed.split_at(head.len().min(printed.len()));
    let mut kept = vec![kept];
    for part in middle.iter().filter(|part| !part.is_empty()) {
        let alike =
            |line: &str| line.bytes().zip(part[0].bytes()).take_while(|(a, b)| a == b).count();
        rest = &rest[(0..rest.len()).rev().max_by_key(|&at| alike(rest[at])).unwrap_or(0)..];
        let (found, after) = rest.split_at(part.len().min(rest.len()));
        kept.push(found);
        rest = after;
    }
    kept.push(&rest[rest.len().saturating_sub(tail.len())..]);
    kept.join(&ELISION).into_iter().map(str::to_owned).collect()
}

struct Shell {
    folder: tempfile::TempDir,
    last_status: i32,
}

impl Shell {
    fn new(root: &Path) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let copy = folder.path().join("topologies");
        fs::create_dir(&copy).unwrap();
        for file in files_in(&root.join("topologies")).filter(|file| file.is_file()) {
            fs::copy(&file, copy.join(file.file_name().unwrap())).unwrap();
        }
        Self { folder, last_status: 0 }
    }

    /// Saves a block whose opening names a file.
    fn save(&self, opening: &str, lines: &[&str]) {
        let Some((how, name)) = opening.split_once('=') else { return };
        let path = self.folder.path().join(name);
        let before =
            if how.ends_with("append") { fs::read_to_string(&path).unwrap() } else { "".into() };
        fs::write(path, before + &lines.join("\n") + "\n").unwrap();
    }

    fn run(&mut self, command: &str) -> String {
        let binary = Path::new(env!("CARGO_BIN_EXE_pcepath"));
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders = binary
            .parent()
            .map(Path::to_owned)
            .into_iter()
            .chain(std::env::split_paths(&inherited));
        let output = Command::new("bash")
            .args(["-c", &format!("exec 2>&1; (exit {})\n{command}", self.last_status)])
            .current_dir(&self.folder)
            .env("PATH", std::env::join_paths(folders).unwrap())
            .env("LC_ALL", "C.UTF-8")
            .env_remove("COLUMNS")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        self.last_status = output.status.code().unwrap_or(1);
        String::from_utf8_lossy(&output.stdout).into_owned()
    }
}
