//! A proof that grows a tactic at a time. It is kept as text, and each step runs the tactics that
//! lead to its goal again, so the script that comes out does what was seen.

use super::theorems::resolved;
use super::written::{Phrase, Written};
use crate::workbench::Workbench;
use crate::{Control, Engine};
use certes_advice::stepping::MARKER;
use certes_frontend::iml::{self, Source};
use std::time::Duration;

pub struct Stepper {
    engine: Engine,
    workbench: Workbench,
    phrase: Phrase,
    /// The tree before each step, and then as it stands.
    history: Vec<Node>,
}

#[derive(Clone)]
struct Node {
    goal: String,
    /// What the written script has still to do here, next last.
    agenda: Vec<Item>,
    /// The tactic that was applied, and the goals that it left.
    step: Option<(String, Vec<Node>)>,
}

#[derive(Clone)]
enum Item {
    Run(Written),
    Distribute(Vec<Written>),
}

/// The goals that come to the markers in a phrase, or with a rule's name what that does to each.
pub fn marked_goals(
    engine: &Engine,
    workbench: &mut Workbench,
    phrase: &str,
    rule: Option<&str>,
    control: &Control,
    patience: Option<Duration>,
) -> Result<Vec<String>, String> {
    let mut named = rule.map(|name| resolved(workbench, name)).transpose()?;
    let rule = named.as_ref().map(|(_, rule)| *rule);
    let (trial, goal) = named.as_mut().map_or(workbench, |(it, _)| it).goal(phrase)?;
    let Workbench { mut theory, background, .. } = trial;
    let (knowledge, timeout) = (background.knowledge, engine.settings.timeout_for(&goal.hints));
    // The other pool may be busy with whole goals.
    let ticket = engine.admitters.submit(
        control,
        timeout.min(patience.unwrap_or(timeout)),
        move |allowance| {
            certes_tactics::goals_at_marker(&mut theory, &knowledge, &goal, rule, &allowance.budget)
        },
    );
    ticket.wait().map_err(|lost| lost.to_string())?
}

/// A tactic, and then a marker for each of the goals that it is to leave.
pub fn then_markers(tactic: &str, branches: usize) -> String {
    match branches {
        0 => format!("({tactic}) @> {MARKER}"),
        _ => format!("({tactic}) @>| [{}]", vec![MARKER; branches].join("; ")),
    }
}

impl Node {
    fn open(&self) -> Vec<&Node> {
        match &self.step {
            Some((_, goals)) => goals.iter().flat_map(Node::open).collect(),
            None => vec![self],
        }
    }

    fn first_open(&mut self) -> Option<&mut Node> {
        if self.step.is_none() {
            return Some(self);
        }
        self.step.iter_mut().flat_map(|(_, goals)| goals).find_map(Node::first_open)
    }

    /// `hole` stands for the first open goal, and `skip` for the others.
    fn script(&self, hole: &mut Option<String>) -> String {
        let Some((tactic, goals)) = &self.step else { return hole.take().unwrap_or("skip".into()) };
        let scripts: Vec<_> = goals.iter().map(|goal| goal.script(hole)).collect();
        let is_compound = ["@>", "<|>", " in ", "->"].iter().any(|joint| tactic.contains(joint));
        let tactic = if is_compound { format!("({tactic})") } else { tactic.clone() };
        match &scripts[..] {
            [] => tactic,
            [only] => format!("{tactic} @> {only}"),
            _ => format!("{tactic} @>| [{}]", scripts.join("; ")),
        }
    }
}

impl Stepper {
    pub fn new(
        engine: Engine,
        workbench: Workbench,
        phrase: &str,
        control: &Control,
    ) -> Result<Self, String> {
        if iml::parse(&Source::new("", phrase)).len() != 1 {
            return Err("`#step` takes one goal".into());
        }
        let mut stepper =
            Self { engine, workbench, phrase: Phrase::new(phrase), history: Vec::new() };
        stepper.workbench.goal(phrase)?;
        let goal = stepper.run(MARKER.into(), None, control)?.concat();
        let agenda =
            stepper.phrase.script.iter().map(|(script, _)| Item::Run(script.clone())).collect();
        stepper.history.push(Node { goal, agenda, step: None });
        Ok(stepper)
    }

