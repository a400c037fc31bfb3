//! The editor's messages, read ahead so that the server can see what is waiting, and with URIs that
//! the protocol's types can hold.

use crate::positions;
use crossbeam_channel::{Receiver, Sender};
use lsp_server::{Connection, Message, Request};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Notification as _};
use serde_json::Value;
use std::collections::{HashMap, VecDeque};

pub struct Mailbox {
    sender: Sender<Message>,
    /// It closes when the editor exits.
    pub arrivals: Receiver<Message>,
    waiting: VecDeque<Message>,
    /// How the editor writes the URIs that had to be mended.
    spellings: HashMap<String, String>,
}

impl Mailbox {
    /// The connection's own channel holds nothing, so a thread empties it into one that does.
    pub fn new(Connection { sender, receiver }: Connection) -> std::io::Result<Self> {
        let (forward, arrivals) = crossbeam_channel::unbounded();
        std::thread::Builder::new()
            .spawn(move || receiver.iter().try_for_each(|it| forward.send(it).ok()))?;
        Ok(Self { sender, arrivals, waiting: VecDeque::new(), spellings: HashMap::new() })
    }

    pub fn accept(&mut self, mut message: Message) {
        let parameters = match &mut message {
            Message::Request(request) => &mut request.params,
            Message::Notification(notification) => &mut notification.params,
            Message::Response(_) => return,
        };
        if let Some(Value::String(uri)) = parameters.pointer_mut("/textDocument/uri")
            && let Some(mended) = positions::mended_uri(uri)
        {
            self.spellings.insert(mended.clone(), std::mem::replace(uri, mended));
        }
        self.waiting.push_back(message);
    }

    /// The oldest message, if one has come.
    pub fn next(&mut self) -> Option<Message> {
        while let Ok(message) = self.arrivals.try_recv() {
            self.accept(message);
        }
        self.waiting.pop_front()
    }

    pub fn is_cancelled(&self, request: &Request) -> bool {
        let id = serde_json::to_value(&request.id).unwrap_or_default();
        self.is_waiting(Cancel::METHOD, |parameters| parameters["id"] == id)
    }

    /// Whether the request's document has been edited since.
    pub fn is_outdated(&self, request: &Request) -> bool {
        let uri = &request.params["textDocument"]["uri"];
        self.is_waiting(DidChangeTextDocument::METHOD, |it| it["textDocument"]["uri"] == *uri)
    }

    fn is_waiting(&self, method: &str, test: impl Fn(&Value) -> bool) -> bool {
        self.waiting.iter().any(|message| {
            matches!(message, Message::Notification(it) if it.method == method && test(&it.params))
        })
    }

    /// If the editor has gone, the next read says so.
    pub fn send(&self, message: impl Into<Message>) {
        let mut message = message.into();
        if !self.spellings.is_empty()
            && let Ok(mut value) = serde_json::to_value(&message)
        {
            self.respell(&mut value);
            message = serde_json::from_value(value).unwrap_or(message);
        }
        let _ = self.sender.send(message);
    }

    /// A URI stands under the key `uri`, or is itself a key.
    fn respell(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.respell(item)),
            Value::Object(fields) => {
                for (key, mut field) in std::mem::take(fields) {
                    match field.as_str().and_then(|text| self.spellings.get(text)) {
                        Some(spelling) if key == "uri" => field = spelling.as_str().into(),
                        _ => self.respell(&mut field),
                    }
                    fields.insert(self.spellings.get(&key).cloned().unwrap_or(key), field);
                }
            }
            _ => {}
        }
    }
}
