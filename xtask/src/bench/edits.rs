//! How long the server takes to answer an edit.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lsp_client::Client;
use serde_json::{Value, json};

use crate::Result;

const EDITS: usize = 21;

/// From a change to a string, in files all over the folder, to the pulled diagnostics of that file and of the package.
pub fn of_data(folder: &Path, server: &Path) -> Result<Duration> {
    let (files, mut times) = (cue_files(folder)?, Vec::new());
    let (mut client, top) = start(server, &files, json!({"textDocument": {"diagnostic": {}}}))?;
    for (turn, file) in (0..EDITS).filter_map(|turn| Some((turn, files.get(turn * files.len() / EDITS)?))) {
        let (text, uri) = (std::fs::read_to_string(file)?, lsp_client::uri(file));
        let strings: Vec<usize> = text.match_indices(": \"").map(|found| found.0 + found.1.len()).collect();
        let is_single_line = |at: &&usize| text.get(**at..).is_some_and(|rest| !rest.starts_with('"'));
        let Some(&at) = strings.iter().cycle().skip(turn).take(strings.len()).find(is_single_line) else { continue };
        let mut edited = text.clone();
        edited.insert(at, 'x');
        // A file of the package itself has its answer only once all of the package is checked.
        let asked = if file.parent() == Some(folder) { vec![&uri] } else { vec![&uri, &top] };
        let pull = |client: &mut Client| asked.iter().try_for_each(|uri| client.pull(uri).map(drop));
        client.open(&uri, &text)?;
        pull(&mut client)?;
        let start = Instant::now();
        client.change(&uri, 2, json!([{"text": edited}]))?;
        pull(&mut client)?;
        times.push(start.elapsed());
        client.change(&uri, 3, json!([{"text": text}]))?;
        if uri != top {
            client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}))?;
        }
    }
    Ok(median(times).ok_or("no file has a string to edit")?)
}

/// From a field added to a definition, in the file that has the most of them, to the first publication for that file.
/// Nothing if the folder has no definition.
pub fn of_schema(folder: &Path, server: &Path) -> Result<Option<Duration>> {
    let (files, mut times) = (cue_files(folder)?, Vec::new());
    let texts = files.iter().map(|file| Ok((file, std::fs::read_to_string(file)?))).collect::<Result<Vec<_>>>()?;
    let (file, text) = texts.iter().max_by_key(|found| definitions(&found.1).len()).ok_or("there is no CUE file")?;
    let ((mut client, top), uri) = (start(server, &files, json!({}))?, lsp_client::uri(file));
    client.open(&uri, text)?;
    for (version, &at) in (2..).zip(definitions(text).iter().cycle().take(EDITS)) {
        client.pull(&top)?;
        let mut edited = text.clone();
        edited.insert_str(at, &format!("added{version}?: int, "));
        let start = Instant::now();
        client.change(&uri, version, json!([{"text": edited}]))?;
        client.wait(|message| message["params"]["uri"] == uri && message["params"]["version"] == version)?;
        times.push(start.elapsed());
    }
    Ok(median(times))
}

/// The offset after the brace of each line that begins like `#Name: {`.
fn definitions(text: &str) -> Vec<usize> {
    let brace = |(start, _)| {
        let (label, _) = text.get(start..)?.split_once(": {")?;
        (!label.trim_start().contains(char::is_whitespace)).then(|| start + label.len() + ": {".len())
    };
    text.match_indices("\n#").filter_map(brace).collect()
}

/// With the first file open, whose URI it gives.
pub fn start(server: &Path, files: &[PathBuf], capabilities: Value) -> Result<(Client, String)> {
    let (mut client, first) = (Client::spawn(server)?, files.first().ok_or("there is no CUE file")?);
    client.initialize(capabilities)?;
    client.open(&lsp_client::uri(first), &std::fs::read_to_string(first)?)?;
    Ok((client, lsp_client::uri(first)))
}

/// Those of the folder, then those of the folders in it.
pub fn cue_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = |folder: &Path| Ok(std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect());
    let own: Result<Vec<PathBuf>> = entries(folder);
    let mut files = own?;
    for inner in files.clone().iter().filter(|entry| entry.is_dir() && !entry.ends_with("cue.mod")) {
        files.extend(entries(inner)?);
    }
    files.retain(|file| file.extension().is_some_and(|extension| extension == "cue"));
    files.sort_by_key(|file| (file.components().count(), file.clone()));
    Ok(files)
}

fn median(mut times: Vec<Duration>) -> Option<Duration> {
    times.sort();
    times.get(times.len() / 2).copied()
}
