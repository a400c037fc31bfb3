//! What client and server say to each other. `openapi.json` describes the same for other programs.

use base64::prelude::{BASE64_STANDARD, Engine};
use certes_certs::Hash;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

/// A problem and the time allowed for it, written `HASH-MILLISECONDS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct GoalId {
    pub(crate) problem: Hash,
    milliseconds: u32,
}

impl GoalId {
    pub fn new(problem: &[u8], timeout: Duration) -> Self {
        let milliseconds = (timeout.as_secs_f64() * 1e3).round().max(1.0) as u32;
        Self { problem: blake3::hash(problem), milliseconds }
    }

    pub(crate) fn timeout(self) -> Duration {
        Duration::from_millis(self.milliseconds.into())
    }
}

impl fmt::Display for GoalId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}-{}", self.problem, self.milliseconds)
    }
}

impl FromStr for GoalId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(problem, milliseconds): (&str, &str)| {
            Some(Self { problem: problem.parse().ok()?, milliseconds: milliseconds.parse().ok()? })
        };
        text.split_once('-')
            .and_then(parse)
            .ok_or("a goal's id is the one that its submission gave")
    }
}

/// It becomes part of a path, a URL and a NATS subject, so it has few characters to choose from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct WorkspaceName(String);

impl fmt::Display for WorkspaceName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl FromStr for WorkspaceName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_allowed = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        if (1..=64).contains(&text.len()) && text.bytes().all(is_allowed) {
            return Ok(Self(text.into()));
        }
        Err("a workspace's name is 1 to 64 lower-case letters, digits, `-` or `_`")
    }
}

macro_rules! serialized_as_text {
    ($($type:ty),*) => {$(
        impl TryFrom<String> for $type {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }
    )*};
}

serialized_as_text!(GoalId, WorkspaceName);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub id: GoalId,
    #[serde(flatten)]
    pub state: State,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "lowercase")]
pub enum State {
    /// In the queue, or with a worker.
    Pending,
    Done(Box<Answer>),
    /// Never submitted, cancelled or expired.
    Gone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Refuted,
    Found,
    None,
    Bounded,
    #[default]
    Unknown,
    Error,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Found => "found",
            Self::None => "none",
            Self::Bounded => "bounded",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }
}

/// What a worker says of a goal. A client believes `proof` once it has checked it, and no more.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub verdict: Verdict,
    pub message: Option<String>,
    pub statement: Option<String>,
    /// The hash of a self-contained certificate.
    pub certificate: Option<String>,
    pub proof: Option<Proof>,
    pub notes: Vec<String>,
    pub lemmas: Vec<String>,
    /// Lines, each with its depth.
    pub trace: Vec<(usize, String)>,
    /// How long the search took.
    pub seconds: f64,
    /// In seconds since 1970.
    pub finished: u64,
}

impl Answer {
    pub(crate) fn failure(verdict: Verdict, message: impl Into<String>) -> Self {
        Self { verdict, message: Some(message.into()), ..Self::default() }
    }
}

/// Kernel steps that refer to the definitions and theorems of the problem. In JSON it is Base64.
#[derive(Clone, Debug)]
pub struct Proof(pub Vec<u8>);

impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Proof {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        BASE64_STANDARD.decode(text).map(Self).map_err(serde::de::Error::custom)
    }
}

/// One phrase of a workspace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// Where the server has tokens, it puts the token's user here.
    #[serde(default)]
    pub author: String,
    pub text: String,
}

/// A run of a workspace's entries, from the position that was asked for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entries {
    pub entries: Vec<Entry>,
}

/// What a client needs to know of a server before it sends anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct About {
    pub version: String,
    pub user: Option<String>,
    pub max_body_bytes: usize,
    pub max_seconds: f64,
}

/// The body of every answer that is not a success.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Complaint {
    /// A word for programs, such as `busy`.
    pub error: String,
    pub message: String,
}

pub(crate) fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("the protocol's types have no map with keys that are not text")
}

/// Seconds since 1970.
pub(crate) fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}
