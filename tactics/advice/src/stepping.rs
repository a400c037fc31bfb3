//! Running a script exactly as it is written, as far as a marker, to see the goals that come there.

use crate::scripts::{misfit, name};
use certes_base::Script;

/// A tactic that no script has a use for, since no variable has this name. It may stand under `@>`
/// and `@>|`.
pub const MARKER: &str = "(Tactic.enumerate [\"?\"])";
const MAX_REPEATS: usize = 200;

pub trait Tactics {
    type Goal: Clone;

    /// The goals that one tactic leaves. One that fails to close its goal leaves it as it is.
    /// `branches` are the scripts that await the goals, if there is one for each.
    fn step(
        &mut self,
        goal: &Self::Goal,
        tactic: &Script,
        branches: &[Script],
    ) -> Result<Vec<Self::Goal>, String>;

    fn is_same(&self, first: &Self::Goal, second: &Self::Goal) -> bool;
}

/// The goals that come to the marker, or why the script stops before it.
pub fn walk<T: Tactics>(
    tactics: &mut T,
    goal: T::Goal,
    script: &Script,
) -> Result<Vec<T::Goal>, String> {
    let mut walk = Walk { tactics, marked: Vec::new() };
    walk.run(goal, script, &[])?;
    Ok(walk.marked)
}

fn has_marker(script: &Script) -> bool {
    match script {
        Script::Enumerate(variables) => variables == &["?"],
        Script::Then(first, second) => has_marker(first) || has_marker(second),
        Script::Branch(first, branches) => has_marker(first) || branches.iter().any(has_marker),
        _ => false,
    }
}

struct Walk<'a, T: Tactics> {
    tactics: &'a mut T,
    marked: Vec<T::Goal>,
}

impl<T: Tactics> Walk<'_, T> {
    /// The goals that are left. `branches` follow the script's last tactic.
    fn run(
        &mut self,
        goal: T::Goal,
        script: &Script,
        branches: &[Script],
    ) -> Result<Vec<T::Goal>, String> {
        let goals = match script {
            Script::Enumerate(_) if has_marker(script) => {
                self.marked.push(goal);
                return Ok(Vec::new());
            }
            Script::Skip => vec![goal],
            Script::Then(first, _) | Script::Branch(first, _) if has_marker(first) => {
                return self.run(goal, first, &[]).map(|_| Vec::new());
            }
            Script::Then(first, second) => {
                let goals = self.run(goal, first, &[])?;
                return self.each(goals, second, branches);
            }
            Script::Branch(first, own) => {
                let goals = self.run(goal, first, own)?;
                return self.each(goals, &Script::Skip, branches);
            }
            Script::OrElse(first, second) => match self.changed(&goal, first) {
                Some(goals) => goals,
                None => return self.run(goal, second, branches),
            },
            Script::Repeat(body) => self.repeated(goal, body),
            Script::Have(claim, proof) => {
                let mut goals = self.tactics.step(&goal, &Script::Subgoal(*claim), &[])?;
                let claims = goals.split_off(1);
                if !self.each(claims, proof, &[])?.is_empty() {
                    return Err("`[%have]` does not prove its claim".into());
                }
                goals
            }
            _ => {
                let goals = self.tactics.step(&goal, script, branches);
                goals.map_err(|cause| format!("`{}` {cause}", name(script)))?
            }
        };
        self.distribute(goals, script, branches)
    }

    fn each(
        &mut self,
        goals: Vec<T::Goal>,
        script: &Script,
        branches: &[Script],
    ) -> Result<Vec<T::Goal>, String> {
        let mut left = Vec::new();
        for goal in goals {
            left.extend(self.run(goal, script, branches)?);
        }
        Ok(left)
    }

    /// Only the branch with the marker is run, if there is one.
    fn distribute(
        &mut self,
        goals: Vec<T::Goal>,
        tactic: &Script,
        branches: &[Script],
    ) -> Result<Vec<T::Goal>, String> {
        if branches.is_empty() || goals.is_empty() {
            return Ok(goals);
        } else if goals.len() != branches.len() {
            return Err(misfit(name(tactic), goals.len(), branches.len()));
        }
        let (is_marked, mut left) = (branches.iter().any(has_marker), Vec::new());
        for (goal, branch) in goals.into_iter().zip(branches) {
            if !is_marked || has_marker(branch) {
                left.extend(self.run(goal, branch, &[])?);
            }
        }
        Ok(left)
    }

    /// None if the script fails on the goal, or leaves it as it is.
    fn changed(&mut self, goal: &T::Goal, script: &Script) -> Option<Vec<T::Goal>> {
        let goals = self.run(goal.clone(), script, &[]).ok()?;
        Some(goals)
            .filter(|goals| !matches!(&goals[..], [only] if self.tactics.is_same(only, goal)))
    }

    fn repeated(&mut self, goal: T::Goal, body: &Script) -> Vec<T::Goal> {
        let (mut pending, mut left) = (vec![goal], Vec::new());
        for _ in 0..MAX_REPEATS {
            let Some(goal) = pending.pop() else { break };
            match self.changed(&goal, body) {
                Some(goals) => pending.extend(goals.into_iter().rev()),
                None => left.push(goal),
            }
        }
        left.into_iter().chain(pending.into_iter().rev()).collect()
    }
}
