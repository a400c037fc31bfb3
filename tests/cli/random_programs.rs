//! Seeded random well-typed programs, as source text. Operators are strung together without
//! brackets, and names come from a small pool, so the text leaves precedence and shadowing to
//! whoever reads it.

use fastrand::Rng;

const HEADER: &str = "\
type tree = Leaf | Node of tree * int * tree
type point = { px : int; py : bool }
let rec of_list = function [] -> 7 | x :: rest -> x + 31 * of_list rest
let rec of_tree = function Leaf -> 1 | Node (l, x, r) -> 3 * of_tree l + x - 5 * of_tree r
let ( +| ) a b = 2 * a + b
let ( *| ) a b = a - 3 * b
let ( **| ) a b = a + 5 * b
let scale ~by ?(plus = 1) x = by * x + plus
";

const NAMES: [&str; 5] = ["a", "b", "x", "y", "f"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Int,
    Real,
    Bool,
    List,
    Pair,
    Optional,
    Tree,
    Point,
    Function,
}

use Type::{Bool, Function, Int, List, Optional, Pair, Point, Real, Tree};

const TYPES: [Type; 11] = [Int, Int, Int, Real, Bool, List, Pair, Optional, Tree, Point, Function];

/// Forms of expression. Between dollar signs stands a hole: an atom of a type, by its initial, or in
/// capitals any expression of it. `n` is a literal other than zero, `k` a real with no operator.
fn forms(ty: Type) -> &'static [&'static str] {
    match ty {
        Int => &[
            "$i$ + $i$ * $i$ - $I$",
            "$i$ - $i$ - $i$ / $n$ * $i$",
            "- $i$ mod $n$ + $i$ * - $i$",
            "$i$ +| $i$ *| $i$ +| $i$ **| $i$ **| $I$",
            "$f$ $i$ - $f$ ($I$) -1",
            "($i$ + $i$ |> $f$ |> $f$)",
            "($f$ @@ $f$ @@ $I$)",
            "of_list $l$ + of_tree $t$",
            "$r$.px * fst $p$",
            "Real.to_int ($Q$)",
            "List.fold_left ( - ) $i$ $l$",
            "scale ~by:$i$ $i$ + scale ~plus:$i$ $i$ ~by:$n$",
            "Option.get_or ~default:$i$ $o$",
            "min $i$ $i$ + abs $i$ + List.length $l$",
        ],
        Real => &[
            "$q$ +. $q$ *. -. $q$ -. $Q$",
            "Real.of_int $i$ /. 2.5 /. -4.0",
            "Real.($k$ - $k$ * 0.1)",
        ],
        Bool => &[
            "$b$ || $b$ && not $b$ || $B$",
            "$i$ + $i$ < $i$ = $b$ && $B$",
            "$i$ :: $l$ = $l$ @ $l$ || $o$ <> $o$",
            "(($i$ >= $i$) ==> (($b$ || $b$) ==> ($B$)))",
            "(($b$ && $b$) <==> $b$)",
            "$q$ <=. $q$ && $t$ = $t$ || $r$.py",
            "List.exists (fun x -> x mod 2 = 0) $l$ || snd $p$",
        ],
        List => &[
            "$i$ + $i$ :: $i$ :: $l$ @ $L$",
            "[$i$; $i$ - $i$; $I$]",
            "List.map $f$ $l$ @ $L$",
            "List.rev $l$",
        ],
        Pair => &["($i$ - $i$, $B$)"],
        Optional => &[
            "Some $i$",
            "List.nth ($i$ mod 3) $l$",
            "Option.($o$ >|= $f$)",
            "Option.(let* z = $o$ in Some (z + $i$))",
        ],
        Tree => &["Node ($t$, $i$ * $i$, $T$)"],
        Point => &["{ py = ($B$); px = $I$ }", "{ $r$ with px = $I$ }"],
        Function => &["( - ) $i$", "($f$ %> $f$)", "const $i$"],
    }
}

