; Quantifiers in every position. Each claim comes with a false twin.
(declare-sort U 0)
(declare-fun p (U) Bool)
(declare-fun r (U U) Bool)
(declare-const c U)

(prove (exists ((x U)) (=> (p x) (forall ((y U)) (p y))))) ; expect: proved
(prove (exists ((x U)) (p x))) ; expect: refuted

(prove (=> (exists ((x U)) (forall ((y U)) (r x y))) (forall ((y U)) (exists ((x U)) (r x y))))) ; expect: proved
(prove (=> (forall ((y Bool)) (exists ((x Bool)) (= x y))) (exists ((x Bool)) (forall ((y Bool)) (= x y))))) ; expect: refuted

(prove (= (forall ((x U)) (p x)) (not (exists ((x U)) (not (p x)))))) ; expect: proved
(prove (= (forall ((x U)) (p x)) (p c))) ; expect: refuted

(prove (let ((all (forall ((x U)) (p x)))) (=> all (p c)))) ; expect: proved
(prove (let ((some (exists ((x U)) (p x)))) (=> some (p c)))) ; expect: refuted

(prove (>= (ite (exists ((x U)) (p x)) 1 0) (ite (p c) 1 0))) ; expect: proved
(prove (<= (ite (exists ((x U)) (p x)) 1 0) (ite (p c) 1 0))) ; expect: refuted

; No parameter shows the sort U here.
(define-fun several ((b Bool)) Bool (and b (exists ((x U) (y U)) (distinct x y))))
(prove (forall ((x U)) (=> (distinct x c) (several true)))) ; expect: proved
(prove (several true)) ; expect: refuted

(define-fun-rec sink ((n Int) (x U)) Bool (ite (<= n 0) (forall ((y U)) (r y x)) (sink (- n 1) x)))
(prove (=> (sink 2 c) (r c c))) ; expect: proved
