//! How long the server takes to answer a hover and a completion.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::json;

use super::edits::{cue_files, start};
use crate::Result;

const FILES: usize = 40;
const LABELS_A_FILE: usize = 5;

/// The 95th percentiles of hover and of completion, at labels all over the folder, once the package is checked.
pub fn at_labels(folder: &Path, server: &Path) -> Result<[Duration; 2]> {
    let (files, mut random) = (cue_files(folder)?, fastrand::Rng::with_seed(0));
    let (mut client, top) = start(server, &files, json!({"textDocument": {"diagnostic": {}}}))?;
    let mut times = [Vec::new(), Vec::new()];
    for file in (0..FILES).filter_map(|turn| files.get(turn * files.len() / FILES)) {
        let (text, uri) = (std::fs::read_to_string(file)?, lsp_client::uri(file));
        if uri != top {
            client.open(&uri, &text)?;
        }
        client.pull(&uri)?;
        let labels =
            Vec::from_iter(text.lines().enumerate().filter_map(|(line, text)| Some((line, label_column(text)?))));
        for (line, column) in (0..LABELS_A_FILE).filter_map(|_| random.choice(&labels)) {
            for (method, times) in ["textDocument/hover", "textDocument/completion"].into_iter().zip(&mut times) {
                let begun = Instant::now();
                client.request(
                    method,
                    json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": column + 1}}),
                )?;
                times.push(begun.elapsed());
            }
        }
        if uri != top {
            client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}))?;
        }
    }
    Ok(times.map(|mut times| {
        times.sort();
        times.get(times.len() * 95 / 100).copied().unwrap_or_default()
    }))
}

/// Of the bare label that a line begins with.
fn label_column(line: &str) -> Option<usize> {
    let (label, _) = line.trim_start().split_once(':')?;
    let is_bare = !label.is_empty() && label.chars().all(|char| char.is_alphanumeric() || "#_?!".contains(char));
    is_bare.then(|| line.len() - line.trim_start().len())
}
