//! Writes the kernel specification, by which Jupyter finds and starts the kernel.

use crate::Error;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Installs for the user, or for the Python environment at `prefix`. `command` starts the kernel
/// once the connection file is added to it. Gives the folder that was written.
pub fn install(prefix: Option<&Path>, command: &[String]) -> Result<PathBuf, Error> {
    let data = prefix.map(|prefix| prefix.join("share/jupyter")).or_else(user_folder);
    let folder = data.ok_or(Error::NoHome)?.join("kernels/certes");
    let specification = json!({
        "argv": ([command, &["{connection_file}".into()]].concat()),
        "display_name": "Certes",
        "language": "iml",
        "interrupt_mode": "message",
    });
    let write = |()| fs::write(folder.join("kernel.json"), format!("{specification:#}\n"));
    fs::create_dir_all(&folder)
        .and_then(write)
        .map_err(|cause| Error::File(folder.clone(), cause))?;
    Ok(folder)
}

fn user_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    variable("JUPYTER_DATA_DIR").or_else(|| {
        if cfg!(target_os = "macos") {
            return Some(env::home_dir()?.join("Library/Jupyter"));
        }
        let data =
            variable("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share")));
        Some(data?.join("jupyter"))
    })
}
