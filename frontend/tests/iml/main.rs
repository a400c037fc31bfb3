//! The IML frontend, from source text to what a driver is told.

mod editor;
mod files;
mod host;
mod language;
mod limits;
mod lowering;
mod mistakes;
mod modules;
mod prelude;
mod programs;
mod scripts;
mod words;

use certes_base::show;
use certes_frontend::iml::Options;
use host::Recorder;

fn run(text: &str) -> Recorder {
    let mut recorder = Recorder::default();
    recorder.elaborate("main.iml", text.as_bytes(), Options::default());
    recorder
}

#[track_caller]
fn accepted(text: &str) -> Recorder {
    let recorder = run(text);
    assert_eq!(recorder.errors(), Vec::<String>::new());
    recorder
}

/// The value of each `eval`, joined by ` | `.
#[track_caller]
fn values(text: &str) -> String {
    accepted(text).values.join(" | ")
}

#[track_caller]
fn claims(text: &str) -> Vec<String> {
    let recorder = accepted(text);
    recorder.goals.iter().map(|goal| show(&recorder.theory, goal.claim)).collect()
}

/// Asserts that exactly one phrase is refused, with `expected` in its line, message or help.
#[track_caller]
fn refused(text: &str, expected: &str) {
    let errors = run(text).errors();
    assert!(errors.len() == 1 && errors[0].contains(expected), "{expected:?} in {errors:#?}");
}

fn warnings(recorder: &Recorder) -> Vec<&str> {
    recorder.reports.iter().flat_map(|it| &it.warnings).map(|it| it.message.as_str()).collect()
}
