//! Float literals are opaque constants, but a counterexample must compare them as OCaml does.

use certes_kernel::{Op, Shape, Term, Theory};

/// Two float literals that the picks make equal although they differ, or the other way round.
pub fn confused_floats(theory: &Theory, picks: &[Term]) -> Option<[f64; 2]> {
    let picked: Vec<_> = picks.iter().filter_map(|&pick| picked_float(theory, pick)).collect();
    for (position, &(first, value)) in picked.iter().enumerate() {
        for &(second, other) in &picked[position + 1..] {
            if (first == second) != (value == other) {
                return Some([first, second]);
            }
        }
    }
    None
}

/// The float whose literal a pick is of, and the value that it gives.
fn picked_float(theory: &Theory, pick: Term) -> Option<(f64, Term)> {
    let (Op::Equal, &[literal, value]) = (theory.op(pick), theory.args(pick)) else { return None };
    let (Op::Call(constant), &Shape::Data(datatype, _)) =
        (theory.op(literal), theory.shape(theory.type_of(literal)))
    else {
        return None;
    };
    if theory.datatype(datatype).name != "Float.t" {
        return None;
    }
    Some((theory.function(constant).name.strip_suffix('p')?.parse().ok()?, value))
}
