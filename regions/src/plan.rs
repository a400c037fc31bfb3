//! What the operators of a request come to. They only choose what is inlined and which leaves are
//! joined, so every result is split and proved in the same way.

use certes_frontend::iml::decomposition::{Options, Plan, Style, Task};
use certes_kernel::Function;

#[derive(Clone)]
pub struct Recipe {
    pub options: Options,
    /// Callees whose regions are put in.
    pub merged: Vec<Function>,
    /// Functions of the same parameters, on whose values the regions are split too.
    pub enumerated: Vec<Function>,
    pub joining: Joining,
    /// The decomposition that this one refines.
    pub parent: Option<Box<Recipe>>,
}

/// Which leaves with one result are one region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joining {
    None,
    /// Those in one region of the parent, where the enumerated functions have one value.
    WithinParent,
    All,
}

/// One recipe for each decomposition. There are several only for `Additive`, whose children overlap.
pub fn recipes(plan: &Plan) -> Vec<Recipe> {
    let each =
        |plan, change: &dyn Fn(Recipe) -> Recipe| recipes(plan).into_iter().map(change).collect();
    match plan {
        Plan::Top(options) => {
            let (options, merged, enumerated) = (options.clone(), Vec::new(), Vec::new());
            vec![Recipe { options, merged, enumerated, joining: Joining::None, parent: None }]
        }
        Plan::Prune(plan) => each(plan, &|mut recipe| {
            recipe.options.keeps_empty = false;
            recipe
        }),
        Plan::Combine(plan) => each(plan, &|recipe| Recipe { joining: Joining::All, ..recipe }),
        Plan::Merge(plan, callee) => each(plan, &|recipe| recipe.merging(callee)),
        Plan::CompoundMerge(plan, callee) => each(plan, &|recipe| Recipe {
            joining: Joining::WithinParent,
            ..recipe.merging(callee)
        }),
        Plan::Enumerate(plan, Style::Additive, tasks) if !tasks.is_empty() => {
            let singly =
                |task| each(plan, &|recipe| recipe.enumerating(std::slice::from_ref(task)));
            tasks.iter().flat_map::<Vec<_>, _>(singly).collect()
        }
        Plan::Enumerate(plan, _, tasks) => each(plan, &|recipe| recipe.enumerating(tasks)),
    }
}

impl Recipe {
    fn child(self) -> Self {
        let joining =
            if self.joining == Joining::None { Joining::None } else { Joining::WithinParent };
        Self { parent: Some(self.clone().into()), joining, ..self }
    }

    /// Inlines the task's function as the task would. Its `~assuming` narrows nothing.
    fn adopt(&mut self, task: &Task) {
        for Recipe { options, merged, joining, .. } in recipes(&task.plan) {
            self.options.basis.extend(options.basis);
            self.options.rule_specs.extend(options.rule_specs);
            self.options.uses_context |= options.uses_context;
            self.options.lifting = self.options.lifting.max(options.lifting);
            self.merged.extend(merged);
            if joining != Joining::None {
                self.joining = Joining::WithinParent;
            }
        }
        self.merged.push(task.function);
        self.options.basis.retain(|function| !self.merged.contains(function));
    }

    fn merging(self, callee: &Task) -> Self {
        let mut recipe = self.child();
        recipe.adopt(callee);
        recipe
    }

    fn enumerating(self, tasks: &[Task]) -> Self {
        let mut recipe = Self { joining: Joining::WithinParent, ..self.child() };
        tasks.iter().for_each(|task| recipe.adopt(task));
        recipe.enumerated.extend(tasks.iter().map(|task| task.function));
        recipe
    }
}
