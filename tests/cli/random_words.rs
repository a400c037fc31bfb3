//! Seeded random expressions over machine words and the bit operations on integers, as source text.
//! None of them divides by zero or shifts too far.

use fastrand::Rng;

#[derive(Clone, Copy)]
struct Kind {
    module: &'static str,
    suffix: &'static str,
    width: u32,
}

const KINDS: [Kind; 6] = [
    Kind { module: "Int32", suffix: "l", width: 32 },
    Kind { module: "Int64", suffix: "L", width: 64 },
    Kind { module: "UInt8", suffix: "u8", width: 8 },
    Kind { module: "UInt16", suffix: "u16", width: 16 },
    Kind { module: "UInt32", suffix: "u32", width: 32 },
    Kind { module: "UInt64", suffix: "u64", width: 64 },
];

/// `M` is the module. Between dollar signs stands a word (`w`), a word other than zero (`d`), a
/// count within the width (`c`), a literal (`l`), a word of another type converted (`o`), or an
/// integer (`i`).
const COMMON: &[&str] = &[
    "M.add $w$ $w$",
    "M.sub $w$ $w$",
    "M.mul $w$ $w$",
    "M.div $w$ $d$",
    "M.rem $w$ $d$",
    "M.neg $w$",
    "M.succ $w$",
    "M.pred $w$",
    "M.logand $w$ $w$",
    "M.logor $w$ $w$",
    "M.logxor $w$ $w$",
    "M.lognot $w$",
    "M.shift_left $w$ $c$",
    "M.shift_right $w$ $c$",
    "M.min $w$ $w$",
    "M.max $w$ $w$",
    "M.of_int (M.compare $w$ $w$)",
    "if M.equal $w$ $w$ then M.zero else M.one",
    "match $w$ with $l$ | $l$ -> M.min_int | other -> M.logxor other M.max_int",
    "$o$",
];

const SIGNED: &[&str] = &[
    "M.abs $w$",
    "M.unsigned_div $w$ $d$",
    "M.unsigned_rem $w$ $d$",
    "M.shift_right_logical $w$ $c$",
    "M.of_int (M.unsigned_compare $w$ $w$)",
    "M.add (M.div M.min_int M.minus_one) (M.rem $w$ M.minus_one)",
];

const BEYOND_OCAML: &[&str] = &[
    "M.of_int $i$",
    "M.of_int (M.Total.unsigned_to_int $w$ / 3 + M.to_int $w$ / 5)",
    "M.Total.div $w$ $w$",
    "M.Total.rem $w$ $w$",
    "M.Total.unsigned_div $w$ $w$",
    "M.Total.unsigned_rem $w$ $w$",
    "M.Total.shift_left $w$ $w$",
    "M.Total.shift_right $w$ $w$",
    "M.Total.shift_right_logical $w$ $w$",
    "let a = $w$ and b = $w$ in M.Infix.(a + b * a lsr 1 - lnot b land a lsl 2 lxor - a lor b)",
    "let a = $w$ and b = $w$ in M.Infix.(if a < b = (a >= b + b) || a > - b && b <= a then a else b)",
];

const INTEGER: &[&str] = &[
    "$i$ land $i$ lor $i$",
    "$i$ lxor $i$ + lnot $i$",
    "$i$ lsl $c$ land $i$ - $i$",
    "$i$ * $i$ asr $c$",
    "M.to_int $w$",
];

struct Writer {
    rng: Rng,
    is_plain_ocaml: bool,
}

/// Expressions of type `string`. With `is_plain_ocaml` they need only OCaml's standard library.
pub fn expressions(seed: u64, count: usize, is_plain_ocaml: bool) -> Vec<String> {
    let mut writer = Writer { rng: Rng::with_seed(seed), is_plain_ocaml };
    let expression = |position: usize| {
        let kind = KINDS[position % if is_plain_ocaml { 2 } else { KINDS.len() }];
        let forms = writer.forms(kind);
        // Each form comes at the top in its turn, where nothing can hide a wrong result.
        let form = forms[(position / 2 + seed as usize) % forms.len()];
        format!("{}.to_string {}", kind.module, writer.fill(form, kind, 1))
    };
    (0..count).map(expression).collect()
}

impl Writer {
    fn forms(&self, kind: Kind) -> Vec<&'static str> {
        let signed = if kind.module.starts_with('U') { &[] } else { SIGNED };
        [COMMON, signed, if self.is_plain_ocaml { &[] } else { BEYOND_OCAML }].concat()
    }

    fn fill(&mut self, form: &str, kind: Kind, depth: u32) -> String {
        let form = form.replace("M.", &format!("{}.", kind.module));
        let pieces = form.split('$').enumerate().map(|(position, piece)| match piece {
            _ if position % 2 == 0 => piece.into(),
            "w" => self.word(kind, depth),
            "d" => format!("({0}.logor {1} {0}.one)", kind.module, self.word(kind, depth)),
            "c" => self.rng.u32(..kind.width).to_string(),
            "l" => self.literal(kind),
            "o" => self.converted(kind, depth),
            _ => self.integer(kind, depth + 1),
        });
        format!("({})", pieces.collect::<String>())
    }

    fn word(&mut self, kind: Kind, depth: u32) -> String {
        if depth == 0 || self.rng.bool() {
            return self.literal(kind);
        }
        let forms = self.forms(kind);
        let form = forms[self.rng.usize(..forms.len())];
        self.fill(form, kind, depth - 1)
    }

    fn integer(&mut self, kind: Kind, depth: u32) -> String {
        if depth <= 1 || self.rng.u8(..4) == 0 {
            return format!("({})", self.rng.i128(..) >> self.rng.u32(..128));
        }
        let form = INTEGER[self.rng.usize(..INTEGER.len())];
        self.fill(form, kind, depth - 2)
    }

    fn literal(&mut self, kind: Kind) -> String {
        let power = 1u64 << self.rng.u32(..kind.width);
        let near = [0, 1 << (kind.width - 1), power, self.rng.u64(..)][self.rng.usize(..4)];
        let spare = u64::BITS - kind.width;
        let bits = near.wrapping_add_signed(self.rng.i64(-2..=2)) << spare;
        if kind.module.starts_with('U') || self.rng.bool() {
            format!("{:#x}{}", bits >> spare, kind.suffix)
        } else {
            format!("({}{})", bits as i64 >> spare, kind.suffix)
        }
    }

    fn converted(&mut self, to: Kind, depth: u32) -> String {
        let from = KINDS[self.rng.usize(..if self.is_plain_ocaml { 2 } else { KINDS.len() })];
        let conversion = match (from.module, to.module) {
            ("Int32", "Int32") | ("Int64", "Int64") => String::new(),
            ("Int32", "Int64") => "Int64.of_int32".into(),
            (source, "Int32" | "Int64") => format!("{source}.to_{}", to.module.to_lowercase()),
            (source, target) => format!("{target}.of_{}", source.to_lowercase()),
        };
        format!("{conversion} {}", self.word(from, depth))
    }
}