fn constants(ty: Type) -> &'static [&'static str] {
    match ty {
        Int => &["0", "1", "2", "3", "(-1)", "(-7)", "0x1F", "1_000", "4611686018427387904"],
        Real => &["0.5", "2.", "(-1.25)", "1e2"],
        Bool => &["true", "false"],
        List => &["[]", "[1]", "[0; 2; -1]"],
        Pair => &["(0, true)", "(2, false)"],
        Optional => &["None", "(Some 1)"],
        Tree => &["Leaf", "(Node (Leaf, 1, Leaf))"],
        Point => &["{ px = 1; py = false }"],
        Function => &["succ", "abs"],
    }
}

/// Patterns, each with the types of `$1` and `$2` if it binds them.
fn patterns(ty: Type) -> &'static [(&'static str, &'static [Type])] {
    match ty {
        Int => &[("0", &[]), ("1 | 2 | -1", &[]), ("0 | 3 as $1", &[Int]), ("$1", &[Int])],
        Real => &[("0.5 | 2.", &[]), ("$1", &[Real])],
        Bool => &[("true", &[]), ("false as $1", &[Bool])],
        List => &[
            ("[]", &[]),
            ("[$1]", &[Int]),
            ("$1 :: (_ :: _ as $2)", &[Int, List]),
            ("0 :: $1 :: _ | $1 :: (2 | 1) :: _", &[Int]),
            ("_ :: $1 :: $2 | $1 :: $2", &[Int, List]),
        ],
        Pair => &[
            ("0, $1", &[Bool]),
            ("$1, true", &[Int]),
            ("(1 | 2), _ | _, false", &[]),
            ("($1, _) as $2", &[Int, Pair]),
        ],
        Optional => &[("None | Some 0", &[]), ("Some $1", &[Int]), ("Some (1 | 2 as $1)", &[Int])],
        Tree => &[
            ("Leaf", &[]),
            ("Node ($1, $2, _)", &[Tree, Int]),
            ("Node (Node (_, $1, _), _, _) | Node (_, $1, Leaf)", &[Int]),
            ("Node _", &[]),
        ],
        Point => &[
            ("{ px = 0 | 1; py = $1 }", &[Bool]),
            ("{ px = $1; _ }", &[Int]),
            ("{ py = true; px = _ }", &[]),
        ],
        Function => &[("$1", &[Function])],
    }
}

