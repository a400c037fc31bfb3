//! The options that every subcommand which proves has in common.

use certes_driver::workspace::Workspace;
use certes_driver::{Engine, Settings, SolverChoice};
use clap::ValueHint;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

const MAX_TIMEOUT: f64 = 1e9;

#[derive(clap::Args)]
pub struct Search {
    /// The most time for each goal [default: the goal's own [@@timeout], or else 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// How many goals to search at once [default: the number of cores]
    #[arg(short, long, value_name = "N", value_parser = jobs, allow_negative_numbers = true)]
    jobs: Option<NonZero<usize>>,
    /// Which solver decides; z3 has every proof replayed from Z3's, and uses no store
    #[arg(long, value_name = "NAME", default_value = "auto", hide_default_value = true)]
    solver: Solver,
}

#[derive(clap::Args)]
pub struct Proving {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    store: StoreFolder,
    /// Search for every proof afresh, and keep none
    #[arg(long)]
    no_cache: bool,
    #[cfg(feature = "server")]
    #[command(flatten)]
    remote: crate::remote::Remote,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Solver {
    Auto,
    Z3,
}

#[derive(clap::Args)]
pub struct Imports {
    /// Look for imports in this folder too; may be repeated
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub search_path: Vec<PathBuf>,
}

impl Imports {
    /// For reading a source beside its certificate.
    pub fn prover(&self) -> certes::Prover {
        certes::Prover::new(self.options())
    }

    pub fn options(&self) -> certes::Options {
        let mut options = certes::Options::default();
        options.search_path.clone_from(&self.search_path);
        options
    }
}

#[derive(clap::Args)]
pub struct StoreFolder {
    /// Where proofs are kept between runs
    #[arg(long = "store", value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(env = "CERTES_STORE", default_value = ".certes/store")]
    pub folder: PathBuf,
}

impl Search {
    /// With no store and no folder to import from.
    pub fn settings(&self) -> Settings {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Settings {
            timeout: self.timeout,
            jobs: self.jobs.unwrap_or_else(cores),
            ..Settings::default()
        }
    }

    pub fn solver_choice(&self) -> SolverChoice {
        match self.solver {
            Solver::Auto => SolverChoice::Auto,
            Solver::Z3 => SolverChoice::Z3,
        }
    }
}

impl Proving {
    pub fn settings(&self) -> Settings {
        Settings {
            search_path: self.imports.search_path.clone(),
            store: (!self.no_cache && self.search.solver == Solver::Auto)
                .then(|| self.store.folder.clone()),
            ..self.search.settings()
        }
    }

    /// With the prover that the options ask for.
    pub fn engine(&self, settings: Settings) -> anyhow::Result<Engine> {
        Ok(self.attach(settings, None)?.0)
    }

    /// As [`Proving::engine`], with the workspace of that name if there is a name.
    #[cfg(feature = "server")]
    pub fn attach(
        &self,
        settings: Settings,
        workspace: Option<&str>,
    ) -> anyhow::Result<(Engine, Option<Workspace>)> {
        anyhow::ensure!(
            self.search.solver == Solver::Auto || !self.remote.is_given(),
            "a server chooses its own solver; leave out --solver, or give --remote ''"
        );
        let (engine, workspace) = self.remote.start(settings, workspace)?;
        Ok((engine.with_solver(self.search.solver_choice()), workspace))
    }

    #[cfg(not(feature = "server"))]
    pub fn attach(
        &self,
        settings: Settings,
        workspace: Option<&str>,
    ) -> anyhow::Result<(Engine, Option<Workspace>)> {
        anyhow::ensure!(workspace.is_none(), "this program was built without the feature `server`");
        Ok((Engine::new(settings).with_solver(self.search.solver_choice()), None))
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(MAX_TIMEOUT))),
        _ => Err("give a number of seconds above zero, such as 10 or 0.5"),
    }
}

fn jobs(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().map_err(|_| "give a whole number, 1 or more")
}
