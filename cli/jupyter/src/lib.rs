//! The Jupyter kernel. One thread serves the sockets, so that heartbeats and interrupts are heard
//! while another runs a cell.
#![forbid(unsafe_code)]

mod display;
mod feed;
mod install;
mod notebook;
mod relay;
mod shell;
mod sockets;
mod wire;

use std::path::PathBuf;

pub use install::install;
pub use sockets::run;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot use {0:?}: {1}")]
    File(PathBuf, std::io::Error),
    #[error("the connection file is not usable: {0}")]
    Connection(String),
    #[error("cannot tell where Jupyter keeps its kernels; give --prefix")]
    NoHome,
    #[error("a socket failed: {0}")]
    Socket(#[from] zeromq::ZmqError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
