//! `--remote` and `--workspace`: the server that an interface works with.

use anyhow::Context;
use certes_driver::workspace::Workspace;
use certes_driver::{Engine, Settings};
use certes_server::Client;
use clap::ValueHint;
use std::sync::Arc;

/// Not an option, since other users of a machine can see a command line.
const TOKEN_VARIABLE: &str = "CERTES_TOKEN";

#[derive(clap::Args)]
pub struct Remote {
    /// Have this `certes serve` search, and check its proofs here; a token goes in CERTES_TOKEN
    #[arg(long, value_name = "URL", value_hint = ValueHint::Url, env = "CERTES_REMOTE")]
    remote: Option<String>,
}

impl Remote {
    pub fn is_given(&self) -> bool {
        self.remote.as_ref().is_some_and(|url| !url.is_empty())
    }

    /// The engine, and the workspace of that name if there is a name.
    pub fn start(
        &self,
        settings: Settings,
        workspace: Option<&str>,
    ) -> anyhow::Result<(Engine, Option<Workspace>)> {
        let name = workspace.map(str::parse).transpose().map_err(anyhow::Error::msg)?;
        // An empty URL overrides the environment's.
        let Some(url) = self.remote.as_ref().filter(|url| !url.is_empty()) else {
            anyhow::ensure!(name.is_none(), "a workspace is kept by a server; give --remote URL");
            return Ok((Engine::new(settings), None));
        };
        let client = connect(url)?;
        let engine = Engine::with_prover(settings, Arc::new(client.clone()));
        let author = std::env::var("USER").unwrap_or_else(|_| "someone".into());
        let workspace = name.map(|name| client.attach(&engine, name, &author)).transpose();
        Ok((engine, workspace.context("cannot attach to the workspace")?))
    }
}

fn connect(url: &str) -> anyhow::Result<Client> {
    let token = std::env::var(TOKEN_VARIABLE).unwrap_or_default();
    match Client::connect(url, Some(token.trim()).filter(|token| !token.is_empty())) {
        Err(error) if error.has_status(401) => anyhow::bail!("{error}; set {TOKEN_VARIABLE}"),
        connected => Ok(connected?),
    }
}
