//! The server as an editor meets it.

mod changes;
mod clients;
mod diagnostics;
mod disk;
mod features;
mod lifecycle;
#[cfg(unix)]
mod links;
mod migration;
mod requests;
mod settings;
#[path = "../support/mod.rs"]
mod support;
mod sync;

use lsp_client::Client;
use serde_json::{Value, json};

struct Editor {
    client: Client,
    capabilities: Value,
    folder: tempfile::TempDir,
}

impl Editor {
    fn start(fixture: &str, capabilities: Value) -> Editor {
        let folder = support::project(fixture);
        let mut server = std::process::Command::new(support::BINARY);
        let mut client = Client::start(server.env("CUE_CACHE_DIR", folder.path().join(".cache"))).unwrap();
        Editor { capabilities: client.initialize(capabilities).unwrap(), client, folder }
    }

    fn pulling(fixture: &str) -> Editor {
        Editor::start(fixture, json!({"textDocument": {"diagnostic": {}}}))
    }

    fn uri(&self, name: &str) -> String {
        lsp_client::uri(&self.folder.path().join(name))
    }

    /// Opens a file with its text on disk, and gives its URI.
    fn open(&mut self, name: &str) -> String {
        let text = std::fs::read_to_string(self.folder.path().join(name)).unwrap();
        self.client.open(&self.uri(name), &text).unwrap();
        self.uri(name)
    }

    fn replace_all(&mut self, uri: &str, version: i32, text: &str) {
        self.client.change(uri, version, json!([{"text": text}])).unwrap();
    }

    fn pull(&mut self, uri: &str) -> String {
        brief(&self.client.pull(uri).unwrap())
    }

    /// Waits until this list is published.
    fn expect_push(&mut self, uri: &str, version: Option<i32>, expected: &str) {
        let is_it = |message: &Value| {
            let params = &message["params"];
            let list = params["diagnostics"].as_array();
            params["uri"] == uri
                && params["version"] == json!(version)
                && list.is_some_and(|list| brief(list) == expected)
        };
        self.client.wait(is_it).unwrap();
    }
}

fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
}

/// `code line:start-end` for each diagnostic.
fn brief(diagnostics: &[Value]) -> String {
    let one = |found: &Value| {
        let (start, end) = (&found["range"]["start"], &found["range"]["end"]);
        format!("{} {}:{}-{}", found["code"].as_str().unwrap(), start["line"], start["character"], end["character"])
    };
    diagnostics.iter().map(one).collect::<Vec<_>>().join(", ")
}
