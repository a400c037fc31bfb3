//! What `certes decompose` writes: the certificate, the page, the tests and their adapter. It never
//! writes over a source, an adapter, or tests that someone else wrote.

use super::Arguments;
use crate::certificate::warn;
use crate::prove::DEFAULT_OUT;
use anyhow::{Context, bail, ensure};
use certes_base::escape;
use certes_driver::Session;
use certes_driver::regions::{Decomposition, GENERATED, Regions, Tests};
use std::path::{Path, PathBuf};

pub struct Files<'a> {
    arguments: &'a Arguments,
    stem: String,
    pub certificate: PathBuf,
}

fn write(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    certes_library::write_atomically(path, content)
        .with_context(|| format!("cannot write {}", path.display()))
}

impl<'a> Files<'a> {
    pub fn new<'s>(
        arguments: &'a Arguments,
        sessions: impl Iterator<Item = &'s Session>,
    ) -> anyhow::Result<Self> {
        if let Some(page) = arguments.html.as_ref().and_then(|path| path.canonicalize().ok()) {
            let imports = sessions.flat_map(Session::imports);
            let mut inputs = [&arguments.file]
                .into_iter()
                .chain(&arguments.against)
                .cloned()
                .chain(imports.cloned());
            let is_input =
                inputs.any(|input| input.canonicalize().is_ok_and(|input| input == page));
            // As in `--html model.iml`, where the page's name was left out.
            let is_source = page.extension().is_some_and(|it| it == "iml" || it == "ml");
            ensure!(
                !is_input && !is_source,
                "{} is a source: give --html another path",
                page.display()
            );
        }
        let stem = arguments.file.file_stem().filter(|stem| *stem != "-");
        let stem = stem.map_or("stdin".into(), |stem| stem.to_string_lossy().into_owned());
        let kind = if arguments.against.is_some() { "against" } else { "regions" };
        let folder = arguments.out.as_deref().unwrap_or(Path::new(DEFAULT_OUT));
        Ok(Self { arguments, certificate: folder.join(format!("{stem}.{kind}.cert")), stem })
    }

    /// Gives a line for each file.
    pub fn write(
        &self,
        regions: &mut Regions,
        decompositions: &[Decomposition],
    ) -> anyhow::Result<Vec<String>> {
        let written = regions.written();
        write(&self.certificate, &written.bytes).context("choose a folder with --out")?;
        warn(&Vec::from_iter(written.warning(&escape(&self.certificate.to_string_lossy()))))?;
        let mut lines = vec![format!("certificate in {}", self.certificate.display())];
        if let Some(path) = &self.arguments.html {
            write(path, regions.decomposer.page(&self.stem, decompositions).as_bytes())?;
            lines.push(format!("page in {}", path.display()));
        }
        if let Some(notation) = self.arguments.tests {
            lines.extend(self.write_tests(regions.decomposer.tests(
                notation,
                &self.stem,
                decompositions,
            ))?);
        }
        Ok(lines)
    }

    fn write_tests(
        &self,
        Tests { file, adapter, functions, count, omissions, .. }: Tests,
    ) -> anyhow::Result<Vec<String>> {
        let folder = self.arguments.out.clone().unwrap_or_default();
        let path = folder.join(file.0);
        let is_own = |old: Vec<u8>| {
            String::from_utf8_lossy(&old).lines().next().is_some_and(|it| it.contains(GENERATED))
        };
        if path.exists() && !std::fs::read(&path).is_ok_and(is_own) {
            bail!(
                "{} is there already, and Certes did not write it; choose another folder with --out",
                path.display()
            );
        }
        write(&path, file.1.as_bytes())?;
        warn(&Vec::from_iter(omissions.iter().map(|omission| format!("no test, as {omission}"))))?;
        let mut lines = vec![format!(
            "{count} test{} in {}",
            if count == 1 { "" } else { "s" },
            path.display()
        )];
        let Some((name, stub)) = adapter.filter(|_| count > 0) else { return Ok(lines) };
        let path = folder.join(name);
        if path.exists() {
            let text = std::fs::read_to_string(&path).unwrap_or_default();
            let missing = functions.iter().filter(|function| !text.contains(*function));
            lines.extend(missing.map(|function| format!("add `{function}` to {}", path.display())));
        } else {
            write(&path, stub.as_bytes())?;
            lines.push(format!("next, have {} call your implementation", path.display()));
        }
        Ok(lines)
    }
}
