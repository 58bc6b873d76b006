use std::path::Path;

use tempfile::TempDir;

/// `cargo xtask test-platform` names a script that starts an emulator.
pub const BINARY: &str = match option_env!("CUE_ANALYZER_UNDER_TEST") {
    Some(other) => other,
    None => env!("CARGO_BIN_EXE_cue-analyzer"),
};

/// A folder with the files that each follow a line `-- name --`.
pub fn project(fixture: &str) -> TempDir {
    let folder = tempfile::Builder::new().prefix("cue é ").tempdir().unwrap();
    for file in format!("\n{fixture}").split("\n-- ").skip(1) {
        let (name, text) = file.split_once(" --\n").unwrap();
        write(&folder.path().join(name), &format!("{text}\n"));
    }
    folder
}

pub fn write(path: &Path, text: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}