    /// Runs `script` on the first open goal.
    fn run(
        &mut self,
        script: String,
        rule: Option<&str>,
        control: &Control,
    ) -> Result<Vec<String>, String> {
        let script = match self.history.last() {
            Some(tree) if tree.open().is_empty() => {
                return Err("no goal is left; #back takes a step back".into());
            }
            Some(tree) => tree.script(&mut Some(script)),
            None => script,
        };
        let phrase = self.phrase.with_script(&script);
        marked_goals(&self.engine, &mut self.workbench, &phrase, rule, control, None)
    }

    fn tree(&self) -> &Node {
        self.history.last().expect("the whole goal is never taken back")
    }

    /// Departs from the written script, if there is one.
    pub fn apply(&mut self, tactic: &str, control: &Control) -> Result<String, String> {
        // The tactic goes between brackets, which it must not close.
        let probe = format!("verify (true) [@@by {tactic}]");
        let is_whole = Phrase::new(&probe)
            .script
            .is_some_and(|(_, span)| span.end as usize + 1 == probe.len());
        if !is_whole {
            return Err(
                "this is not one tactic; try `auto`, `induction ()` or `[%use lemma x]`".into()
            );
        }
        self.advance(tactic, Vec::new(), control)
    }

    pub fn next(&mut self, control: &Control) -> Result<String, String> {
        let mut agenda =
            self.tree().open().first().map(|node| node.agenda.clone()).unwrap_or_default();
        loop {
            match agenda.pop() {
                Some(Item::Run(Written::Then(first, second))) => {
                    agenda.extend([*second, *first].map(Item::Run))
                }
                Some(Item::Run(Written::Branch(first, branches))) => {
                    agenda.extend([Item::Distribute(branches), Item::Run(*first)]);
                }
                Some(Item::Run(Written::Tactic(span))) => {
                    let tactic = self.phrase.text[span.range()].to_owned();
                    return Ok(format!("{tactic}\n{}", self.advance(&tactic, agenda, control)?));
                }
                _ => {
                    return Err(
                        "the script has no tactic for this goal; give one with #apply".into()
                    );
                }
            }
        }
    }

    /// `agenda` is what the written script does after this tactic.
    fn advance(
        &mut self,
        tactic: &str,
        mut agenda: Vec<Item>,
        control: &Control,
    ) -> Result<String, String> {
        let branches = match agenda.pop_if(|last| matches!(last, Item::Distribute(_))) {
            Some(Item::Distribute(branches)) => branches,
            _ => Vec::new(),
        };
        let goals = self.run(then_markers(tactic, branches.len()), None, control)?;
        let mut tree = self.tree().clone();
        let node = tree.first_open().ok_or("no goal is left")?;
        if goals == [node.goal.as_str()] && agenda.is_empty() && branches.is_empty() {
            return Err(format!("`{tactic}` leaves the goal as it is"));
        }
        let is_closed = goals.is_empty();
        let mut branches = branches.into_iter().map(Item::Run);
        let subgoal = |goal| Node {
            goal,
            agenda: agenda.iter().cloned().chain(branches.next()).collect(),
            step: None,
        };
        node.step = Some((tactic.into(), goals.into_iter().map(subgoal).collect()));
        self.history.push(tree);
        Ok(format!("{}{}", if is_closed { "that goal is closed\n" } else { "" }, self.current()?))
    }

    pub fn back(&mut self) -> Result<String, String> {
        if self.history.len() == 1 {
            return Err("there is no step to take back".into());
        }
        self.history.pop();
        self.current()
    }

    pub fn why(&mut self, rule: &str, control: &Control) -> Result<String, String> {
        Ok(self.run(MARKER.into(), Some(rule), control)?.join("\n"))
    }

    pub fn current(&self) -> Result<String, String> {
        Ok(self.goals(1))
    }

    pub fn all(&self) -> Result<String, String> {
        Ok(self.goals(usize::MAX))
    }

    fn goals(&self, limit: usize) -> String {
        let open: Vec<_> = self.tree().open().iter().map(|node| node.goal.clone()).collect();
        if open.is_empty() {
            let phrase = self.phrase.with_script(&self.tree().script(&mut None));
            return format!(
                "no goal is left; enter this to have it proved and certified:\n{phrase}"
            );
        }
        listed(&open, limit)
    }
}

/// The first `limit` goals, each under a heading that counts them all.
pub fn listed(goals: &[String], limit: usize) -> String {
    let numbered = goals.iter().take(limit).zip(1..).map(|(goal, number)| {
        format!("goal {number} of {}:\n  {}", goals.len(), goal.replace('\n', "\n  "))
    });
    numbered.collect::<Vec<_>>().join("\n")
}
