; This equation has a solution just where c is 0. It must not be assumed for every c.
(declare-const c Int)
(define-fun-rec f ((x Int)) Int (+ c (f x)))
(push 1)
(assert (> (f 0) (f 0)))
(check-sat) ; expect: proved
(pop 1)
(define-fun-rec down ((x Int)) Int (ite (= x 0) c (down (- x 1))))
(prove (= (down 2) c)) ; expect: proved assuming
