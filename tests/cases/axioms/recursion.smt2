; None of these recursions ends on a negative number. The first three have solutions all the same.
(declare-const n Int)
(assert (> n 2))
(define-fun-rec down ((x Int)) Int (ite (= x 0) 0 (down (- x 1))))
(define-fun-rec total ((x Int)) Int (ite (= x 0) 0 (+ x (total (- x 1)))))
(define-fun-rec product ((x Int)) Int (ite (= x 0) 1 (* x (product (- x 1)))))
(check-sat) ; expect: refuted
(define-fun-rec stuck ((x Int)) Int (ite (= x 0) 0 (+ 1 (stuck (ite (> x 0) (- x 1) x)))))
(check-sat) ; expect: unknown
