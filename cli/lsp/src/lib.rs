//! The language server. An edit is elaborated at once, for errors and navigation; its goals are
//! then proved on another thread, which the next edit interrupts.
#![forbid(unsafe_code)]

mod document;
mod mailbox;
mod marks;
mod navigation;
mod positions;
mod server;

use certes_driver::Engine;
use lsp_server::{Connection, ProtocolError};
use lsp_types::*;
use serde_json::json;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the editor does not follow the protocol: {0}")]
    Protocol(ProtocolError),
    #[error("the editor left without asking the server to shut down")]
    Abandoned,
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<ProtocolError> for Error {
    fn from(error: ProtocolError) -> Self {
        if error.channel_is_disconnected() { Self::Abandoned } else { Self::Protocol(error) }
    }
}

/// Serves one editor on standard input and output. Call it on a thread from
/// [`certes_driver::spawn`].
pub fn run(engine: &Engine) -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    let information = json!({ "name": "certes", "version": env!("CARGO_PKG_VERSION") });
    let reply = json!({ "capabilities": capabilities(), "serverInfo": information });
    connection.initialize_finish(id, reply)?;
    let refreshes_hints =
        parameters["capabilities"]["workspace"]["inlayHint"]["refreshSupport"] == true;
    server::Server::new(engine, mailbox::Mailbox::new(connection)?, refreshes_hints).run()?;
    Ok(threads.join()?)
}

fn capabilities() -> ServerCapabilities {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let trigger_characters = Some([".", "@", "#"].map(String::from).into());
    ServerCapabilities {
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
        document_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}
