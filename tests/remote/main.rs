//! Remote proving, with real servers, workers and `nats-server` on 127.0.0.1. `make test` installs
//! the last. No test measures time: each waits for what it expects, and gives up after a long while.

mod access;
mod api;
mod cluster;
mod faults;
mod http;
mod lies;
mod process;
mod proving;
mod workspaces;

use certes_base::{Budget, Goal, Outcome};
use certes_driver::{Background, Control, Engine, Prover, Session, Settings};
use certes_frontend::iml::Source;
use certes_kernel::Theory;
use certes_tactics::{Options, Report};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Waits until `look` finds something, for two minutes at most.
#[track_caller]
fn eventually<T>(what: impl Fn() -> String, mut look: impl FnMut() -> Option<T>) -> T {
    for _ in 0..6000 {
        if let Some(found) = look() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("gave up waiting for {}", what())
}

/// What a client would send for each goal of a text.
fn problems(text: &str) -> Vec<Vec<u8>> {
    #[derive(Default)]
    struct Recorder(Mutex<Vec<Vec<u8>>>);

    impl Prover for Recorder {
        fn prove(
            &self,
            theory: &mut Theory,
            background: &Background,
            goal: &Goal,
            _: &Options,
            _: &Budget,
        ) -> Report {
            let (problem, _) = certes_server::problem::encode(theory, background, goal, false);
            self.0.lock().unwrap().push(problem);
            Outcome::Unknown(String::new()).into()
        }
    }

    let (recorder, source) = (Arc::<Recorder>::default(), Source::new("a.iml", text));
    let engine = Engine::with_prover(Settings::default(), recorder.clone());
    let read = move || Session::new(&engine).read(&source, &Control::default(), &mut drop);
    certes_driver::spawn(read).join().unwrap();
    std::mem::take(&mut recorder.0.lock().unwrap())
}

/// So many different true goals, a line each.
fn truths(count: usize) -> String {
    (1..=count).map(|number| format!("verify (fun x -> x + {number} > x)\n")).collect()
}
