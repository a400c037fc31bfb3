//! Region decomposition in a session. It runs on a fork of the session's theory, so it changes no
//! verdict, and its findings make a certificate of their own.

pub use certes_frontend::iml::decomposition::Request;
pub use certes_regions::{
    DEFAULT_MAX_REGIONS, Decomposition, GENERATED, Notation, Progress, Region, Sample, Settings,
    Status, Tests,
};

use crate::givens::Given;
use crate::pool::panic_message;
use crate::{Background, Control, Event, Lesson, Session};
use certes_base::{Budget, Build, Goal, GoalKind, Inspect, Outcome};
use certes_frontend::iml::{self, Diagnostic, Source};
use certes_kernel::{Function, Term, Theorem, Theory};
use certes_library::Written;
use certes_regions::{Decomposer, Error, Oracle};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

/// What a function that is only named gets.
const DEFAULT_PLAN: &str = "top ()";
/// How many regions of one decomposition a toplevel prints.
const SHOWN_REGIONS: usize = 50;

/// The theorems that pruning may use.
struct Theorems {
    lessons: Vec<Lesson>,
    /// Made when it is first needed, which for most functions is never.
    background: Option<Background>,
}

impl Oracle for Theorems {
    fn prove(&mut self, theory: &mut Theory, claim: Term, budget: &Budget) -> Outcome {
        let background = self.background.get_or_insert_with(|| {
            let mut background = Background::default();
            for lesson in &self.lessons {
                match lesson {
                    Lesson::Theorem(goal, theorem) => {
                        drop(background.install(theory, goal, *theorem))
                    }
                    Lesson::Directive(directive) => background.direct(*directive),
                }
            }
            background
        });
        let (name, variables, (predicate, hints, classes)) =
            ("region".into(), theory.variables(&[claim]), Default::default());
        let goal =
            Goal { name, kind: GoalKind::Theorem, claim, variables, predicate, hints, classes };
        let options = certes_tactics::Options { threads: 1, trace: false };
        certes_tactics::prove(theory, &background.knowledge, &goal, &options, budget).outcome
    }

    fn established(&self, predicate: Function) -> Option<Theorem> {
        self.lessons.iter().find_map(|lesson| match lesson {
            Lesson::Theorem(goal, theorem) if goal.predicate == Some(predicate) => Some(*theorem),
            _ => None,
        })
    }
}

/// Why a request has no regions.
#[derive(Clone, Debug)]
pub struct Failure {
    pub diagnostic: Diagnostic,
    /// Whether the request is at fault, and not a limit.
    pub is_mistake: bool,
}

/// Runs requests, and gathers what they prove.
pub struct Regions {
    pub decomposer: Decomposer,
    /// For each request.
    timeout: Option<Duration>,
}

impl Regions {
    pub(crate) fn new(theory: Theory, lessons: Vec<Lesson>, timeout: Option<Duration>) -> Self {
        Self {
            decomposer: Decomposer::new(theory, Box::new(Theorems { lessons, background: None })),
            timeout,
        }
    }

    /// With `old`, the regions are where the function differs from that session's of its name.
    pub fn run(
        &mut self,
        request: &Request,
        old: Option<&mut Session>,
        control: &Control,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Vec<Decomposition>, Failure> {
        let budget =
            self.timeout.map_or_else(|| control.budget(), |it| control.budget().shortened(it));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let old = old.map(|session| self.old_version(request, session)).transpose()?;
            self.decomposer.decompose(request, old, &budget, progress)
        }));
        let (cause, help, is_mistake) = match outcome {
            Ok(Ok(decompositions)) => return Ok(decompositions),
            Ok(Err(Error::Stopped)) if control.is_interrupted() => {
                ("interrupted".into(), None, false)
            }
            Ok(Err(error @ Error::Stopped)) => (error.to_string(), Some(fewer_regions(&[])), false),
            Ok(Err(ref error @ Error::TooMany { ref callees, .. })) => {
                (error.to_string(), Some(fewer_regions(callees)), false)
            }
            Ok(Err(error)) => (error.to_string(), None, true),
            Err(panic) => (
                format!("an internal error, which is a bug in Certes: {}", panic_message(&*panic)),
                None,
                true,
            ),
        };
        let message = format!("`{}` is not decomposed: {cause}", request.name);
        Err(Failure {
            diagnostic: Diagnostic { place: request.place.clone(), message, help },
            is_mistake,
        })
    }

    fn old_version(&mut self, request: &Request, session: &mut Session) -> Result<Term, Error> {
        let theory = self.decomposer.theory_mut();
        let refuse = |cause| Error::Unsuitable(format!("in the old version, {cause}"));
        let name = &theory.function(request.task.function).name;
        let old = session.request_for(name, DEFAULT_PLAN).map_err(refuse)?;
        let from = &mut session.state.ledger.theory;
        let call = from.generic_call(old.task.function);
        certes_library::import_old(from, theory, call).map_err(|fault| refuse(fault.to_string()))
    }

    /// A certificate of all that the requests so far have proved.
    pub fn written(&self) -> Written {
        let decomposer = &self.decomposer;
        Written::new(
            decomposer.theory(),
            decomposer.findings(),
            Vec::new(),
            decomposer.checking_work(),
        )
    }
}

fn fewer_regions(callees: &[String]) -> String {
    let quoted: Vec<_> = callees.iter().map(|name| format!("[%id {name}]")).collect();
    let basis = match callees {
        [] => "move a part into a function and leave that folded with `~basis`".into(),
        _ => format!("leave callees folded, as with `~basis:[{}]`", quoted.join("; ")),
    };
    format!("{basis}; or narrow the inputs with `~assuming`")
}

