//! Each layer of the core imports only those that `lib.rs` declares before it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// The rank of each layer, and of each name that the root takes from one.
fn ranks(root: &str) -> BTreeMap<&str, usize> {
    let layers = root
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod "))
        .filter_map(|rest| rest.strip_suffix(';'));
    let mut ranks: BTreeMap<_, _> = layers.zip(0..).collect();
    for export in root.split("\npub use ").skip(1) {
        let path = export.split(';').next().unwrap();
        let rank = ranks[words(path).next().unwrap()];
        ranks.extend(words(path.rsplit("::").next().unwrap()).map(|name| (name, rank)));
    }
    ranks.insert("VERSION", 0);
    ranks
}

/// The root's names that a file uses outside its comments and tests. It is `depth` modules deep.
fn imports(source: &str, depth: usize) -> Vec<String> {
    let lines = source
        .lines()
        .take_while(|line| !line.ends_with("mod tests {"));
    let code: String = lines.map(|line| line.split("//").next().unwrap()).collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let paths = code.split("crate::").skip(1);
    let named = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split("};").next().unwrap().split(',').collect(),
        None => vec![path],
    });
    named
        .filter_map(|path| Some(words(path).next()?.to_owned()))
        .collect()
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.file_stem().unwrap().to_str().unwrap() {
        "tests" | "testing" | "lib" => Vec::new(),
        _ if path.is_dir() => fs::read_dir(path)
            .unwrap()
            .flat_map(|entry| sources(entry.unwrap().path()))
            .collect(),
        _ => Vec::from_iter((path.extension().unwrap() == "rs").then_some(path)),
    }
}

#[test]
fn imports_point_one_way() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(src.join("lib.rs")).unwrap();
    let ranks = ranks(&root);
    let mut faults = Vec::new();
    for path in sources(src.clone()) {
        let file = path.strip_prefix(&src).unwrap();
        let layer = file.iter().next().unwrap().to_str().unwrap();
        let depth = file.iter().count() - usize::from(file.ends_with("mod.rs"));
        for name in imports(&fs::read_to_string(&path).unwrap(), depth) {
            if ranks.get(&*name).is_none_or(|rank| *rank > ranks[layer]) {
                faults.push(format!("{} imports {name}", file.display()));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn no_spelling_hides_an_import() {
    let source = "use crate::{\n    Error, Sensor,\n};\n// crate::os\nfn f() { super::super::link::g(crate::sim::H) }";
    assert_eq!(imports(source, 2), ["Error", "Sensor", "link", "sim"]);
}
