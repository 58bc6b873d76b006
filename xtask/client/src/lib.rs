//! The least of an editor: one server process, spoken to over its standard streams.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    process: Child,
    input: Option<ChildStdin>,
    inbox: Receiver<Value>,
    /// What has arrived and was not yet waited for. The server's requests are among it, already answered.
    pub backlog: Vec<Value>,
    /// The answer to each item of `workspace/configuration`.
    pub settings: Value,
    last_id: u64,
}

pub fn uri(path: &Path) -> String {
    url::Url::from_file_path(path).map(String::from).unwrap_or_default()
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let header = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let length = header.filter_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok()).max()?;
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Client {
    pub fn spawn(binary: &Path) -> io::Result<Client> {
        Client::start(&mut Command::new(binary))
    }

    pub fn start(server: &mut Command) -> io::Result<Client> {
        let mut process = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut output = BufReader::new(process.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let (sender, inbox) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).all(|message| sender.send(message).is_ok())
        });
        Ok(Client {
            input: process.stdin.take(),
            process,
            inbox,
            backlog: Vec::new(),
            settings: Value::Null,
            last_id: 0,
        })
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> io::Result<Value> {
        let reply =
            self.request("initialize", json!({"processId": std::process::id(), "capabilities": capabilities}))?;
        self.notify("initialized", json!({}))?;
        Ok(reply["result"]["capabilities"].clone())
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.input.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(bytes)
    }

    pub fn send_body(&mut self, body: &str) -> io::Result<()> {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
    }

    pub fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.send_body(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
    }

    /// Sends a request and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> io::Result<u64> {
        self.last_id += 1;
        self.send_body(&json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}).to_string())?;
        Ok(self.last_id)
    }

    pub fn reply(&mut self, id: u64) -> io::Result<Value> {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    /// Gives the whole reply, with its `result` or `error`.
    pub fn request(&mut self, method: &str, params: Value) -> io::Result<Value> {
        let id = self.ask(method, params)?;
        self.reply(id)
    }

    /// Takes the oldest message that is wanted.
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> io::Result<Value> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(index) = self.backlog.iter().position(&is_wanted) {
                return Ok(self.backlog.remove(index));
            }
            let message = self.inbox.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let message = message
                .map_err(|error| io::Error::other(format!("{error}; the server had sent {:?}", self.backlog)))?;
            if let (Some(id), Some(_)) = (message.get("id"), message.get("method")) {
                let items = message["params"]["items"].as_array();
                let result = items.map(|items| vec![&self.settings; items.len()]);
                self.send_body(&json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string())?;
            }
            self.backlog.push(message);
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) -> io::Result<()> {
        let language = if uri.ends_with(".json") || uri.ends_with(".yaml") { "data" } else { "cue" };
        let document = json!({"uri": uri, "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))
    }

    pub fn change(&mut self, uri: &str, version: i32, changes: Value) -> io::Result<()> {
        let document = json!({"uri": uri, "version": version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}))
    }

    pub fn pull(&mut self, uri: &str) -> io::Result<Vec<Value>> {
        let reply = self.request("textDocument/diagnostic", json!({"textDocument": {"uri": uri}}))?;
        reply["result"]["items"].as_array().cloned().ok_or_else(|| io::Error::other(reply.to_string()))
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn exit_code(&mut self) -> io::Result<Option<i32>> {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            if let Some(status) = self.process.try_wait()? {
                return Ok(status.code());
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Err(io::ErrorKind::TimedOut.into())
    }

    pub fn process_id(&self) -> u32 {
        self.process.id()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
