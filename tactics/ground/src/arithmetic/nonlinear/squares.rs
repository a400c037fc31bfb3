//! Guesses the squares that a contradiction may need, by completing squares in each inequality.

use super::polynomial::{Monomial, Polynomial};
use crate::rational::Rational;

const LARGEST_BASIS: usize = 24;

/// Polynomials whose squares cancel terms of `polynomial >= 0`. If its negation is a semidefinite
/// quadratic form in the roots of its square monomials, they cancel it wholly.
pub(super) fn roots(polynomial: &Polynomial) -> Vec<Polynomial> {
    let squares = polynomial.0.iter().rev().filter(|term| term.1.is_negative());
    let mut basis: Vec<_> = squares.filter_map(|term| term.0.square_root()).collect();
    basis.retain(|monomial| monomial.degree() > 0);
    basis.truncate(LARGEST_BASIS);
    if basis.is_empty() {
        return Vec::new();
    }
    basis.push(Monomial::default());
    let mut gram = gram_matrix(polynomial, &mut basis);
    let (size, mut roots) = (basis.len(), Vec::new());
    for i in 0..size {
        // Sums of two squares that share one square monomial need it split between them.
        for j in (i + 1..size).filter(|&j| !gram[i][j].is_zero()) {
            let sign = if gram[i][j].is_positive() { Rational::ONE } else { Rational::MINUS_ONE };
            let pair = [(basis[i].clone(), Rational::ONE), (basis[j].clone(), sign)];
            roots.push(pair.into_iter().collect());
        }
    }
    for pivot in 0..size {
        let row = std::mem::take(&mut gram[pivot]);
        if !row[pivot].is_positive() {
            continue;
        }
        for i in pivot + 1..size {
            let factor = -&(&row[i] / &row[pivot]);
            (i..size).for_each(|j| gram[i][j] += &(&factor * &row[j]));
        }
        roots.push(basis.iter().cloned().zip(row).skip(pivot).collect());
    }
    roots.retain(|root: &Polynomial| root.degree() > 0);
    roots
}

/// The upper triangle of a matrix for the negated polynomial. The basis grows by what a cross term
/// lacks, and terms that still do not fit are left out.
fn gram_matrix(polynomial: &Polynomial, basis: &mut Vec<Monomial>) -> Vec<Vec<Rational>> {
    let (mut entries, roots) = (Vec::new(), basis.len());
    for (monomial, coefficient) in &polynomial.0 {
        let position = |part: &Monomial| basis.iter().position(|member| member == part);
        let splits = basis[..roots].iter().enumerate();
        let splits: Vec<_> =
            splits.filter_map(|(i, by)| Some((i, monomial.divided_by(by)?))).collect();
        let diagonal = monomial.square_root().and_then(|root| position(&root));
        let cross = splits.iter().find_map(|(i, rest)| Some((*i, position(rest)?)));
        let (i, j) = match (diagonal, cross, splits.into_iter().next()) {
            (Some(i), ..) => (i, i),
            (_, Some(pair), _) => pair,
            (_, _, Some((i, rest))) if basis[i].degree() > 0 && basis.len() < LARGEST_BASIS => {
                basis.push(rest);
                (i, basis.len() - 1)
            }
            _ => continue,
        };
        entries.push((
            i.min(j),
            i.max(j),
            coefficient / &Rational::from(if i == j { -1 } else { -2 }),
        ));
    }
    let mut gram = vec![vec![Rational::ZERO; basis.len()]; basis.len()];
    entries.into_iter().for_each(|(i, j, value)| gram[i][j] = value);
    gram
}
