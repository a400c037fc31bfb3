; Equal closures give equal results.
(declare-const a Int)
(declare-const b Int)
(define-fun shift ((k Int)) (=> Int Int) (lambda ((x Int)) (+ x k)))
(prove (=> (= (shift a) (shift b)) (= a b))) ; expect: proved
(prove (=> (= (lambda ((x Int)) (< x a)) (lambda ((y Int)) (<= y b))) (= a (+ b 1)))) ; expect: proved
(declare-fun measure ((=> Int Int)) Int)
(prove (= (measure (lambda ((x Int)) (+ x x))) (measure (lambda ((y Int)) (* 2 y))))) ; expect: proved
(prove (=> (= a b) (= (measure (shift a)) (measure (shift b))))) ; expect: proved
(prove (= (measure (shift a)) (measure (shift b)))) ; expect: refuted
