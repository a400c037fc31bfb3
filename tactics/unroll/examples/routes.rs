//! Times unrolling alone on SMT-LIB files: `routes cheapest|core|hints STEPS SECONDS FILE...`.

#[path = "../tests/unroll/problem.rs"]
mod problem;

use certes_base::{Budget, Phase};
use certes_unroll::Route;
use problem::{Problem, on_large_stack};
use std::time::{Duration, Instant};

fn main() -> anyhow::Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [route, steps, seconds, files @ ..] = &arguments[..] else {
        anyhow::bail!("usage: routes cheapest|core|hints STEPS SECONDS FILE...");
    };
    let route = match route.as_str() {
        "cheapest" => Route::Cheapest,
        "core" => Route::Core,
        "hints" => Route::Hints,
        other => anyhow::bail!("unknown route `{other}`"),
    };
    let (steps, timeout) = (steps.parse()?, Duration::try_from_secs_f64(seconds.parse()?)?);
    println!("seconds\tz3\treplay\tfile\tverdict");
    for file in files {
        let script = std::fs::read_to_string(file)?;
        on_large_stack(|| {
            let mut problem = Problem::read(&script);
            (problem.options.route, problem.options.steps) = (route, steps);
            let (start, budget) = (Instant::now(), Budget::new(timeout));
            let verdict = problem.solve(&budget);
            let [z3, replay] = [Phase::Z3, Phase::Replay]
                .map(|phase| budget.statistics().time(phase).as_secs_f64());
            println!(
                "{:.3}\t{z3:.3}\t{replay:.3}\t{file}\t{verdict:?}",
                start.elapsed().as_secs_f64()
            );
        });
    }
    Ok(())
}
