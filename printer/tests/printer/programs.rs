//! Random well-typed IML over one small model.

use fastrand::Rng;

pub const MODEL: &str = "
type shape = Dot | Line of int | Box of int * bool | Tag of { id : int; rest : int list } | Void
type point = { x : int; y : int; shape : shape }
type label = { x : int; text : string }
type wrapped = Wrapped of int * point
module Geo = struct
  type span = { low : int; high : int }
  type side = Near | Far of span
  let ( +| ) a b = a + b + 1
end
let ( <+> ) a b = a - b
let thirds n = (n, n > 0, [n])
let total l = let rec go sum = function [] -> sum | n :: rest -> go (sum + n) rest in go 0 l
";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sort {
    Int,
    Bool,
    Real,
    Text,
    List,
    Shape,
    Point,
    Pair,
    Options,
    Side,
    Wrapped,
}

/// Each sort's letter in a template, its type, and two of its values.
const SORTS: [(Sort, char, &str, [&str; 2]); 11] = [
    (Sort::Int, 'i', "int", ["(-2)", "3"]),
    (Sort::Bool, 'b', "bool", ["true", "false"]),
    (Sort::Real, 'r', "real", ["0.25", "(-3.0)"]),
    (Sort::Text, 't', "string", [r#""a\"\n\\""#, r#""""#]),
    (Sort::List, 'l', "int list", ["([] : int list)", "[1; -1; 4]"]),
    (Sort::Shape, 's', "shape", ["Dot", "(Box (1, true))"]),
    (
        Sort::Point,
        'p',
        "point",
        ["{ x = 0; y = 1; shape = Line 2 }", "{ x = 5; y = 5; shape = Void }"],
    ),
    (Sort::Pair, 'q', "int * shape", ["(0, Void)", "(1, Tag { id = 2; rest = [3] })"]),
    (
        Sort::Options,
        'o',
        "(int * shape) option list",
        ["[Some (1, Line 4)]", "[None; Some (0, Dot)]"],
    ),
    (Sort::Side, 'd', "Geo.side", ["Geo.Near", "(Geo.Far { Geo.low = 1; high = 2 })"]),
    (Sort::Wrapped, 'w', "wrapped", ["(Wrapped (1, { x = 0; y = 1; shape = Dot }))"; 2]),
];

/// `$i` is an integer, `$_` has the sort of the whole, `#i` binds an integer, and `~` ends the
/// scope of all that the template has bound.
const ANY: &[&str] = &[
    "if $b then $_ else $_",
    "let #i = $i in $_",
    "let #l = $l in $_",
    "let #b = $b in $_",
    "let #p = $p in $_",
    "let (#i, #s) = $q in $_",
    "let (#i, #b, #l) = thirds $i in $_",
    "let (Wrapped (#i, #p)) = $w in $_",
    "match $l with [] -> $_ | #i :: #l -> $_",
    "match $l with #i :: _ -> $_ ~| _ -> $_",
    "match $l with [#i] -> $_ ~| #i :: (#i :: _ as #l) -> $_ ~| [] -> $_",
    "match $s with Line #i -> $_ ~| Dot | Void -> $_ | Box (#i, #b) -> $_ ~| Tag { id = #i; _ } -> $_",
    "match $s with Box (#i, true) when $b -> $_ ~| Tag { rest = #i :: _; _ } -> $_ ~| _ -> $_",
    "match $s with Void -> $_ | Line _ | Box _ -> $_ | _ -> $_",
    "match ($l, $s) with (#i :: _, Line #i) -> $_ ~| _ -> $_",
    "match $o with Some (#i, Line #i) :: _ -> $_ ~| None :: Some #q :: _ -> $_ ~| _ -> $_",
    "match $d with Geo.Far { Geo.low = #i; _ } -> $_ ~| Geo.Near -> $_",
    "match $i with 0 | 1 -> $_ | -1 -> $_ | _ -> $_",
    "match String.to_list $t with 'a' :: _ -> $_ | _ -> $_",
];

fn templates(sort: Sort) -> &'static [&'static str] {
    match sort {
        Sort::Int => &[
            "$i + $i",
            "$i - $i",
            "$i * $i",
            "$i / 2",
            "$i mod 3",
            "- $i",
            "$i <+> $i",
            "Geo.( +| ) $i $i",
            "($p : point).x",
            "$p.y",
            "fst $q",
            "List.length $l",
            "total $l",
            "total.go $i $l",
            "List.fold_left (fun #i #i -> $i) ~$i $l",
            "List.fold_left (fun #i (#i, #s) -> $i) ~$i [$q; $q]",
            "let twice #i = $i ~in twice $i + twice $i",
        ],
        Sort::Bool => &[
            "$b && $b",
            "$b || $b",
            "$b ==> $b",
            "not $b",
            "$b = $b",
            "$i <= $i",
            "$i > $i",
            "$i <> $i",
            "$r >=. $r",
            "$l = $l",
            "$p = $p",
            "$t = $t",
            "List.exists (fun #i -> $b) ~$l",
            "List.for_all (( < ) $i) $l",
        ],
        Sort::Real => &["$r +. $r", "$r *. $r", "-. $r", "Real.of_int $i"],
        Sort::Text => &["$t ^ $t", "({ x = $i; text = $t } : label).text"],
        Sort::List => &[
            "$i :: $l",
            "[$i; $i]",
            "$l @ $l",
            "List.map (fun #i -> $i) ~$l",
            "List.tl (0 :: $l @ $l)",
        ],
        Sort::Shape => {
            &["Line $i", "Box ($i, $b)", "Tag { id = $i; rest = $l }", "$p.shape", "snd $q"]
        }
        Sort::Point => &["{ x = $i; y = $i; shape = $s }", "{ $p with y = $i }"],
        Sort::Pair => &["($i, $s)"],
        Sort::Options => &["Some $q :: $o", "None :: $o"],
        Sort::Side => &["Geo.Far { Geo.low = $i; high = $i }"],
        Sort::Wrapped => &["Wrapped ($i, $p)"],
    }
}

pub struct Programs {
    pub random: Rng,
    scope: Vec<(String, Sort)>,
}

impl Programs {
    pub fn new(seed: u64) -> Self {
        let scope = SORTS.iter().map(|(sort, letter, ..)| (format!("{letter}0"), *sort));
        Self { random: Rng::with_seed(seed), scope: scope.collect() }
    }

    /// A variable of each sort, as parameters.
    pub fn parameters() -> String {
        SORTS.iter().map(|(_, letter, ty, _)| format!(" ({letter}0 : {ty})")).collect()
    }

    /// A value for each parameter.
    pub fn arguments(&mut self) -> String {
        SORTS.iter().map(|(.., values)| format!(" {}", values[self.random.usize(..2)])).collect()
    }

    pub fn expression(&mut self, sort: Sort, depth: usize) -> String {
        if depth == 0 || self.random.usize(..8) == 0 {
            return self.leaf(sort);
        }
        let choices = if self.random.usize(..3) == 0 { ANY } else { templates(sort) };
        let mut template = choices[self.random.usize(..choices.len())].chars().peekable();
        let (outside, mut text, mut unbound) = (self.scope.len(), String::new(), Vec::new());
        let lettered =
            |letter| SORTS.iter().find(|it| Some(it.1) == letter).map_or(sort, |it| it.0);
        while let Some(character) = template.next() {
            match character {
                '$' => {
                    // A `let` binds its variables after its value.
                    if !text.ends_with("= ") && !text.ends_with("thirds ") || text.contains("twice")
                    {
                        self.scope.append(&mut unbound);
                    }
                    text += &self.expression(lettered(template.next()), depth - 1);
                }
                '#' => {
                    let name = format!("v{}", self.scope.len() + unbound.len());
                    text += &name;
                    unbound.push((name, lettered(template.next())));
                }
                '~' => self.scope.truncate(outside),
                _ => text.push(character),
            }
        }
        self.scope.truncate(outside);
        format!("({text})")
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let variables: Vec<_> = self.scope.iter().filter(|(_, its)| *its == sort).collect();
        match self.random.usize(..6) {
            0 => SORTS.iter().find(|it| it.0 == sort).unwrap().3[self.random.usize(..2)].into(),
            1 | 2 => variables[variables.len() - 1].0.clone(),
            _ => variables[self.random.usize(..variables.len())].0.clone(),
        }
    }
}
