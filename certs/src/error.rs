//! Why a certificate is rejected, and where.

use crate::VERSION;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NotACertificate,
    Version(u32),
    Damaged,
    Malformed,
    /// A reference to a thing of this kind, with this number, that no earlier record made.
    Undefined(&'static str, u32),
    RepeatedBinding,
    /// The limit that this flag raises.
    Limit(&'static str),
    NotProved,
    Kernel(certes_kernel::Error),
}

/// A fault, with as much of its place as is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub fault: Fault,
    /// The record at fault, such as `step 12 (resolve)`.
    pub place: Option<String>,
    /// The first result from that record on, whose proof it is part of.
    pub result: Option<String>,
}

impl From<certes_kernel::Error> for Fault {
    fn from(error: certes_kernel::Error) -> Self {
        match error {
            certes_kernel::Error::OutOfFuel => Self::Limit("--max-work"),
            _ => Self::Kernel(error),
        }
    }
}

impl Fault {
    /// The kernel has one error for want of fuel and for want of room.
    pub(crate) fn in_theory(self, theory: &certes_kernel::Theory) -> Self {
        if theory.room() == 0 { Self::Limit("--max-memory") } else { self }
    }
}

impl From<Fault> for Rejection {
    fn from(fault: Fault) -> Self {
        Self { fault, place: None, result: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotACertificate => write!(out, "this is not a Certes certificate"),
            Self::Version(version) if *version > VERSION => write!(
                out,
                "format version {version} is newer than this checker, which reads version \
                 {VERSION}: use a newer checker"
            ),
            Self::Version(version) => write!(out, "there is no format version {version}"),
            Self::Damaged => write!(out, "the file is damaged or cut off: its hash does not match"),
            Self::Malformed => write!(out, "the bytes do not follow the format"),
            Self::Undefined(kind, id) => {
                write!(out, "it refers to {kind} {id}, which no earlier record makes")
            }
            Self::RepeatedBinding => write!(out, "it binds one variable twice"),
            Self::Limit(flag) => write!(out, "it is over the limit that {flag} raises"),
            Self::NotProved => write!(out, "its theorem does not bear out its verdict"),
            Self::Kernel(error) => error.fmt(out),
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(result) = &self.result {
            write!(out, "in {}, ", quoted(result))?;
        }
        if let Some(place) = &self.place {
            write!(out, "{place}: ")?;
        }
        self.fault.fmt(out)
    }
}

impl std::error::Error for Fault {}
impl std::error::Error for Rejection {}

pub(crate) fn ensure(condition: bool, fault: Fault) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(fault) }
}

/// A name from the file, made safe for a terminal.
pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.chars().take(200).flat_map(char::escape_default).collect::<String>())
}
