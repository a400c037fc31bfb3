//! A worker's child process. It is kept from goal to goal, so that its solver stays warm, and is
//! replaced when it dies, overruns or is cancelled.
//!
//! Each way, a message is two frames, and a frame is a 64-bit length and that many bytes. The
//! timeout in milliseconds and the problem go in; the answer and the certificate come out.

use super::search::OUT_OF_MEMORY;
use crate::protocol::{Answer, Verdict};
use crate::{WorkerConfig, log};
use std::io;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader, BufWriter};
use tokio::process::{ChildStdin, ChildStdout, Command};
use tokio::time::{Instant, timeout_at};

/// How long a child has to answer once its time is up.
const GRACE: Duration = Duration::from_secs(1);
const MAX_FRAME_BYTES: u64 = 1 << 28;
/// The first child may have died of what earlier goals left in it.
const ATTEMPTS: usize = 2;
/// All that a child is told of the environment, which may hold secrets.
const ENVIRONMENT: [&str; 3] = ["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "CERTES_DEBUG"];

pub(super) struct Reply {
    pub answer: Answer,
    /// Empty if there is none.
    pub certificate: Vec<u8>,
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        Self { answer, certificate: Vec::new() }
    }
}

pub(super) struct Searcher {
    config: WorkerConfig,
    idle: Option<Child>,
}

impl Searcher {
    pub fn new(config: &WorkerConfig) -> Self {
        Self { config: config.clone(), idle: Child::spawn(config).ok() }
    }

    /// Dropping the future kills the child.
    pub async fn search(&mut self, problem: &[u8], timeout: Duration) -> Reply {
        let (start, mut cause) = (Instant::now(), String::new());
        for _ in 0..ATTEMPTS {
            let mut child = match self.idle.take().map_or_else(|| Child::spawn(&self.config), Ok) {
                Ok(child) => child,
                Err(error) => {
                    cause = format!("the worker cannot start a search: {error}");
                    break;
                }
            };
            let left = timeout.saturating_sub(start.elapsed());
            match timeout_at(start + timeout + GRACE, child.ask(problem, left)).await {
                Ok(Ok(reply)) => {
                    self.idle = Some(child);
                    return reply;
                }
                Ok(Err(error)) => cause = child.cause_of_death(&error).await,
                Err(_) => {
                    cause = "the time limit passed, and the search had to be killed".into();
                    break;
                }
            }
        }
        let seconds = start.elapsed().as_secs_f64();
        Answer { seconds, ..Answer::failure(Verdict::Unknown, cause) }.into()
    }
}

struct Child {
    process: tokio::process::Child,
    input: BufWriter<ChildStdin>,
    output: BufReader<ChildStdout>,
}

impl Child {
    fn spawn(config: &WorkerConfig) -> io::Result<Self> {
        let environment = ENVIRONMENT.map(|name| Some((name, std::env::var_os(name)?)));
        let mut process = Command::new(&config.program)
            .args(&config.arguments)
            .env_clear()
            .envs(environment.into_iter().flatten())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
        log(format_args!("new search process {}", process.id().unwrap_or_default()));
        let pipes = process.stdin.take().zip(process.stdout.take());
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { process, input: BufWriter::new(input), output: BufReader::new(output) })
    }

    async fn ask(&mut self, problem: &[u8], timeout: Duration) -> io::Result<Reply> {
        for frame in [&(timeout.as_millis() as u64).to_le_bytes(), problem] {
            self.input.write_u64_le(frame.len() as u64).await?;
            self.input.write_all(frame).await?;
        }
        self.input.flush().await?;
        let answer = serde_json::from_slice(&self.frame().await?)?;
        Ok(Reply { answer, certificate: self.frame().await? })
    }

    async fn frame(&mut self) -> io::Result<Vec<u8>> {
        let length = self.output.read_u64_le().await?;
        if length > MAX_FRAME_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let mut frame = vec![0; length as usize];
        self.output.read_exact(&mut frame).await.map(|_| frame)
    }

    async fn cause_of_death(mut self, error: &io::Error) -> String {
        if error.kind() == io::ErrorKind::FileTooLarge {
            return "the proof is too large to send".into();
        }
        let status = tokio::time::timeout(GRACE, self.process.wait()).await;
        let status: Option<ExitStatus> = status.ok().and_then(Result::ok);
        match status {
            Some(status) if status.code() == Some(OUT_OF_MEMORY) => {
                "the search passed the worker's memory limit".into()
            }
            Some(status) => format!("the search crashed ({status})"),
            None => format!("the search gave no answer: {error}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn message(script: &str, timeout: Duration) -> String {
        let arguments = vec!["-c".into(), script.into()];
        let config = WorkerConfig { jobs: 1, program: "/bin/sh".into(), arguments };
        let reply = Searcher::new(&config).search(b"problem", timeout).await;
        assert_eq!(reply.answer.verdict, Verdict::Unknown);
        reply.answer.message.unwrap()
    }

    #[tokio::test]
    async fn a_child_that_crashes_costs_one_goal() {
        let message = message("kill -KILL $$", Duration::from_secs(120)).await;
        assert!(message.starts_with("the search crashed (signal: 9"));
    }

    #[tokio::test]
    async fn a_child_that_ignores_its_time_limit_is_killed() {
        let message = message("exec /bin/sleep 600", Duration::ZERO).await;
        assert!(message.contains("had to be killed"));
    }
}
