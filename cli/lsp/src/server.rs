//! The main loop: messages from the editor, and verdicts from the threads that prove.

use crate::Error;
use crate::document::{Document, Progress, Step};
use crate::mailbox::Mailbox;
use certes_driver::{Engine, Totals};
use crossbeam_channel::{Receiver, Sender, select_biased};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification;
use lsp_types::request::{self, Request as _};
use lsp_types::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

/// Verdicts that come this close together are published as one.
const BATCH: Duration = Duration::from_millis(20);

/// An edit waits so long for the next, which is then elaborated with it.
const BURST: Duration = Duration::from_millis(10);

pub struct Server {
    engine: Engine,
    mailbox: Mailbox,
    /// Whether the editor can be told to ask for inlay hints again.
    refreshes_hints: bool,
    /// By the text of the URI.
    documents: BTreeMap<String, (Uri, Document)>,
    progress: (Sender<Progress>, Receiver<Progress>),
    requests_sent: i32,
}

impl Server {
    pub fn new(engine: &Engine, mailbox: Mailbox, refreshes_hints: bool) -> Self {
        Self {
            engine: engine.clone(),
            mailbox,
            refreshes_hints,
            documents: BTreeMap::new(),
            progress: crossbeam_channel::unbounded(),
            requests_sent: 0,
        }
    }

    pub fn run(mut self) -> Result<(), Error> {
        loop {
            match self.mailbox.next() {
                Some(Message::Request(request)) if request.method == request::Shutdown::METHOD => {
                    return self.shut_down(request);
                }
                Some(Message::Request(request)) => self.request(request),
                Some(Message::Notification(notification)) => self.notification(notification),
                Some(Message::Response(_)) => {}
                None => self.wait()?,
            }
        }
    }

    /// With no message left, catches up with the edits, or else with the verdicts.
    fn wait(&mut self) -> Result<(), Error> {
        let is_stale = self.documents.values().any(|(_, document)| document.is_stale);
        let pause =
            if is_stale { crossbeam_channel::after(BURST) } else { crossbeam_channel::never() };
        select_biased! {
            recv(self.mailbox.arrivals) -> message => {
                self.mailbox.accept(message.map_err(|_| Error::Abandoned)?);
            }
            recv(pause) -> _ => self.check_stale(),
            recv(self.progress.1) -> first => self.record(first.ok()),
        }
        Ok(())
    }

    /// The connection closes at `exit`, which answers to earlier requests may still precede.
    fn shut_down(mut self, request: Request) -> Result<(), Error> {
        self.documents.clear();
        self.mailbox.send(Response::new_ok(request.id, ()));
        while let Some(message) = self.mailbox.next().or_else(|| self.mailbox.arrivals.recv().ok())
        {
            if let Message::Request(late) = message {
                let code = ErrorCode::InvalidRequest as i32;
                self.mailbox.send(Response::new_err(
                    late.id,
                    code,
                    "the server has shut down".into(),
                ));
            }
        }
        Ok(())
    }

    fn check_stale(&mut self) {
        let mut checked = BTreeSet::new();
        for (name, (uri, document)) in self.documents.iter_mut().filter(|(_, it)| it.1.is_stale) {
            document.check(&self.engine, uri, &self.progress.0);
            checked.insert(name.clone());
        }
        self.publish(checked);
    }

    fn record(&mut self, first: Option<Progress>) {
        std::thread::sleep(BATCH);
        let (mut changed, mut finished) = (BTreeSet::new(), Vec::new());
        for Progress { uri, source, step } in first.into_iter().chain(self.progress.1.try_iter()) {
            let Some((_, document)) = self.documents.get_mut(uri.as_str()) else { continue };
            if Arc::ptr_eq(&document.source, &source) && !document.is_stale {
                changed.insert(uri.to_string());
                match step {
                    Step::Marked(mark) => document.add(mark, true),
                    Step::Finished(totals) => {
                        document.finish();
                        finished.push(summary(&uri, document.version, totals));
                    }
                }
            }
        }
        self.publish(changed);
        for message in finished {
            self.notify::<notification::LogMessage>(LogMessageParams {
                typ: MessageType::LOG,
                message,
            });
        }
    }

    fn publish(&mut self, names: BTreeSet<String>) {
        for (uri, document) in names.iter().filter_map(|name| self.documents.get(name)) {
            let (diagnostics, version) = (document.diagnostics(), Some(document.version));
            let parameters = PublishDiagnosticsParams::new(uri.clone(), diagnostics, version);
            self.notify::<notification::PublishDiagnostics>(parameters);
        }
        if self.refreshes_hints && !names.is_empty() {
            self.requests_sent += 1;
            let method = request::InlayHintRefreshRequest::METHOD.into();
            self.mailbox.send(Request::new(self.requests_sent.into(), method, ()));
        }
    }

