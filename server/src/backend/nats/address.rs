//! The servers and the credentials in the value of `--nats`. No message repeats that value, which
//! may hold a password.

use crate::backend::{BackendError, Result};
use async_nats::ServerAddr;
use percent_encoding::percent_decode_str;

#[derive(Debug)]
pub(super) struct Address {
    pub servers: Vec<ServerAddr>,
    /// A user with a password, or a token alone.
    pub credentials: Option<(String, Option<String>)>,
}

pub(super) fn parse(list: &str) -> Result<Address> {
    let mut address = Address { servers: Vec::new(), credentials: None };
    for url in urls(list) {
        let (scheme, rest) = split_scheme(url.trim());
        let (secret, place) =
            rest.rsplit_once('@').map_or((None, rest), |(secret, place)| (Some(secret), place));
        address.servers.push(format!("{scheme}{place}").parse().map_err(|_| {
            BackendError("the address of NATS is not a URL such as nats://127.0.0.1:4222".into())
        })?);
        let Some(secret) = secret else { continue };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let credentials = match secret.split_once(':') {
            Some((user, password)) => (decode(user), Some(decode(password))),
            None => (decode(secret), None),
        };
        if *address.credentials.get_or_insert_with(|| credentials.clone()) != credentials {
            return Err(BackendError(
                "the servers of one NATS must have the same credentials".into(),
            ));
        }
    }
    Ok(address)
}

fn split_scheme(url: &str) -> (&str, &str) {
    let scheme =
        ["nats://", "tls://", "ws://", "wss://"].into_iter().find(|it| url.starts_with(it));
    url.split_at(scheme.map_or(0, str::len))
}

/// A comma belongs to a password if an `@` follows it before the next URL does.
fn urls(list: &str) -> Vec<String> {
    let (mut urls, mut is_open): (Vec<String>, _) = (Vec::new(), false);
    for piece in list.rsplit(',') {
        match urls.last_mut() {
            Some(later) if is_open => later.insert_str(0, &format!("{piece},")),
            _ => urls.push(piece.into()),
        }
        is_open = urls
            .last()
            .is_some_and(|url| url.contains('@') && split_scheme(url.trim()).0.is_empty());
    }
    urls.reverse();
    urls
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_password_may_hold_anything_and_servers_may_be_many() {
        for (text, hosts, user, password) in [
            ("nats://ada:p%40ss%2F%25@a:1", "a", "ada", Some("p@ss/%")),
            ("nats://ada:p@,s/#:?@a:1,b, tls://c:3", "abc", "ada", Some("p@,s/#:?")),
            ("nats://t%3Ak@a,nats://t%3Ak@b", "ab", "t:k", None),
        ] {
            let address = parse(text).unwrap();
            assert_eq!(String::from_iter(address.servers.iter().map(|it| it.host())), hosts);
            assert_eq!(address.credentials, Some((user.into(), password.map(Into::into))));
        }
        let refusal = parse("nats://ada:one@a,nats://ada:two@b").unwrap_err().0;
        assert!(refusal.contains("same credentials") && !refusal.contains("two"));
    }
}
