//! A workspace's entries, as a server keeps them.

use super::{Client, ClientError, REQUEST_TIMEOUT};
use crate::protocol::{self, Entries, WorkspaceName, to_json};
use certes_driver::workspace::{Entry, Journal, JournalError, Workspace};
use certes_driver::{Control, Engine};
use std::sync::Arc;
use std::time::{Duration, Instant};
use ureq::http::Method;

const WATCH: Duration = Duration::from_secs(20);
const RETRY_DELAY: Duration = Duration::from_millis(250);
/// How long a phrase waits for a server that is restarting.
const PATIENCE: Duration = Duration::from_secs(10);

struct RemoteJournal {
    client: Client,
    name: WorkspaceName,
    author: String,
}

impl Client {
    /// The workspace need not exist yet. `author` counts only where the server has no tokens.
    pub fn attach(
        &self,
        engine: &Engine,
        name: WorkspaceName,
        author: &str,
    ) -> Result<Workspace, ClientError> {
        let journal = RemoteJournal { client: self.clone(), name, author: author.into() };
        journal.page(0, Duration::ZERO)?;
        Ok(Workspace::new(engine, Arc::new(journal)))
    }
}

impl RemoteJournal {
    fn page(&self, from: usize, wait: Duration) -> Result<Vec<protocol::Entry>, ClientError> {
        let path =
            format!("/v1/workspaces/{}/entries?from={from}&wait={}", self.name, wait.as_secs());
        let page = self.client.connection.json(Method::GET, &path, &[], wait + REQUEST_TIMEOUT);
        page.map(|Entries { entries }| entries)
    }
}

impl Journal for RemoteJournal {
    fn entries(&self, from: usize, control: &Control) -> Result<Vec<Entry>, JournalError> {
        let page = patiently(control, || self.page(from, Duration::ZERO));
        let page =
            page.map_err(|error| JournalError { action: "read", cause: error.to_string() })?;
        Ok(page
            .into_iter()
            .map(|protocol::Entry { author, text }| Entry { author, text })
            .collect())
    }

    fn awaits(&self, position: usize) -> bool {
        let has_landed = self.page(position, WATCH).is_ok_and(|page| !page.is_empty());
        if !has_landed {
            std::thread::sleep(RETRY_DELAY);
        }
        has_landed
    }

    fn append(&self, position: usize, text: &str, control: &Control) -> Result<bool, JournalError> {
        let path = format!("/v1/workspaces/{}/entries/{position}", self.name);
        let entry = to_json(&protocol::Entry { author: self.author.clone(), text: text.into() });
        let put = || self.client.connection.call(Method::PUT, &path, &entry, REQUEST_TIMEOUT);
        match patiently(control, put) {
            Ok(_) => Ok(true),
            // With no entry in its place, the server has lost earlier ones, and no retry would help.
            Err(error) if error.has_status(409) && !self.entries(position, control)?.is_empty() => {
                Ok(false)
            }
            Err(error) => Err(JournalError { action: "added to", cause: error.to_string() }),
        }
    }
}

fn patiently<T>(
    control: &Control,
    request: impl Fn() -> Result<T, ClientError>,
) -> Result<T, ClientError> {
    let start = Instant::now();
    let may_wait = || start.elapsed() < PATIENCE && !control.is_interrupted();
    loop {
        match request() {
            Err(error) if error.is_passing() && may_wait() => std::thread::sleep(RETRY_DELAY),
            result => return result,
        }
    }
}
