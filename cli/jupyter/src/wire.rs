//! Jupyter's messages as frames: routing, a signature, and four JSON objects.

use bytes::Bytes;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use std::time::SystemTime;
use zeromq::ZmqMessage;

pub const PROTOCOL_VERSION: &str = "5.3";
const DELIMITER: &[u8] = b"<IDS|MSG>";

/// A message whose signature is right.
#[derive(Clone)]
pub struct Request {
    route: Vec<Bytes>,
    header: Value,
    pub metadata: Value,
    pub content: Value,
}

impl Request {
    pub fn kind(&self) -> &str {
        self.header["msg_type"].as_str().unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct Wire {
    /// Empty if Jupyter has turned signing off.
    key: String,
    session: String,
}

impl Wire {
    pub fn new(key: String) -> Self {
        Self { key, session: identifier() }
    }

    /// None for a message that is malformed or not signed with the key.
    pub fn decode(&self, message: ZmqMessage) -> Option<Request> {
        let frames = message.into_vec();
        let (route, rest) = frames.split_at(frames.iter().position(|frame| frame == DELIMITER)?);
        let (signature, parts) = (rest.get(1)?, rest.get(2..6)?);
        if let Some(digest) = self.digest(parts) {
            digest.verify_slice(&hex::decode(signature).ok()?).ok()?;
        }
        let part = |index: usize| serde_json::from_slice(&parts[index]).ok();
        Some(Request {
            route: route.into(),
            header: part(0)?,
            metadata: part(2)?,
            content: part(3)?,
        })
    }

    pub fn reply(&self, request: &Request, content: Value) -> ZmqMessage {
        self.encode(&request.route, &request.kind().replace("_request", "_reply"), request, content)
    }

    /// For the channel that every client hears.
    pub fn broadcast(&self, kind: &str, cause: &Request, content: Value) -> ZmqMessage {
        self.encode(&[Bytes::from(kind.to_owned())], kind, cause, content)
    }

    fn encode(&self, route: &[Bytes], kind: &str, cause: &Request, content: Value) -> ZmqMessage {
        let header = json!({
            "msg_id": identifier(),
            "session": self.session,
            "username": "certes",
            "date": humantime::format_rfc3339_micros(SystemTime::now()).to_string(),
            "msg_type": kind,
            "version": PROTOCOL_VERSION,
        });
        let parts = [&header, &cause.header, &json!({}), &content].map(|it| it.to_string().into());
        let signature =
            self.digest(&parts).map(|digest| hex::encode(digest.finalize().into_bytes()));
        let mut message = ZmqMessage::from(DELIMITER.to_vec());
        route.iter().rev().for_each(|frame| message.push_front(frame.clone()));
        message.push_back(signature.unwrap_or_default().into());
        parts.into_iter().for_each(|part| message.push_back(part));
        message
    }

    fn digest(&self, parts: &[Bytes]) -> Option<Hmac<Sha256>> {
        if self.key.is_empty() {
            return None;
        }
        let mut digest =
            Hmac::new_from_slice(self.key.as_bytes()).expect("any length of key will do");
        parts.iter().for_each(|part| digest.update(part));
        Some(digest)
    }
}

pub fn identifier() -> String {
    format!("{:032x}", fastrand::u128(..))
}
