use std::io::Write;
use std::process::{Command, Stdio};

use lsp_client::Client;
use serde_json::{Value, json};

use crate::{Editor, support};

fn error_code(client: &mut Client, method: &str, params: Value) -> Value {
    client.request(method, params).unwrap()["error"]["code"].clone()
}

fn document() -> Value {
    json!({"textDocument": {"uri": "untitled:a"}})
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::spawn(support::BINARY.as_ref()).unwrap();
    assert_eq!(error_code(&mut client, "textDocument/diagnostic", document()), -32002);
    client.initialize(json!({})).unwrap();
    assert_eq!(error_code(&mut client, "initialize", json!({"capabilities": {}})), -32600);
    assert_eq!(client.request("shutdown", Value::Null).unwrap().get("result"), Some(&Value::Null));
    assert_eq!(error_code(&mut client, "textDocument/diagnostic", document()), -32600);
    client.notify("exit", Value::Null).unwrap();
    assert_eq!(client.exit_code().unwrap(), Some(0));
}

#[test]
fn a_client_need_not_wait_for_any_reply() {
    let mut client = Client::spawn(support::BINARY.as_ref()).unwrap();
    client.ask("initialize", json!({"capabilities": {}})).unwrap();
    client.open("untitled:a", "a: b").unwrap();
    let pull = client.ask("textDocument/diagnostic", document()).unwrap();
    let shutdown = client.ask("shutdown", json!({})).unwrap();
    client.notify("exit", json!({})).unwrap();
    assert_eq!(client.reply(pull).unwrap()["result"]["items"][0]["code"], "unresolved");
    assert!(client.reply(shutdown).unwrap().get("error").is_none());
    assert_eq!(client.exit_code().unwrap(), Some(0));
}

#[test]
fn an_end_without_shutdown_is_a_failure() {
    let mut exited = Editor::pulling("").client;
    exited.notify("exit", Value::Null).unwrap();
    assert_eq!(exited.exit_code().unwrap(), Some(1));
    let mut abandoned = Editor::pulling("").client;
    abandoned.close_input();
    assert_eq!(abandoned.exit_code().unwrap(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn the_server_ends_with_its_editor() {
    let mut editor = Editor::pulling("").client;
    let mut client = Client::spawn(support::BINARY.as_ref()).unwrap();
    client.request("initialize", json!({"processId": editor.process_id(), "capabilities": {}})).unwrap();
    editor.close_input();
    editor.exit_code().unwrap();
    assert_eq!(client.exit_code().unwrap(), Some(1));
}

#[test]
fn malformed_messages_are_answered_and_survived() {
    let mut client = Editor::pulling("").client;
    for (body, code) in [("{", -32700), ("", -32700), ("[]", -32600), (r#"{"a":1}"#, -32600), (r#"{"id":"x"}"#, -32600)]
    {
        client.send_body(body).unwrap();
        assert_eq!(client.wait(|message| message.get("error").is_some()).unwrap()["error"]["code"], code, "{body}");
    }
    client.send_body(r#"{"jsonrpc":"2.0","id":77,"result":null}"#).unwrap();
    client.send_bytes(b"noise\r\n\r\nContent-Length: many\r\n\r\n{}").unwrap();
    client.notify("textDocument/didOpen", json!({"textDocument": 1})).unwrap();
    assert_eq!(error_code(&mut client, "no/such", json!({})), -32601);
    assert_eq!(error_code(&mut client, "$/nothing", json!({})), -32601);
    assert_eq!(error_code(&mut client, "textDocument/diagnostic", json!({})), -32602);
    assert!(client.pull("untitled:a").unwrap().is_empty());
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut client = Editor::pulling("").client;
    let text: String = (0..20_000).map(|index| format!("a{index}: {{b: {index}}}\n")).collect();
    client.open("untitled:a", &text).unwrap();
    let id = client.ask("textDocument/diagnostic", document()).unwrap();
    client.notify("$/cancelRequest", json!({"id": id})).unwrap();
    assert_eq!(client.reply(id).unwrap()["error"]["code"], -32800);
    client.change("untitled:a", 2, json!([{"text": "a: b"}])).unwrap();
    assert_eq!(client.pull("untitled:a").unwrap().len(), 1);
    assert!(client.backlog.is_empty());
}

#[test]
fn notifications_before_initialize_are_dropped() {
    let mut client = Client::spawn(support::BINARY.as_ref()).unwrap();
    client.open("untitled:a", "a: b").unwrap();
    client.initialize(json!({})).unwrap();
    assert!(client.pull("untitled:a").unwrap().is_empty());
}

#[test]
fn the_server_ends_when_nobody_reads_its_output() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut server = Command::new(support::BINARY).stdin(Stdio::piped()).stdout(writer).spawn().unwrap();
    let mut input = server.stdin.take().unwrap();
    // Another test's process may hold the reading end for the moment of its start.
    while input.write_all(b"Content-Length: 1\r\n\r\n{").is_ok() && server.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(server.wait().unwrap().code(), Some(1));
}

#[test]
fn frames_may_come_in_pieces_and_with_other_headers() {
    let mut client = Editor::pulling("").client;
    let body = json!({"jsonrpc": "2.0", "id": "é", "method": "workspace/symbol", "params": {"query": ""}}).to_string();
    let frame = format!(
        "content-length: {}\r\nContent-Type: application/vscode-jsonrpc; charset=utf8\r\n\r\n{body}",
        body.len()
    );
    frame.bytes().for_each(|byte| client.send_bytes(&[byte]).unwrap());
    assert_eq!(client.wait(|message| message["id"] == "é").unwrap()["result"], json!([]));
}
