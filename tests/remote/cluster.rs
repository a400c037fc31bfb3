//! Servers, workers, clients and NATS, in a folder of their own.

use crate::http::Api;
use crate::process::Process;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

/// Far more than any goal here needs, even through a restart.
pub const TIMEOUT: &str = "120";

pub struct Site(TempDir);

pub struct Server {
    pub process: Process,
    pub url: String,
    options: String,
}

pub struct Nats {
    pub process: Process,
    pub address: String,
}

impl Site {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The arguments are separated by spaces.
    pub fn certes(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_certes"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        for variable in ["CERTES_STORE", "CERTES_REMOTE", "CERTES_TOKEN", "CERTES_NATS"] {
            command.env_remove(variable);
        }
        command
    }

    pub fn serve(&self, options: &str) -> Server {
        self.serve_at("127.0.0.1:0", options)
    }

    fn serve_at(&self, address: &str, options: &str) -> Server {
        let process = Process::start(self.certes(&format!("serve --listen {address} {options}")));
        Server { url: process.after("listening on "), process, options: options.into() }
    }

    /// A server of the same address and options as one that was killed.
    pub fn revive(&self, server: &mut Server) {
        *server = self.serve_at(server.address(), &server.options);
    }

    pub fn erase_nats(&self) {
        std::fs::remove_dir_all(self.path("nats")).unwrap();
    }

    pub fn nats(&self) -> Nats {
        self.nats_at("-1", &[])
    }

    pub fn nats_at(&self, port: &str, options: &[&str]) -> Nats {
        // Debian puts it where an ordinary user's PATH does not look.
        let debian = Path::new("/usr/sbin/nats-server");
        let mut command =
            Command::new(if debian.exists() { debian } else { "nats-server".as_ref() });
        command
            .args(["-js", "-a", "127.0.0.1", "-p", port, "-sd"])
            .arg(self.path("nats"))
            .args(options);
        let process = Process::start(command);
        process.after("Server is ready");
        Nats { address: process.after("Listening for client connections on "), process }
    }

    pub fn revive_nats(&self, nats: &mut Nats) {
        *nats = self.nats_at(nats.address.rsplit(':').next().unwrap(), &[]);
    }

    pub fn worker(&self, nats: &Nats) -> Process {
        let worker = Process::start(self.certes(&format!("worker -j 1 {}", nats.option())));
        worker.after("working on");
        worker
    }

    /// `certes prove`, with JSON and without a store.
    pub fn prover(&self, arguments: &str) -> Command {
        let timeout =
            if arguments.contains("--timeout") { "" } else { &format!("--timeout {TIMEOUT}") };
        self.certes(&format!("prove --json --no-cache {timeout} {arguments}"))
    }

    pub fn prove(&self, url: &str, text: &str) -> Run {
        self.write("a.iml", text);
        Run::of(self.prover(&format!("a.iml -j 1 --remote {url}")))
    }
}

impl Server {
    pub fn address(&self) -> &str {
        self.url.rsplit('/').next().unwrap()
    }

    pub fn api(&self) -> Api {
        Api { address: self.address().into(), headers: String::new() }
    }
}

impl Nats {
    pub fn option(&self) -> String {
        format!("--nats nats://{}", self.address)
    }
}

/// Runs a test against a server with its own folder, and against one on NATS.
pub fn on_both_backends(options: &str, test: impl Fn(&Site, Server)) {
    let site = Site::new();
    test(&site, site.serve(options));
    let site = Site::new();
    let nats = site.nats();
    test(&site, site.serve(&format!("{options} {}", nats.option())));
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: Command) -> Self {
        Self::finish(Self::begin(command))
    }

    pub fn begin(mut command: Command) -> Child {
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn finish(child: Child) -> Self {
        let (output, text) =
            (child.wait_with_output().unwrap(), |it| String::from_utf8(it).unwrap());
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    pub fn answers(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One field of every answer.
    pub fn column(&self, field: &str) -> Vec<Value> {
        self.answers().iter().map(|answer| answer[field].clone()).collect()
    }

    /// Asserts that the last goal is `unknown`, for this reason.
    #[track_caller]
    pub fn assert_unknown(&self, reason: &str) {
        let last = self.answers().pop().unwrap_or_default();
        let says = last["message"].as_str().is_some_and(|message| message.contains(reason));
        assert!(last["verdict"] == "unknown" && says && self.code == Some(1), "{self:#?}");
    }
}
