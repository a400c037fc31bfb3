//! Requests of the shell channel, one at a time: running cells, completion and inspection.

use crate::display;
use crate::feed::Feed;
use crate::notebook::Notebook;
use crate::sockets::Outgoing;
use crate::wire::{PROTOCOL_VERSION, Request, Wire};
use certes_driver::command::{Command, Commands, Toplevel};
use certes_driver::questions::{Question, Questions};
use certes_driver::render::{Format, escape_lines};
use certes_driver::workspace::{Update, Workspace};
use certes_driver::{Control, Engine, Event, Session, Verdict, complete};
use certes_frontend::iml::{self, Source};
use serde_json::{Value, json};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};
use tokio::sync::mpsc::UnboundedSender;

pub struct Shell {
    out: Out,
    notebook: Notebook,
    /// It takes the place of the notebook: a cell that is run again adds its phrases again.
    workspace: Option<Workspace>,
    feed: Option<Feed>,
    commands: Commands,
    questions: Questions,
    /// That of the cell being run, for an interrupt.
    running: Arc<Mutex<Control>>,
    count: u64,
}

#[derive(Clone)]
pub struct Out {
    wire: Wire,
    sender: UnboundedSender<Outgoing>,
}

impl Out {
    pub fn broadcast(&self, kind: &str, cause: &Request, content: Value) {
        let _ = self.sender.send(Outgoing::Broadcast(self.wire.broadcast(kind, cause, content)));
    }

    fn reply(&self, request: &Request, job: impl FnOnce() -> Value) {
        self.broadcast("status", request, json!({ "execution_state": "busy" }));
        let _ = self.sender.send(Outgoing::Reply(self.wire.reply(request, job())));
        self.broadcast("status", request, json!({ "execution_state": "idle" }));
    }
}

pub fn kernel_information() -> Value {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": PROTOCOL_VERSION,
        "implementation": "certes",
        "implementation_version": version,
        "banner": format!("Certes {version}. #help lists the commands."),
        "language_info": {
            "name": "iml",
            "version": version,
            "file_extension": ".iml",
            "mimetype": "text/x-ocaml",
            "codemirror_mode": "ocaml",
            "pygments_lexer": "ocaml",
        },
    })
}

fn current(workspace: Option<&Workspace>, notebook: &mut Notebook) -> Session {
    match workspace {
        Some(workspace) => workspace.snapshot().session().checkpoint(),
        None => notebook.session().checkpoint(),
    }
}

pub fn failure(name: &str, message: &str) -> Value {
    json!({ "status": "error", "ename": name, "evalue": message, "traceback": [message] })
}

fn completeness(code: &str) -> &'static str {
    let phrases = iml::parse(&Source::new("", code));
    let is_wrong = |phrase: &iml::Phrase| phrase.is_malformed() && !phrase.is_unfinished();
    if Command::parse(code).is_some() || Question::parse(code).is_some() {
        "complete"
    } else if phrases.iter().any(is_wrong) {
        "invalid"
    } else if phrases.last().is_some_and(iml::Phrase::is_unfinished) {
        "incomplete"
    } else {
        "complete"
    }
}

impl Shell {
    pub fn new(
        engine: &Engine,
        workspace: Option<Workspace>,
        wire: Wire,
        sender: UnboundedSender<Outgoing>,
        running: Arc<Mutex<Control>>,
    ) -> Self {
        let (out, notebook) = (Out { wire, sender }, Notebook::new(engine));
        Self {
            out,
            notebook,
            workspace,
            feed: None,
            commands: Commands::default(),
            questions: Questions::default(),
            running,
            count: 0,
        }
    }

    pub fn serve(mut self, queue: &Receiver<Request>) {
        let out = self.out.clone();
        for request in queue {
            let mut abandoned = Vec::new();
            out.reply(&request, || {
                let reply = self.answer(&request);
                // Cells that wait behind one that failed are not run.
                let is_cell = request.kind() == "execute_request";
                if is_cell
                    && reply["status"] == "error"
                    && request.content["stop_on_error"] != false
                {
                    abandoned.extend(queue.try_iter());
                }
                reply
            });
            for request in abandoned {
                out.reply(&request, || match request.kind() {
                    "execute_request" => json!({ "status": "aborted" }),
                    _ => self.answer(&request),
                });
            }
            if request.kind() == "shutdown_request" {
                return;
            }
        }
    }

