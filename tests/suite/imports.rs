//! Imports point down: among the folders of `src/`, and among the modules of some of them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::root;

/// A folder may import only those after it.
const LAYERS: &str = "cli api visual report study net sim pce pcep cspf import input model";

/// A module's path from the crate's root.
type Module = Vec<String>;

/// Reads the code of each module under `path`, without its comments, tests and fuzz targets.
fn read(path: &Path, module: Module, sources: &mut BTreeMap<Module, String>) {
    if path.is_dir() {
        for child in path.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            match child.file_stem().unwrap().to_str().unwrap() {
                "tests" | "fuzz" | "lib" | "main" => {}
                "mod" => read(&child, module.clone(), sources),
                name => read(&child, [&module[..], &[name.into()]].concat(), sources),
            }
        }
    } else if path.extension().is_some_and(|it| it == "rs") {
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        sources.insert(
            module,
            lines.flat_map(|line| [line.split("//").next().unwrap(), " "]).collect(),
        );
    }
}

/// Every path that `code` names, with `a::{b, c}` spelt out as `a::b` and `a::c`.
fn paths(code: &str) -> Vec<String> {
    let ends_path = |it: char| !it.is_alphanumeric() && !"_:".contains(it);
    let (mut paths, mut groups) = (Vec::new(), Vec::new());
    for piece in code.split_inclusive(ends_path) {
        let word = piece.trim_end_matches(ends_path);
        if piece.ends_with("::{") {
            groups.push(word);
        } else if word.contains("::") || !groups.is_empty() && !word.is_empty() {
            paths.push(groups.concat() + word);
        }
        groups.pop_if(|_| piece.ends_with('}'));
    }
    paths
}

/// Each module with one that it imports. To take a name from the module that re-exports it counts
/// as importing that module, so a re-export hides no circle.
fn imports() -> BTreeSet<(Module, Module)> {
    let (mut sources, mut imports) = (BTreeMap::new(), BTreeSet::new());
    read(&root().join("src"), Vec::new(), &mut sources);
    for (module, code) in &sources {
        for path in paths(code) {
            let mut target = module.clone();
            for name in path.split("::") {
                match name {
                    "crate" => target.clear(),
                    "super" => _ = target.pop(),
                    "self" => {}
                    name => target.push(name.into()),
                }
            }
            while !sources.contains_key(&target) && target.pop().is_some() {}
            imports.extend((target != *module).then(|| (module.clone(), target)));
        }
    }
    imports
}

fn assert_none(imports: impl IntoIterator<Item = (Module, Module)>) {
    let line =
        |(from, to): (Module, Module)| format!("{} imports {}", from.join("::"), to.join("::"));
    let lines: Vec<_> = imports.into_iter().map(line).collect();
    assert!(lines.is_empty(), "{lines:#?}");
}

fn assert_no_circle_in(folder: &str) {
    let mut left = imports();
    left.retain(|(from, to)| from[0] == folder && to.first() == from.first());
    assert!(!left.is_empty(), "no import was found in {folder}");
    // An import lies on a circle only if another leads to it and another leads on from it.
    for _ in 0..left.len() {
        let (importers, imported): (BTreeSet<_>, BTreeSet<_>) = left.iter().cloned().unzip();
        left.retain(|(from, to)| imported.contains(from) && importers.contains(to));
    }
    assert_none(left);
}

#[test]
fn no_folder_imports_one_above_it() {
    let depth = |module: &Module| {
        LAYERS.split(' ').position(|it| module.first().is_some_and(|top| top == it))
    };
    assert_none(
        imports().into_iter().filter(|(from, to)| depth(from).is_none() || depth(to) < depth(from)),
    );
}

/// The two drivers are siblings, and the order of the layers forbids only the other direction.
#[test]
fn net_does_not_import_sim() {
    let is_in = |module: &Module, folder| module.first().is_some_and(|top| top == folder);
    assert_none(imports().into_iter().filter(|(from, to)| is_in(from, "net") && is_in(to, "sim")));
}

#[test]
fn cspf_has_no_circle() {
    assert_no_circle_in("cspf");
}

#[test]
fn net_has_no_circle() {
    assert_no_circle_in("net");
}
