//! Random functions of `x` and `y` that may divide by zero or take the head of an empty list, in
//! places that OCaml may or may not evaluate.

use fastrand::Rng;

pub const HELPERS: &str = "let first a _ = a
let apply f x = f x
let twice f x = f (f x)
let labelled ~a ~b = a - b
let divide a b = a / b [@@requires b <> 0]
";

struct Writer {
    rng: Rng,
    numbers: Vec<String>,
    functions: Vec<String>,
    names: usize,
}

/// The definitions of `case_0`, `case_1` and so on, each on a line.
pub fn program(seed: u64, cases: usize) -> String {
    let (rng, numbers) = (Rng::with_seed(seed), vec!["x".into(), "y".into()]);
    let mut writer = Writer { rng, numbers, functions: Vec::new(), names: 0 };
    let case = |case| format!("let case_{case} (x : int) (y : int) : int = {}\n", writer.number(3));
    (0..cases).map(case).collect()
}

impl Writer {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn variable(&mut self) -> String {
        self.numbers[self.rng.usize(..self.numbers.len())].clone()
    }

    /// A number in which `name` is one more variable.
    fn under(&mut self, name: &str, depth: u32) -> String {
        self.numbers.extend([name.into(), name.into()]);
        let body = self.number(depth);
        self.numbers.truncate(self.numbers.len() - 2);
        body
    }

    /// A number in which `name` is one more function.
    fn calling(&mut self, name: &str, depth: u32) -> String {
        self.functions.push(name.into());
        let body = self.number(depth);
        self.functions.pop();
        body
    }

    fn number(&mut self, depth: u32) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return if self.rng.u8(..4) == 0 {
                self.rng.u8(..3).to_string()
            } else {
                self.variable()
            };
        };
        let (name, a, b, leaf) =
            (self.name(), self.number(less), self.number(less), self.variable());
        match self.rng.u8(..18) {
            0 => format!("({a} + {b})"),
            1 => format!("({a} / {leaf})"),
            2 => format!("(if {leaf} = 0 then {a} else {b} mod {leaf})"),
            3 => format!("(if {} then {a} else {b})", self.truth(less)),
            4 => format!("(let {name} = {a} in {})", self.under(&name, less)),
            5 => format!("(first {a} {b})"),
            6 => format!("(List.hd {})", self.list(less)),
            7 => format!("(match {leaf} with 0 -> {a} | {name} -> {})", self.under(&name, less)),
            8 => format!("(match {leaf} with (1 | 2) when {} -> {a} | _ -> {b})", self.truth(less)),
            9 => format!(
                "(match {} with [] -> {a} | {name} :: _ -> {})",
                self.list(less),
                self.under(&name, less)
            ),
            10 => format!("({} {a})", self.function(less)),
            11 => format!("({a} |> {})", self.function(less)),
            12 => format!(
                "({} {} {leaf})",
                ["apply", "twice"][self.rng.usize(..2)],
                self.function(less)
            ),
            13 | 14 => {
                format!("(let {name} = {} in {})", self.function(less), self.calling(&name, less))
            }
            15 => format!("(List.length {})", self.list(less)),
            16 => format!("(if {leaf} > 0 then divide {a} {} else {b})", self.variable()),
            _ => format!(
                "(let rec go {name} = if {name} <= 0 then {} else go ({name} - 1) in go {leaf})",
                self.under(&name, less)
            ),
        }
    }

    fn truth(&mut self, depth: u32) -> String {
        let (leaf, number) = (self.variable(), self.number(depth));
        match self.rng.u8(..5) {
            0 => format!("({leaf} <> 0 && {number} / {leaf} > 0)"),
            1 => format!("({leaf} = 0 || {number} > 0)"),
            2 => format!("(({leaf} > 0) ==> ({number} mod {leaf} = 0))"),
            3 => format!("(implies ({leaf} > 0) ({number} > 0))"),
            _ => format!("({leaf} < {number})"),
        }
    }

    fn list(&mut self, depth: u32) -> String {
        let (a, b) = (self.number(depth), self.variable());
        match self.rng.u8(..5) {
            0 => format!("(if {b} > 0 then [{a}] else [])"),
            1 => format!("(List.map {} [{a}; {b}])", self.function(depth)),
            2 => format!("(List.tl [{a}; {b}])"),
            _ => format!("[{a}; {b}]"),
        }
    }

    fn function(&mut self, depth: u32) -> String {
        let (name, number) = (self.name(), self.number(depth));
        match self.rng.u8(..8) {
            0 => format!("(divide {number})"),
            1 => format!("(fun {name} -> labelled ~b:{number} ~a:{name})"),
            2 => format!("(let {name} = {number} in fun n -> n + {name})"),
            3..=5 if !self.functions.is_empty() => {
                self.functions[self.rng.usize(..self.functions.len())].clone()
            }
            _ => format!("(fun ({name} : int) -> {})", self.under(&name, depth)),
        }
    }
}