    fn answer(&mut self, request: &Request) -> Value {
        let code = request.content["code"].as_str().unwrap_or_default();
        // The protocol counts characters.
        let characters = request.content["cursor_pos"].as_u64().unwrap_or_default() as usize;
        let cursor = code.char_indices().nth(characters).map_or(code.len(), |(offset, _)| offset);
        match request.kind() {
            "kernel_info_request" => kernel_information(),
            "execute_request" => self.execute(request, code),
            "complete_request" => self.complete(&code[..cursor]),
            "inspect_request" => {
                let found = self.session().describe(&code[complete::name_at(code, cursor)]);
                let data = found.as_ref().map_or(json!({}), |text| json!({ "text/plain": text }));
                json!({ "status": "ok", "found": found.is_some(), "data": data, "metadata": {} })
            }
            "is_complete_request" => json!({ "status": completeness(code), "indent": "" }),
            "comm_info_request" => json!({ "status": "ok", "comms": {} }),
            "history_request" => json!({ "status": "ok", "history": [] }),
            "shutdown_request" => {
                json!({ "status": "ok", "restart": request.content["restart"] == true })
            }
            _ => failure("Unsupported", "this kernel does not serve that request"),
        }
    }

    fn session(&mut self) -> Session {
        current(self.workspace.as_ref(), &mut self.notebook)
    }

    fn complete(&mut self, before: &str) -> Value {
        let (start, found) = complete::complete(before, true, |it| self.session().names(it));
        json!({
            "status": "ok",
            "matches": found.iter().map(|it| it.label.as_str()).collect::<Value>(),
            "cursor_start": before[..start].chars().count(),
            "cursor_end": before.chars().count(),
            "metadata": {},
        })
    }

    fn execute(&mut self, request: &Request, code: &str) -> Value {
        let control = Control::default();
        self.running.lock().iter_mut().for_each(|running| **running = control.clone());
        if request.content["silent"] != true {
            self.count += u64::from(request.content["store_history"] != false);
            let input = json!({ "code": code, "execution_count": self.count });
            self.out.broadcast("execute_input", request, input);
        }
        let deleted = request.metadata["deletedCells"].as_array().into_iter().flatten();
        deleted.filter_map(Value::as_str).for_each(|id| self.notebook.remove(id));
        let mut reply = match self.run(request, code, &control) {
            Ok(()) => {
                let asked = request.content["user_expressions"].as_object().into_iter().flatten();
                let evaluate = |(name, text): (&String, &Value)| {
                    (name.clone(), self.evaluate(text.as_str().unwrap_or_default(), &control))
                };
                json!({ "status": "ok", "user_expressions": Value::Object(asked.map(evaluate).collect()) })
            }
            Err(failure) => failure,
        };
        if let Some(workspace) =
            self.workspace.as_ref().filter(|_| request.content["silent"] != true)
        {
            match &self.feed {
                Some(feed) => feed.move_under(request),
                None => self.feed = Some(Feed::start(workspace, &self.out, request)),
            }
        }
        reply["execution_count"] = self.count.into();
        reply
    }

    /// The value of one of a request's `user_expressions`, which changes nothing.
    fn evaluate(&mut self, expression: &str, control: &Control) -> Value {
        let mut outcome = None;
        let mut report = |event| match event {
            Event::Value(value) => {
                let data = json!({ "text/plain": value.text });
                outcome.get_or_insert(json!({ "status": "ok", "data": data, "metadata": {} }));
            }
            Event::Answer(answer) => {
                outcome =
                    answer.error.map(|error| failure("Error", &error.message)).or(outcome.take());
            }
            _ => {}
        };
        let source = Source::new("<expression>", format!("eval ({expression}\n)"));
        self.session().read(&source, control, &mut report);
        outcome.unwrap_or_else(|| failure("Error", "this is no expression"))
    }

