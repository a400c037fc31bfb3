//! A process that a test has started, with all that it has printed.

use crate::eventually;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

/// Dropping it is `kill -9`.
pub struct Process {
    child: Child,
    log: Arc<Mutex<String>>,
    /// It ends when the process and all its children have.
    reader: JoinHandle<()>,
    frozen: Option<String>,
}

impl Process {
    pub fn start(mut command: Command) -> Self {
        let (output, input) = std::io::pipe().unwrap();
        command.stdin(Stdio::piped()).stdout(input.try_clone().unwrap()).stderr(input);
        let child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let log = Arc::<Mutex<String>>::default();
        let written = log.clone();
        let reader = std::thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                *written.lock().unwrap() += &(line + "\n");
            }
        });
        Self { child, log, reader, frozen: None }
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn type_in(&mut self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    /// Waits for a text to be printed, and gives the rest of its line.
    #[track_caller]
    pub fn after(&self, text: &str) -> String {
        let rest = || {
            let (has_ended, log) = (self.reader.is_finished(), self.log());
            assert!(log.contains(text) || !has_ended, "it ended before `{text}`:\n{log}");
            Some(log.split_once(text)?.1.lines().next()?.to_string())
        };
        eventually(|| format!("`{text}` in:\n{}", self.log()), rest)
    }

    /// How many searches this worker has begun.
    pub fn started(&self) -> usize {
        self.log().matches(" started\n").count()
    }

    /// Stops a worker's one child, so that the next goal stays under way as long as a test needs.
    pub fn freeze(&mut self) {
        let child = self.after("new search process ");
        signal("STOP", &child);
        self.frozen = Some(child);
    }

    pub fn thaw(&mut self) {
        self.frozen.take().inspect(|child| signal("CONT", child));
    }

    /// For a frozen child that its worker has killed, or that the test now kills.
    pub fn forget_frozen(&mut self) -> String {
        self.frozen.take().unwrap()
    }

    /// `kill -9`, of this process only. Its children have to go by themselves.
    pub fn signal(&self, name: &str) {
        signal(name, &self.child.id().to_string());
    }

    pub fn kill(&mut self) {
        self.stop();
        eventually(|| "its children to end".into(), || self.reader.is_finished().then_some(()));
    }

    fn stop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        self.thaw();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
    }
}

pub fn signal(name: &str, process: &str) {
    Command::new("sh").args(["-c", "kill -s $0 $1", name, process]).output().unwrap();
}
