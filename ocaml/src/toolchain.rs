//! Compiling an export with the installed OCaml toolchain.

use crate::Export;
use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use tempfile::TempDir;

const INSTALL: &str = "install OCaml, findlib and Zarith: on Debian or Ubuntu `apt install ocaml-nox \
                       ocaml-findlib libzarith-ocaml-dev`, elsewhere `opam install ocamlfind zarith`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Native code, or bytecode where there is no native compiler.
    Native,
    Bytecode,
}

#[derive(Debug, thiserror::Error)]
pub enum ToolchainError {
    #[error("`ocamlfind` was not found; {INSTALL}")]
    Missing,
    #[error("the OCaml package `zarith` was not found; {INSTALL}")]
    MissingZarith,
    #[error(
        "the OCaml package `{0}`, which the file requires, was not found; install it, as with `opam install`"
    )]
    MissingPackage(String),
    #[error("OCaml refuses the program:\n{0}")]
    Refused(String),
    #[error("cannot build the program: {0}")]
    Io(#[from] io::Error),
}

/// A compiled program, which is deleted when this is dropped.
pub struct Executable {
    folder: TempDir,
}

fn ocamlfind_succeeds(arguments: &[&str]) -> Result<bool, ToolchainError> {
    match Command::new("ocamlfind").args(arguments).stdin(Stdio::null()).output() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(ToolchainError::Missing),
        output => Ok(output?.status.success()),
    }
}

impl Executable {
    pub fn build(export: &Export, backend: Backend) -> Result<Self, ToolchainError> {
        for package in &export.packages {
            // Anything else would be read as an option.
            let is_name = package.starts_with(|first: char| first.is_ascii_alphanumeric());
            if !is_name || !ocamlfind_succeeds(&["query", package])? {
                let is_zarith = package == "zarith";
                return Err(if is_zarith {
                    ToolchainError::MissingZarith
                } else {
                    ToolchainError::MissingPackage(package.clone())
                });
            }
        }
        let is_native =
            backend == Backend::Native && ocamlfind_succeeds(&["ocamlopt", "-version"])?;
        let executable = Self { folder: TempDir::new()? };
        let (folder, stem) = (executable.folder.path(), "certes_program");
        let sources = ["mli", "ml"].map(|extension| folder.join(stem).with_extension(extension));
        // With an empty interface, values whose types OCaml does not generalise are no error.
        std::fs::write(&sources[0], "")?;
        std::fs::write(&sources[1], &export.text)?;
        let output = Command::new("ocamlfind")
            .arg(if is_native { "ocamlopt" } else { "ocamlc" })
            .args([
                "-w",
                "-a",
                "-color",
                "never",
                "-linkpkg",
                "-package",
                &export.packages.join(","),
            ])
            .args(["-I".as_ref(), folder.as_os_str(), "-o".as_ref(), executable.path().as_os_str()])
            .args(sources)
            .stdin(Stdio::null())
            .output()?;
        if !output.status.success() {
            return Err(ToolchainError::Refused(
                String::from_utf8_lossy(&output.stderr).trim_end().into(),
            ));
        }
        Ok(executable)
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("program.exe")
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(self.path());
        if std::env::var_os("OCAMLRUNPARAM").is_none() {
            // The prelude's list functions are not tail-recursive, so raise the limit on the stack.
            command.env("OCAMLRUNPARAM", "l=256M");
        }
        command
    }
}