struct Writer {
    rng: Rng,
    scope: Vec<(&'static str, Type)>,
}

/// The text of a program that defines the integers `case_0`, `case_1`, and so on.
pub fn program(seed: u64, cases: usize) -> String {
    let (mut writer, mut text) =
        (Writer { rng: Rng::with_seed(seed), scope: Vec::new() }, HEADER.to_owned());
    for case in 0..cases {
        let (name, ty) = (writer.pick(&NAMES), writer.pick(&TYPES));
        text += &format!("let {name} = {}\n", writer.expression(ty, 2));
        writer.scope.push((name, ty));
        text += &format!("let case_{case} = {}\n", writer.expression(Int, 4));
    }
    text
}

/// Definitions of `seen_0`, `seen_1` and so on, among comments that may or may not hide them.
pub fn commented(seed: u64) -> String {
    const PIECES: &[&str] = &[
        "\"",
        "\"",
        "'",
        "'",
        "'\"'",
        "\\",
        "\\\"",
        "x",
        "1",
        " ",
        "\n",
        "{|",
        "|}",
        "{a_|",
        "|a_}",
        "{%e |",
        "{%%e.f a_|",
        "{",
        "|",
        "(* ",
        " *)",
        "'\\",
        "\"*)\"",
        "''",
        "'\\034'",
        "'\\o042'",
    ];
    let (mut rng, mut text) = (Rng::with_seed(seed), String::new());
    for number in 0..3 {
        let pieces: String = (0..rng.u8(..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        text += &format!("(* {pieces} *)\nlet seen_{number} = ()\n");
    }
    text + ["", "(* \" *)", "(* |} *)", "(* |a_} *)"][rng.usize(..4)]
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn under(
        &mut self,
        bound: &[(&'static str, Type)],
        job: impl FnOnce(&mut Self) -> String,
    ) -> String {
        self.scope.extend(bound);
        let text = job(self);
        self.scope.truncate(self.scope.len() - bound.len());
        text
    }

    fn atom(&mut self, ty: Type, depth: u32) -> String {
        let visible =
            NAMES.iter().filter_map(|name| self.scope.iter().rfind(|bound| bound.0 == *name));
        let names: Vec<_> = visible.filter(|bound| bound.1 == ty).map(|bound| bound.0).collect();
        match self.rng.u8(..8) {
            0..3 if depth > 0 => format!("({})", self.expression(ty, depth)),
            0..7 if !names.is_empty() => self.pick(&names).into(),
            _ => self.pick(constants(ty)).into(),
        }
    }

    /// It may end in a form that reaches as far to the right as it can.
    fn expression(&mut self, ty: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(ty, 0) };
        let mut names = NAMES;
        self.rng.shuffle(&mut names);
        let ([first, second, ..], other) = (names, self.pick(&TYPES));
        let body = |writer: &mut Self| writer.expression(ty, depth);
        match self.rng.u8(..16) {
            0..5 if ty == Function => format!(
                "(fun {first} -> {})",
                self.under(&[(first, Int)], |writer| writer.expression(Int, depth))
            ),
            0..2 => format!(
                "let {first} = {} in {}",
                self.expression(other, depth),
                self.under(&[(first, other)], body)
            ),
            2 => {
                let values = [self.expression(other, depth), self.expression(Int, depth)];
                let body = self.under(&[(first, other), (second, Int)], body);
                format!("let {first} = {} and {second} = {} in {body}", values[0], values[1])
            }
            3 => {
                let value = self.under(&[(second, Int)], |writer| writer.expression(Int, depth));
                format!(
                    "let {first} {second} = {value} in {}",
                    self.under(&[(first, Function)], body)
                )
            }
            4 | 5 => format!(
                "if {} then {} else {}",
                self.expression(Bool, depth),
                self.atom(ty, depth),
                body(self)
            ),
            6..9 => format!(
                "match {} with {}",
                self.expression(other, depth),
                self.cases(other, ty, depth)
            ),
            9 => format!("(function {}) {}", self.cases(other, ty, depth), self.atom(other, depth)),
            10 => {
                let (base, step) =
                    (self.atom(ty, depth), self.under(&[(first, Int), (second, ty)], body));
                let list = self.atom(List, depth);
                format!(
                    "let rec go = function [] -> {base} | {first} :: rest -> let {second} = go rest in {step} in go {list}"
                )
            }
            _ => self.form(ty, depth),
        }
    }

    fn cases(&mut self, subject: Type, ty: Type, depth: u32) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.u8(1..4) {
            let ((pattern, types), mut names) = (self.pick(patterns(subject)), NAMES);
            self.rng.shuffle(&mut names);
            let bound: Vec<_> = names.into_iter().zip(types.iter().copied()).collect();
            text += &pattern.replace("$1", names[0]).replace("$2", names[1]);
            text += &self.under(&bound, |writer| {
                let guard = if writer.rng.bool() {
                    format!(" when {}", writer.atom(Bool, depth))
                } else {
                    String::new()
                };
                format!("{guard} -> {} | ", writer.atom(ty, depth))
            });
        }
        format!("{text}_ -> {}", self.expression(ty, depth))
    }

    fn form(&mut self, ty: Type, depth: u32) -> String {
        let pieces = self.pick(forms(ty)).split('$').enumerate();
        let pieces = pieces.map(|(position, piece)| {
            let ty = match &*piece.to_lowercase() {
                _ if position % 2 == 0 => return piece.into(),
                "n" => return self.pick(&["2", "3", "(-2)", "7"]).into(),
                "k" => return self.atom(Real, 0),
                "i" => Int,
                "q" => Real,
                "b" => Bool,
                "l" => List,
                "p" => Pair,
                "o" => Optional,
                "t" => Tree,
                "r" => Point,
                _ => Function,
            };
            if piece.starts_with(char::is_uppercase) {
                self.expression(ty, depth)
            } else {
                self.atom(ty, depth)
            }
        });
        pieces.collect()
    }
}
