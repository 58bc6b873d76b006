//! No module imports one that is built on it.

use std::path::{Path, PathBuf};

/// Each may import only those before it.
const LAYERS: [&str; 14] = [
    "ir",
    "layout",
    "db",
    "diagnostics",
    "source",
    "schema",
    "load",
    "lower",
    "outline",
    "eval",
    "check",
    "inspect",
    "migrate",
    "project",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The names that follow `prefix` in the product's code under a path, each with its file.
fn named_after(prefix: &str, path: &str) -> Vec<(String, PathBuf)> {
    let mut found = Vec::new();
    for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path)) {
        let Ok(text) = std::fs::read_to_string(&file) else { continue };
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for rest in product.split(prefix).skip(1).filter(|_| !file.to_str().unwrap().ends_with("tests.rs")) {
            let listed =
                rest.strip_prefix('{').map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect());
            let first_word = |text: &str| {
                text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap().to_owned()
            };
            found.extend(listed.into_iter().map(|name| (first_word(name), file.clone())));
        }
    }
    found
}

#[test]
fn no_layer_imports_a_later_one() {
    for (rank, layer) in LAYERS.iter().enumerate() {
        let allowed = |name: &str| LAYERS[..=rank].contains(&name) || *layer == "project" || name.is_empty();
        for (name, file) in named_after("crate::", layer) {
            assert!(allowed(&name), "{} imports {name}", file.display());
        }
    }
    assert!(named_after("crate::", "check").iter().any(|(name, _)| name == "eval"));
}

#[test]
fn the_model_knows_nothing_of_evaluation() {
    for (name, file) in named_after("crate::eval::", "eval/model") {
        assert_eq!(name, "model", "{}", file.display());
    }
}
