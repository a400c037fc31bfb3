; A pattern is tried first, and one that never matches does not prevent a proof.
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(declare-fun mark (Int) Bool)
(declare-const n Int)
(assert (forall ((x Int) (y Int)) (! (=> (<= x y) (<= (f x) (f y))) :pattern ((f x) (f y)))))
(assert (forall ((x Int)) (! (> (g x) x) :pattern ((mark x)))))
(push 1)
(assert (> (f n) (f (+ n 4))))
(check-sat) ; expect: proved assuming
(pop 1)
(push 1)
(assert (> (f n) (f (g n))))
(check-sat) ; expect: proved assuming
(pop 1)
; Through an array that is only equal to an update of another.
(declare-const before (Array Int Int))
(declare-const after (Array Int Int))
(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n)) (> (select before i) 0))))
(assert (= after (store before n 1)))
(assert (not (forall ((i Int)) (=> (and (<= 0 i) (<= i n)) (> (select after i) 0)))))
(check-sat) ; expect: proved assuming