impl Session {
    /// Reads a text for its regions. Its theorems are proved, as they may show a region empty, but
    /// its other goals and its evaluations are passed over. Gives its errors.
    pub fn read_for_regions(&mut self, source: &Arc<Source>, control: &Control) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        self.state.skips_queries = !source.text().contains("CX");
        self.read(source, control, &mut |event| {
            if let Event::Answer(answer) = event {
                errors.extend(answer.error);
            }
        });
        errors
    }

    /// The requests of the text so far, each or else why it cannot be run.
    pub fn region_requests(&self) -> Vec<Result<Request, Diagnostic>> {
        self.state.region_requests.iter().cloned().collect()
    }

    /// A request to decompose the function of that name, by a plan such as `top ()`. This may load a
    /// part of the prelude.
    pub fn request_for(&mut self, name: &str, plan: &str) -> Result<Request, String> {
        let name =
            if name.contains(char::is_alphanumeric) { name.into() } else { format!("( {name} )") };
        let source = Source::new("<request>", format!("[@@@decomp ({plan}) [%id {name}]]"));
        let (phrases, earlier) = (iml::parse(&source), self.state.region_requests.len());
        if phrases.len() == 1 {
            self.read_phrases(&phrases, &Control::default(), &mut drop);
        }
        match self.state.region_requests.split_off(earlier).pop_back() {
            Some(Ok(request)) => Ok(request),
            // An error in the whole request is one of syntax.
            Some(Err(error)) if error.place.span.start > "[@@@decomp ".len() as u32 => {
                Err(in_a_line(error))
            }
            _ if plan == DEFAULT_PLAN => Err(format!("`{name}` is not the name of a function")),
            _ => {
                Err(format!("`{plan}` is not a decomposition of `{name}`, as `{DEFAULT_PLAN}` is"))
            }
        }
    }

    /// Whether a later definition has taken the name of the request's function.
    pub fn is_replaced(&mut self, request: &Request) -> bool {
        let name = self.theory().function(request.task.function).name.clone();
        self.request_for(&name, DEFAULT_PLAN)
            .is_ok_and(|it| it.task.function != request.task.function)
    }

    /// The requests of that name that are not out of date, or else one for the function of that name.
    pub fn requests_named(&mut self, name: &str) -> Result<Vec<Request>, String> {
        let mut requests: Vec<_> = self.region_requests().into_iter().flatten().collect();
        requests.retain(|request| request.name == name && !self.is_replaced(request));
        if requests.is_empty() {
            requests.push(self.request_for(name, DEFAULT_PLAN)?);
        }
        Ok(requests)
    }

    /// The means to run the requests that have been read.
    pub fn regions(&mut self) -> Regions {
        let (ledger, mut lessons) = (&mut self.state.ledger, Vec::new());
        for lesson in self.state.context.background.lessons() {
            let Lesson::Theorem(goal, _) = lesson else {
                lessons.push(lesson.clone());
                continue;
            };
            // A search takes a theorem for granted, but a finding needs its proof.
            let key = ledger.claim_key(goal.claim);
            let is_proved = |&theorem: &Theorem| {
                ledger
                    .theory
                    .assumptions(theorem)
                    .iter()
                    .all(|&it| ledger.givens.get(it) != Some(Given::Theorem))
            };
            lessons.extend(
                ledger.premise(key).filter(is_proved).map(|it| Lesson::Theorem(goal.clone(), it)),
            );
        }
        Regions::new(ledger.theory.fork(), lessons, self.engine.settings.timeout)
    }
}

/// What a toplevel shows for one request.
pub struct Shown {
    pub text: String,
    /// The offline page, if it was asked for.
    pub page: Option<String>,
}

impl Session {
    /// The sound requests that this text has made, the last time that it was read.
    pub fn requests_of(&self, text: &str) -> Vec<Request> {
        let requests = self.state.region_requests.iter().flatten();
        let requests: Vec<_> = requests.filter(|it| it.place.source.text() == text).collect();
        let is_latest = |it: &&&Request| {
            requests.last().is_some_and(|last| Arc::ptr_eq(&last.place.source, &it.place.source))
        };
        requests.iter().filter(is_latest).map(|&request| request.clone()).collect()
    }

    /// The request of `#decompose NAME` or `#decompose NAME PLAN`, given what follows the command.
    pub fn request_of_command(&mut self, argument: &str) -> Result<Request, String> {
        match argument.split_once(char::is_whitespace).unwrap_or((argument, "")) {
            ("", _) => Err("`#decompose` needs a function: #decompose f".into()),
            (name, "") => self.requests_named(name).map(|mut all| all.remove(all.len() - 1)),
            (name, plan) => self.request_for(name, plan),
        }
    }

    /// Runs one request for a toplevel.
    pub fn show_regions(
        &mut self,
        request: &Request,
        has_page: bool,
        control: &Control,
    ) -> Result<Shown, String> {
        let mut regions = self.regions();
        let decompositions = regions
            .run(request, None, control, &mut drop)
            .map_err(|it| in_a_line(it.diagnostic))?;
        let text = decompositions.iter().map(|it| it.text(SHOWN_REGIONS)).collect();
        Ok(Shown {
            text,
            page: has_page.then(|| regions.decomposer.page(&request.name, &decompositions)),
        })
    }
}

pub fn in_a_line(Diagnostic { message, help, .. }: Diagnostic) -> String {
    [Some(message), help].into_iter().flatten().collect::<Vec<_>>().join("; ")
}
