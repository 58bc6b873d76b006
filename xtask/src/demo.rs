//! Plays an editor: types three mistakes into the example module, and prints the squiggles and a hover.

use lsp_client::Client;
use serde_json::{Value, json};

use crate::{Result, shell};

/// What is done, the text before, and the text after.
const MISTAKES: [(&str, &str, &str); 3] = [
    ("Misspell a field", "port:", "prot:"),
    ("Give a value that fits no choice", "\"production\"", "\"prodution\""),
    ("Leave out a required field", "\timage: \"shop/search:2.0\"\n", ""),
];

pub fn run() -> Result {
    let path = shell::repository().join("examples").join("shop").join("shop.cue");
    let (uri, original) = (lsp_client::uri(&path), std::fs::read_to_string(&path)?.replace('\r', ""));
    let mut client = Client::spawn(&shell::build_server("dev")?)?;
    client.initialize(json!({"textDocument": {"diagnostic": {}}}))?;
    client.open(&uri, &original)?;
    println!("\nexamples/shop/shop.cue is open, with {} problems. Nothing below is saved.\n", client.pull(&uri)?.len());
    for ((title, before, after), version) in MISTAKES.into_iter().zip(2..) {
        let text = original.replacen(before, after, 1);
        client.change(&uri, version, json!([{"text": text}]))?;
        let found = client.pull(&uri)?;
        if found.is_empty() {
            return Err(format!("{title}: the server marked nothing").into());
        }
        println!("{title}:\n");
        found.iter().for_each(|diagnostic| println!("{}\n", squiggle(&text, diagnostic)));
    }
    client.change(&uri, 9, json!([{"text": original}]))?;
    let line = original.lines().position(|line| line.starts_with("web:")).ok_or("the example has no `web`")?;
    let at = json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": 0}});
    let reply = client.request("textDocument/hover", at)?;
    println!("Hover on `web`:\n");
    let hover = reply["result"]["contents"]["value"].as_str().ok_or("the server gave no hover")?;
    hover.lines().for_each(|line| println!("{}", format!("    {line}").trim_end()));
    client.request("shutdown", Value::Null)?;
    Ok(client.notify("exit", Value::Null)?)
}

fn squiggle(text: &str, diagnostic: &Value) -> String {
    let number = |pointer| diagnostic.pointer(pointer).and_then(Value::as_u64).unwrap_or(0) as usize;
    let (line, start, end) =
        (number("/range/start/line"), number("/range/start/character"), number("/range/end/character"));
    let source = text.lines().nth(line).unwrap_or_default();
    let indent: String = source.chars().take(start).map(|char| if char == '\t' { "    " } else { " " }).collect();
    let said = |key: &str| diagnostic[key].as_str().unwrap_or_default();
    let (source, marks) = (source.replace('\t', "    "), "~".repeat(end.saturating_sub(start).max(1)));
    format!("{:>4} | {source}\n     | {indent}{marks}\n     {}: {}", line + 1, said("code"), said("message"))
}
