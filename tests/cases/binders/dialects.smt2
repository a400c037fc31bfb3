; Overloaded names.
(push)
(declare-sort U 0)
(declare-fun size (U) Int)
(declare-fun size (Int Int) Int)
(declare-const c U)
(declare-const c Int)
(define-fun half ((x Int)) Int (div x 2))
(define-fun half ((x Real)) Real (/ x 2))
(prove (and (= (half 3) 1) (= (half 3.0) 1.5))) ; expect: proved
(prove (= (size (as c U)) (size c c))) ; expect: refuted
(prove (= c c)) ; expect: error
(declare-datatype light ((off) (on (level Int))))
(declare-datatype valve ((off) (open)))
(prove (forall ((v valve)) (match v ((off ((_ is off) v)) (open (distinct v off)))))) ; expect: proved
(declare-fun abs (U) U)
(prove (and (= (abs (- 2)) 2) (= (abs c) (abs c)))) ; expect: proved
(declare-fun size (U) Int) ; expect: error
(pop)

; Z3's.
(push)
(declare-const l (List Int))
(prove (=> (is-insert l) (= l (insert (head l) (tail l))))) ; expect: proved
(prove (= (if (= l nil) 0 1) 0)) ; expect: refuted
(prove (iff true (and (= (rem 7 (- 2)) (- 1)) (= (rem (- 7) 2) 1) (= (^ 2 3) 8)))) ; expect: proved
(pop)

; Functions as values.
(push)
(define-fun plus ((x Int) (y Int)) Int (+ x y))
(define-fun twice ((h (-> Int Int))) (-> Int Int) (lambda ((x Int)) (h (h x))))
(declare-fun g (Int) Int)
(prove (and (= (twice (plus 3) 1) 7) (= (twice g 0) (select (_ as-array g) (g 0))))) ; expect: proved
(pop)

; TIP's older layout.
(push)
(declare-datatypes (a) ((rope (end) (knot (bead a) (more (rope a))))))
(define-fun (par (a) (single ((x a)) (rope a) (knot x (as end (rope a))))))
(define-fun-rec (par (a) (beads ((r (rope a))) Int
  (match r (case default 0) (case (knot x s) (+ 1 (beads s)))))))
(prove (par (b) (forall ((x b)) (= (beads (single x)) 1)))) ; expect: proved
(pop)

; Inox's `assume`: a model meets each condition that evaluation comes to.
(push)
(declare-const n Int)
(define-fun-rec steps ((k Int)) Int (assume (>= k 0) (ite (= k 0) 0 (+ 2 (steps (- k 1))))))
(define-fun checked ((k Int)) Int (let ((unused (assume (< k 10) true))) k))
(prove (assume (> n 0) (>= n 1))) ; expect: proved
(prove (=> (= (checked n) n) (< n 10))) ; expect: proved
(prove (or (= n 12) (< (checked n) 10))) ; expect: proved
(prove (=> (> n 5) (and (distinct n 12) (< (checked n) 10)))) ; expect: refuted
(prove (=> (= (steps n) 4) (>= n 0))) ; expect: proved
(prove (distinct (steps n) 4)) ; expect: refuted
(pop)

; SMT-LIB 2.7's sort parameters.
(declare-sort-parameter A)
(define-fun pick ((b Bool) (x A) (y A)) A (ite b x y))
(prove (and (= (pick true 1 2) 1) (pick false false true))) ; expect: proved
(prove (forall ((x A) (y A)) (= x y))) ; expect: refuted
(declare-fun same (A) A)
(assert (forall ((x A)) (= (same x) x))) ; expect: assumed
(prove (and (= (same 1) 1) (same true))) ; expect: proved assuming

; Overloaded names in axioms.
(declare-fun weight (Int) Int)
(declare-fun weight (Bool) Int)
(assert (forall ((n Int) (b Bool)) (< (weight b) (weight n)))) ; expect: assumed
(prove (distinct (weight 1) (weight true))) ; expect: proved assuming