    fn notification(&mut self, notification: Notification) {
        use notification::*;
        if let Some(opened) = parameters::<DidOpenTextDocument>(&notification) {
            let TextDocumentItem { uri, version, text, .. } = opened.text_document;
            let document = Document::new(&uri, version, text);
            self.documents.insert(uri.to_string(), (uri, document));
        } else if let Some(changed) = parameters::<DidChangeTextDocument>(&notification) {
            if let Some((_, document)) = self.documents.get_mut(changed.text_document.uri.as_str())
            {
                document.edit(changed.text_document.version, changed.content_changes);
            }
        } else if let Some(saved) = parameters::<DidSaveTextDocument>(&notification) {
            // Imports are read from disk.
            for (uri, document) in self.documents.values_mut() {
                document.is_stale |= *uri != saved.text_document.uri && document.may_import();
            }
        } else if let Some(closed) = parameters::<DidCloseTextDocument>(&notification) {
            self.documents.remove(closed.text_document.uri.as_str());
            let parameters =
                PublishDiagnosticsParams::new(closed.text_document.uri, Vec::new(), None);
            self.notify::<PublishDiagnostics>(parameters);
        }
    }

    fn request(&mut self, request: Request) {
        use request::*;
        // An editor asks these by itself after each edit, and asks again.
        let routine =
            [InlayHintRequest::METHOD, CodeActionRequest::METHOD, DocumentSymbolRequest::METHOD];
        let refusal = if self.mailbox.is_cancelled(&request) {
            Some((ErrorCode::RequestCanceled, "the request was cancelled"))
        } else if routine.contains(&&*request.method) && self.mailbox.is_outdated(&request) {
            Some((ErrorCode::ContentModified, "the document has changed"))
        } else {
            None
        };
        if let Some((code, message)) = refusal {
            return self.mailbox.send(Response::new_err(request.id, code as i32, message.into()));
        }
        self.check_stale();
        let response = match request.method.as_str() {
            HoverRequest::METHOD => self
                .answer::<HoverRequest, _>(request, |document, _, asked| {
                    document.hover(asked.text_document_position_params.position)
                }),
            GotoDefinition::METHOD => {
                self.answer::<GotoDefinition, _>(request, |document, uri, asked| {
                    document.definition(uri, asked.text_document_position_params.position)
                })
            }
            Completion::METHOD => self.answer::<Completion, _>(request, |document, _, asked| {
                document.completions(asked.text_document_position.position)
            }),
            DocumentSymbolRequest::METHOD => self
                .answer::<DocumentSymbolRequest, _>(request, |document, _, _| document.outline()),
            InlayHintRequest::METHOD => self
                .answer::<InlayHintRequest, _>(request, |document, _, asked| {
                    document.inlay_hints(asked.range)
                }),
            CodeActionRequest::METHOD => self
                .answer::<CodeActionRequest, _>(request, |document, uri, asked| {
                    document.code_actions(uri, asked.range)
                }),
            other => {
                let message = format!("{other} is not supported");
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, message)
            }
        };
        self.mailbox.send(response);
    }

    /// A question about a document that is not open has no answer.
    fn answer<R: request::Request<Result = Option<T>>, T: serde::Serialize>(
        &mut self,
        Request { id, params, .. }: Request,
        job: impl FnOnce(&mut Document, &Uri, R::Params) -> Option<T>,
    ) -> Response {
        let open = params["textDocument"]["uri"].as_str().and_then(|it| self.documents.get_mut(it));
        match serde_json::from_value(params) {
            Ok(asked) => Response::new_ok(id, open.and_then(|(uri, it)| job(it, uri, asked))),
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }

    fn notify<N: notification::Notification>(&self, parameters: N::Params) {
        self.mailbox.send(Notification::new(N::METHOD.into(), parameters));
    }
}

fn parameters<N: notification::Notification>(notification: &Notification) -> Option<N::Params> {
    let is_wanted = notification.method == N::METHOD;
    is_wanted.then(|| serde_json::from_value(notification.params.clone()).ok())?
}

fn summary(uri: &Uri, version: i32, Totals { searched, recalled, .. }: Totals) -> String {
    format!("{} version {version}: {searched} searched, {recalled} recalled", uri.as_str())
}