    /// Gives the first failure, once it has been shown.
    fn run(&mut self, request: &Request, code: &str, control: &Control) -> Result<(), Value> {
        let show = |kind, content| {
            if request.content["silent"] != true {
                self.out.broadcast(kind, request, content);
            }
        };
        let print = |stream, text: String| {
            if !text.is_empty() {
                show("stream", json!({ "name": stream, "text": text }));
            }
        };
        let mut result = Ok(());
        let mut fail = |failure: Value| {
            show(
                "error",
                json!({ "ename": failure["ename"], "evalue": failure["evalue"], "traceback": failure["traceback"] }),
            );
            if result.is_ok() {
                result = Err(failure);
            }
        };
        let (command, question) = (Command::parse(code), Question::parse(code));
        // Without the client's name for a cell, the same text is the same cell.
        let id = request.metadata["cellId"].as_str().unwrap_or(code);
        let mut changed = |event: Event| print("stderr", display::changed(&event));
        let mut others = |update: Update| print("stdout", update.render(Format::default()));
        let (mut shared, mut requests) = (Ok(()), Vec::new());
        if command.is_some() || question.is_some() {
            self.notebook.remove(id);
            self.notebook.catch_up(control, &mut changed);
            let mut snapshot = self.workspace.as_ref().map(|workspace| {
                shared = workspace.catch_up(control, &mut others);
                workspace.snapshot()
            });
            if let Some(argument) = question.and_then(|it| it.decomposition()) {
                let mut session = current(self.workspace.as_ref(), &mut self.notebook);
                requests.push((session.request_of_command(argument), session));
            } else if !control.is_interrupted() {
                let work =
                    snapshot.as_mut().map_or(&mut self.notebook as &mut dyn Toplevel, |it| it);
                let answer = question.map(|it| self.questions.answer(it, work.session(), control));
                let output =
                    command.map(|it| self.commands.run(it, work).map_err(|it| it.to_string()));
                match output.or(answer.map(|it| it.map_err(|error| error.to_string()))) {
                    Some(Ok(lines)) => print("stdout", lines),
                    Some(Err(error)) => fail(failure("Error", &error)),
                    None => {}
                }
            }
        } else {
            let mut report = |event: Event| match &event {
                Event::Answer(answer) if answer.verdict == Verdict::Error => {
                    let mut failure =
                        failure("Error", answer.error.as_ref().map_or("", |it| &it.message));
                    failure["traceback"] = json!([display::text(&event, true).trim_end()]);
                    fail(failure);
                }
                Event::Warning(_) => print("stderr", display::text(&event, false)),
                Event::Bound(_) | Event::Value(_) => print("stdout", display::text(&event, false)),
                Event::Answer(_) | Event::Admitted(_) => {
                    show(
                        "display_data",
                        json!({ "data": display::bundle(&event), "metadata": {} }),
                    );
                }
            };
            match &self.workspace {
                Some(workspace) => {
                    shared = workspace.read(
                        &Source::new("<cell>", code),
                        control,
                        &mut report,
                        &mut others,
                    )
                }
                None => self.notebook.run(id, code, control, &mut changed, &mut report),
            }
            let session = current(self.workspace.as_ref(), &mut self.notebook);
            requests
                .extend(session.requests_of(code).into_iter().map(|it| (Ok(it), session.clone())));
        }
        // The cell has had its effect by now, so an interrupt stops only the decomposition.
        let is_interrupted = control.is_interrupted();
        for (request, mut session) in requests.into_iter().filter(|_| !is_interrupted) {
            match request.and_then(|request| session.show_regions(&request, true, control)) {
                Ok(shown) => show(
                    "display_data",
                    json!({ "data": display::regions(&shown), "metadata": {} }),
                ),
                Err(error) => fail(failure("Error", &escape_lines(&error))),
            }
        }
        if is_interrupted {
            let effect = if self.workspace.is_some() {
                "the earlier phrases stand"
            } else {
                "this cell has had no effect"
            };
            fail(failure("Interrupted", &format!("interrupted; {effect}")));
        } else if let Err(error) = shared {
            fail(failure("Error", &error.to_string()));
        }
        result
    }
}
