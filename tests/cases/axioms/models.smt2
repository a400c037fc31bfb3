(declare-sort Seat 0)
(declare-const a Seat)
(declare-const b Seat)
(declare-fun opposite (Seat) Seat)
(assert (forall ((s Seat)) (and (distinct (opposite s) s) (= (opposite (opposite s)) s))))
(assert (distinct a b (opposite a)))
(check-sat) ; expect: refuted
; Three seats cannot be paired off.
(push 1)
(assert (forall ((s Seat)) (or (= s a) (= s b) (= s (opposite a)))))
(check-sat) ; expect: proved assuming
(pop 1)
; A popped assertion no longer rules out a model.
(assert (forall ((s Seat)) (exists ((t Seat)) (= s (opposite t)))))
(check-sat) ; expect: refuted
; An equation with no solution is no definition.
(declare-fun stuck (Int) Int)
(assert (forall ((x Int)) (= (stuck x) (+ 1 (stuck (* x x))))))
(check-sat) ; expect: proved assuming
