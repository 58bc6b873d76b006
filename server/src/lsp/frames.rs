//! Reads messages before tower-lsp does, which would end at the first one that it cannot decode.

use std::borrow::Cow;
use std::io::{BufRead, Read};
use std::sync::Arc;

use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tower_lsp::jsonrpc::{Id, Request, Response};

use super::Lifecycle;

/// Stands for a message that must be answered with an error. Its parameters are `id` and `isJson`.
pub(super) const REJECTED: &str = "$/cue-analyzer/rejected";

pub(super) fn forward_stdin(mut server: DuplexStream, lifecycle: Arc<Lifecycle>) {
    let runtime = tokio::runtime::Handle::current();
    std::thread::spawn(move || {
        let mut stdin = std::io::stdin().lock();
        while let Some(body) = read_frame(&mut stdin) {
            let Some(message) = sanitize(&body) else { continue };
            if message.get("method").is_some_and(|method| method == "exit") {
                break;
            }
            let body = message.to_string();
            let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
            if runtime.block_on(server.write_all(frame.as_bytes())).is_err() {
                break;
            }
        }
        lifecycle.ending.notify_one();
    });
}

/// Skips whatever stands before a `Content-Length`, so that the stream finds its step again after a wrong length.
fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
            return Some(body);
        }
    }
}

/// A message that tower-lsp will accept, or nothing for one that needs no answer.
fn sanitize(body: &[u8]) -> Option<Value> {
    let reject = |id: Value, is_json| {
        Some(json!({"jsonrpc": "2.0", "method": REJECTED, "params": {"id": id, "isJson": is_json}}))
    };
    let text = String::from_utf8_lossy(body);
    let parsed = serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let mut message = match parsed {
        Ok(Value::Object(message)) => message,
        other => return reject(Value::Null, other.is_ok()),
    };
    if !message.contains_key("method") && (message.contains_key("result") || message.contains_key("error")) {
        return serde_json::to_value(serde_json::from_value::<Response>(message.into()).ok()?).ok();
    }
    let method = message.get("method").and_then(Value::as_str);
    let (has_method, is_initialize) = (method.is_some(), method == Some("initialize"));
    if method == Some("shutdown") || message.get("params").is_some_and(Value::is_null) {
        message.remove("params");
    }
    if let Some(params) = message.get_mut("params").and_then(Value::as_object_mut).filter(|_| is_initialize) {
        // lsp-types fails on an enumeration's value that it does not know, so the capabilities pass it unread.
        let capabilities = params.remove("capabilities");
        params.insert("capabilities".into(), json!({"experimental": capabilities}));
        params.remove("trace");
    }
    message.get_mut("params").into_iter().for_each(clamp_positions);
    message.retain(|key, _| matches!(key.as_str(), "jsonrpc" | "id" | "method" | "params"));
    let id = message.get("id").filter(|&id| serde_json::from_value::<Id>(id.clone()).is_ok()).cloned();
    match serde_json::from_value::<Request>(message.into()) {
        Ok(request) if has_method => serde_json::to_value(request).ok(),
        _ => reject(id.unwrap_or_default(), true),
    }
}

/// Some clients write "the end" as the largest number they have. A change that did not decode would be lost unseen.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Object(keys) => {
            for (key, inner) in keys {
                match inner.as_f64().filter(|_| matches!(key.as_str(), "line" | "character" | "rangeLength")) {
                    Some(number) => *inner = (number as u32).into(),
                    None => clamp_positions(inner),
                }
            }
        }
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        _ => {}
    }
}

/// Turns each escape of half a surrogate pair into U+FFFD, which is as long in UTF-16, so columns stay in step.
fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    let unit_at = |at: usize| u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let mut repaired = Cow::Borrowed(json);
    let mut at = 0;
    while let Some(found) = json.as_bytes().get(at..).and_then(|rest| rest.iter().position(|&byte| byte == b'\\')) {
        at += found;
        at += match (unit_at(at), unit_at(at + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => 12,
            (Some(0xd800..=0xdfff), _) => {
                repaired.to_mut().replace_range(at..at + 6, "\\ufffd");
                6
            }
            _ => 2,
        };
    }
    repaired
}
