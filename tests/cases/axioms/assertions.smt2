(declare-const n Int)
(push 1)
(assert (forall ((x Int)) (>= (* x x) 0)))
(assert (exists ((y Int)) (< y n)))
(check-sat) ; expect: refuted
(pop 1)
(push 1)
(assert (forall ((x Int) (y Int)) (distinct (+ x y) 41)))
(assert (exists ((y Int)) (< y n)))
(check-sat) ; expect: proved assuming
(pop 1)
