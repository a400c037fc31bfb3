//! Who is calling, and what they may do.

use super::{Refusal, Shared};
use crate::StartError;
use crate::client::is_loopback;
use crate::protocol::WorkspaceName;
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, HOST, HeaderName, ORIGIN};
use axum::http::uri::Authority;
use axum::middleware::Next;
use axum::response::Response;
use certes_certs::Hash;
use std::str::FromStr;
use std::sync::Arc;

const MIN_TOKEN_LENGTH: usize = 16;

/// A line for each token: `USER TOKEN RIGHT...`, where a right is `read:NAME` or `write:NAME`, and
/// `*` names every workspace. Any token may prove goals.
pub struct Tokens(Vec<(Hash, Arc<Account>)>);

struct Account {
    user: String,
    /// None is every workspace.
    rights: Vec<(Right, Option<WorkspaceName>)>,
}

/// Whoever may write may read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Right {
    Read,
    Write,
}

impl FromStr for Tokens {
    type Err = StartError;

    fn from_str(text: &str) -> Result<Self, StartError> {
        let mut tokens = Self(Vec::new());
        for (line, content) in (1..).zip(text.lines().map(str::trim)) {
            if !content.is_empty() && !content.starts_with('#') {
                tokens.add(content).map_err(|cause| StartError::Tokens { line, cause })?;
            }
        }
        if tokens.0.is_empty() {
            let cause = "there is no token; write a line `USER TOKEN RIGHT...` for each";
            return Err(StartError::Tokens { line: 1, cause });
        }
        Ok(tokens)
    }
}

impl Tokens {
    /// No error quotes the line, which holds a secret.
    fn add(&mut self, line: &str) -> Result<(), &'static str> {
        let mut words = line.split_whitespace();
        let (user, token) = words.next().zip(words.next()).ok_or("write `USER TOKEN RIGHT...`")?;
        if token.len() < MIN_TOKEN_LENGTH || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err("a token is 16 or more ASCII characters; try `openssl rand -hex 24`");
        } else if self.account(token).is_some() {
            return Err("an earlier line has the same token");
        }
        let account =
            Account { user: user.into(), rights: words.map(right).collect::<Result<_, _>>()? };
        self.0.push((blake3::hash(token.as_bytes()), account.into()));
        Ok(())
    }

    /// Comparing hashes takes the same time however much of a token is right.
    fn account(&self, token: &str) -> Option<&Arc<Account>> {
        let presented = blake3::hash(token.as_bytes());
        self.0.iter().find(|(hash, _)| *hash == presented).map(|(_, account)| account)
    }
}

fn right(word: &str) -> Result<(Right, Option<WorkspaceName>), &'static str> {
    let (right, name) = match word.split_once(':') {
        Some(("read", name)) => (Right::Read, name),
        Some(("write", name)) => (Right::Write, name),
        _ => return Err("a right is `read:NAME` or `write:NAME`, with `*` for every workspace"),
    };
    Ok((right, (name != "*").then(|| name.parse()).transpose()?))
}

/// It has no account where the server has no tokens.
#[derive(Clone)]
pub(super) struct Caller(Option<Arc<Account>>);

impl Caller {
    pub fn user(&self) -> Option<&str> {
        self.0.as_ref().map(|account| account.user.as_str())
    }

    pub fn require(&self, needed: Right, workspace: &WorkspaceName) -> Result<(), Refusal> {
        let covers = |(right, name): &(Right, Option<WorkspaceName>)| {
            *right >= needed && name.as_ref().is_none_or(|name| name == workspace)
        };
        if self.0.as_ref().is_none_or(|account| account.rights.iter().any(covers)) {
            return Ok(());
        }
        let action = if needed == Right::Read { "read" } else { "write to" };
        Err(Refusal::Forbidden { action, workspace: workspace.clone() })
    }
}

pub(super) async fn guard(
    State(service): Shared,
    mut request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    let caller = match &service.tokens {
        Some(tokens) => {
            let account = bearer(&request).and_then(|token| tokens.account(token));
            Caller(Some(account.ok_or(Refusal::Unauthorized)?.clone()))
        }
        None if is_from_a_page(&request) => return Err(Refusal::Foreign),
        None => Caller(None),
    };
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

fn header(request: &Request, name: HeaderName) -> Option<&str> {
    request.headers().get(name)?.to_str().ok()
}

fn bearer(request: &Request) -> Option<&str> {
    let (scheme, token) = header(request, AUTHORIZATION)?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
}

/// A web page can make a browser call a loopback address, under its own origin or its own name.
fn is_from_a_page(request: &Request) -> bool {
    let host = header(request, HOST).and_then(|host| host.parse::<Authority>().ok());
    request.headers().contains_key(ORIGIN) || !host.is_some_and(|host| is_loopback(host.host()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faulty_file_is_refused_by_line_without_its_secrets() {
        for (text, expected) in [
            ("# nobody", "line 1: there is no token"),
            ("\nada", "line 2: write `USER TOKEN"),
            ("ada secret", "line 1: a token is 16 or more"),
            ("ada secret-0123456789 admin", "line 1: a right is"),
            ("ada secret-0123456789 read:../x", "line 1: a workspace's name"),
            ("ada secret-0123456789\nbob secret-0123456789", "line 2: an earlier line"),
        ] {
            let message = text.parse::<Tokens>().err().unwrap().to_string();
            assert!(message.starts_with(expected) && !message.contains("secret"), "{message}");
        }
    }
}
