//! The `certes` program, run as a user runs it.

mod audits;
mod binders;
mod bitvectors;
mod continuous_integration;
mod failures;
mod finite_maps;
mod fixtures;
mod guards;
mod invariants;
mod lean;
mod libraries;
mod ocaml;
mod prove;
mod quantifiers;
mod random_programs;
mod random_words;
mod report;
mod routes;
mod scripts;
mod smt;

use serde_json::Value;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use tempfile::TempDir;

/// An empty working directory.
struct Project(TempDir);

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// The arguments are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_certes"));
        command.args(arguments.split(' ')).current_dir(&self.0).env_remove("CERTES_STORE");
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

impl Run {
    fn answers(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One field of every answer.
    fn column(&self, field: &str) -> Vec<Value> {
        self.answers().iter().map(|answer| answer[field].clone()).collect()
    }
}

#[test]
fn lower_prints_the_chosen_goal_without_higher_order_functions() {
    let text = "theorem same_len l = List.length (List.map (fun x -> x + 1) l) = List.length l\n\
                verify (fun y -> y > 41)";
    let project = Project::new(&[("a.iml", text)]);
    let run = project.run("lower a.iml same_len");
    assert!(run.stdout.contains("same_len") && !run.stdout.contains("'a"), "{}", run.stdout);
    assert!(project.run("lower a.iml 2").stdout.contains("41"));
    let missing = project.run("lower a.iml same");
    assert_eq!(missing.code, Some(2));
    assert!(missing.stderr.contains("same_len (line 1)"), "{}", missing.stderr);
}

#[test]
fn completions_know_the_options() {
    assert!(Project::new(&[]).run("completions bash").stdout.contains("--no-cache"));
}
