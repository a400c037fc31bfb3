; Each stage of the solver for words, and words among the other theories.
(define-sort Byte () (_ BitVec 8))
(define-sort Word () (_ BitVec 32))
(declare-const x Word)
(declare-const y Word)
(declare-const z Word)
(declare-const a Byte)
(declare-const b Byte)

; One polynomial, with a shift and a complement in it.
(push)
(assert (distinct (bvmul (bvshl x #x00000003) (bvnot y)) (bvmul #xfffffff8 (bvadd x (bvmul y x)))))
(check-sat) ; expect: proved
(pop)

; The operands are equal bit for bit, and in the other order.
(push)
(assert (distinct (bvmul (bvand x (bvand y z)) x) (bvmul x (bvand (bvand z x) y))))
(check-sat) ; expect: proved
(pop)

; Congruence, with no divider.
(push)
(assert (bvslt x #x00000000))
(assert (bvsgt y #x00000000))
(assert (distinct (bvsrem x y) (bvneg (bvurem (bvneg x) y))))
(check-sat) ; expect: proved
(pop)

; Integers.
(push)
(assert (bvule #x00000001 y))
(assert (bvuge (bvurem x y) y))
(check-sat) ; expect: proved
(pop)

; Sweeping: four rounds of a hash, with its sums written in two ways.
(push)
(define-fun mix ((u Word)) Word (bvxor u ((_ rotate_left 7) u)))
(define-fun plain ((u Word)) Word (mix (bvadd u y)))
(define-fun other ((u Word)) Word (mix (bvadd (bvor u y) (bvand u y))))
(assert (distinct (plain (plain (plain (plain x)))) (other (other (other (other x))))))
(check-sat) ; expect: proved
(pop)

; The whole circuit.
(push)
(assert (= (bvmul ((_ zero_extend 8) a) ((_ zero_extend 8) b)) (_ bv257 16)))
(check-sat) ; expect: proved
(pop)
(push)
(assert (= (bvmul ((_ zero_extend 8) a) ((_ zero_extend 8) b)) (_ bv60491 16)))
(check-sat) ; expect: refuted
(pop)

; A zero divisor has the standard's value, so this rests on no pick.
(push)
(assert (= b #x00))
(assert (not (and (= (bvudiv a b) #xff) (= (bvurem a b) (bvsrem a b) (bvsmod a b) a))))
(check-sat) ; expect: proved
(pop)

; Definitions that go round in a circle.
(push)
(assert (= x (bvadd y #x00000001)))
(assert (= y (bvxor z x)))
(assert (= z (bvand x y)))
(check-sat) ; expect: proved
(pop)

(push)
(declare-const u (_ BitVec 300))
(declare-const v (_ BitVec 300))
(assert (distinct u (bvsub (bvadd u v) v)))
(check-sat) ; expect: proved
(pop)

; Functions and arrays see words that are equal only by their bits.
(push)
(declare-fun f (Word) Byte)
(assert (= (bvor x y) (bvand x y)))
(assert (bvult (f x) (f y)))
(check-sat) ; expect: proved
(pop)
(push)
(declare-const memory (Array Word Byte))
(define-const written (Array Word Byte) (store (store memory x a) (bvadd x #x00000001) b))
(assert (distinct (select written y) (select memory y)))
(check-sat) ; expect: refuted
(assert (bvugt (bvsub y x) #x00000001))
(check-sat) ; expect: proved
(pop)

; A datatype of words has only so many values.
(push)
(declare-datatype Flag ((absent) (present (bit (_ BitVec 1)))))
(declare-const p Flag)
(declare-const q Flag)
(declare-const r Flag)
(declare-const s Flag)
(assert (distinct p q r))
(check-sat) ; expect: refuted
(assert (distinct p q r s))
(check-sat) ; expect: proved
(pop)

; Integers without bounds.
(push)
(declare-const n Int)
(assert (= x ((_ int_to_bv 32) n)))
(assert (= (bvand x #x00000003) #x00000001))
(assert (< n (- 5000000000)))
(check-sat) ; expect: refuted
(assert (= (mod n 4) 2))
(check-sat) ; expect: proved
(pop)

; Equal arrays agree at the stored indices too, and at those that nothing mentions.
(push)
(declare-const first (Array Word Byte))
(declare-const second (Array Word Byte))
(assert (= (store (store first z b) x a) (store second y b)))
(assert (distinct x y z))
(assert (distinct a b (select first x)))
(check-sat) ; expect: refuted
(pop)
