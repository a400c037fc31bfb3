//! The kernel's five sockets. Requests that may take long go to the shell's thread.

use crate::shell::{Shell, kernel_information};
use crate::wire::{Request, Wire};
use crate::{Error, relay};
use certes_driver::workspace::Workspace;
use certes_driver::{Control, Engine};
use serde::Deserialize;
use serde_json::json;
use std::net::Ipv4Addr;
use std::path::Path;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::mpsc::unbounded_channel;
use zeromq::prelude::*;
use zeromq::{Endpoint, PubSocket, RepSocket, RouterSocket, ZmqMessage};

/// How often the kernel looks whether the Jupyter that started it is still there.
const ORPHAN_INTERVAL: Duration = Duration::from_secs(1);

/// The time that the last reply gets to pass the relay.
const LINGER: Duration = Duration::from_millis(50);

#[derive(Deserialize)]
struct Connection {
    transport: String,
    ip: String,
    key: String,
    signature_scheme: String,
    shell_port: u16,
    iopub_port: u16,
    stdin_port: u16,
    control_port: u16,
    hb_port: u16,
}

/// From the shell's thread.
pub enum Outgoing {
    Reply(ZmqMessage),
    Broadcast(ZmqMessage),
}

/// Serves the connection that the file describes, until Jupyter asks for a shutdown or dies.
pub fn run(engine: &Engine, workspace: Option<Workspace>, file: &Path) -> Result<(), Error> {
    let bytes = std::fs::read(file).map_err(|cause| Error::File(file.into(), cause))?;
    let connection: Connection =
        serde_json::from_slice(&bytes).map_err(|error| Error::Connection(error.to_string()))?;
    if connection.transport != "tcp" || connection.signature_scheme != "hmac-sha256" {
        return Err(Error::Connection("only tcp and hmac-sha256 are supported".into()));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        serve(engine, workspace, connection).await?;
        tokio::time::sleep(LINGER).await;
        Ok(())
    })
}

async fn serve(
    engine: &Engine,
    workspace: Option<Workspace>,
    connection: Connection,
) -> Result<(), Error> {
    let mut shell: RouterSocket = connection.bind(connection.shell_port).await?;
    let mut control: RouterSocket = connection.bind(connection.control_port).await?;
    let mut broadcast: PubSocket = connection.bind(connection.iopub_port).await?;
    let mut heartbeat: RepSocket = connection.bind(connection.hb_port).await?;
    let _input: RouterSocket = connection.bind(connection.stdin_port).await?;

    let (wire, running) = (Wire::new(connection.key), Arc::<Mutex<Control>>::default());
    let ((requests, queue), (sender, mut outgoing)) = (mpsc::channel(), unbounded_channel());
    let (engine, shared) = (engine.clone(), (wire.clone(), sender, running.clone()));
    certes_driver::spawn(move || {
        Shell::new(&engine, workspace, shared.0, shared.1, shared.2).serve(&queue)
    });

    let parent = std::os::unix::process::parent_id();
    let mut ticks = tokio::time::interval(ORPHAN_INTERVAL);
    // A client may leave at any moment, so a failure to receive or to send ends nothing.
    loop {
        tokio::select! {
            Ok(message) = shell.recv() => {
                let Some(request) = wire.decode(message) else { continue };
                let _ = requests.send(request);
            }
            Ok(message) = control.recv() => {
                let Some(request) = wire.decode(message) else { continue };
                let _ = control.send(command(&wire, &request, &running)).await;
                if request.kind() == "shutdown_request" {
                    return Ok(());
                }
            }
            Ok(message) = heartbeat.recv() => {
                let _ = heartbeat.send(message).await;
            }
            message = outgoing.recv() => {
                let _ = match message {
                    Some(Outgoing::Reply(message)) => shell.send(message).await,
                    Some(Outgoing::Broadcast(message)) => broadcast.send(message).await,
                    None => return Ok(()),
                };
            }
            _ = ticks.tick() => {
                if std::os::unix::process::parent_id() != parent {
                    return Ok(());
                }
            }
        }
    }
}

/// Acts on a request of the control channel, and gives the reply.
fn command(wire: &Wire, request: &Request, running: &Mutex<Control>) -> ZmqMessage {
    let content = match request.kind() {
        "kernel_info_request" => kernel_information(),
        "interrupt_request" | "shutdown_request" => {
            running.lock().iter().for_each(|control| control.interrupt());
            json!({ "status": "ok", "restart": request.content["restart"] == true })
        }
        _ => crate::shell::failure("Unsupported", "this kernel does not serve that request"),
    };
    wire.reply(request, content)
}

impl Connection {
    async fn bind<S: Socket>(&self, port: u16) -> Result<S, Error> {
        let mut socket = S::new();
        let Endpoint::Tcp(_, inner) = socket.bind("tcp://127.0.0.1:0").await? else {
            return Err(Error::Connection("only tcp is supported".into()));
        };
        let listener = TcpListener::bind((self.ip.trim_matches(['[', ']']), port)).await?;
        tokio::spawn(relay::serve(listener, (Ipv4Addr::LOCALHOST, inner).into()));
        Ok(socket)
    }
}
