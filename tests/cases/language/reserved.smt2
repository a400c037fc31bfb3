; Between bars a reserved word is an ordinary symbol.
(declare-fun |!| (Bool) Bool)
(declare-fun |let| (Int Int) Int)
(declare-fun |as| (Int Int) Int)
(declare-fun |par| (Bool Bool) Bool)
(declare-fun |forall| (Int Bool) Bool)
(declare-fun lambda (Int Int) Int)
(push 1)
(assert (|!| false))
(assert (|par| true false))
(assert (|forall| (|let| 1 2) (= (|as| 1 2) (lambda 1 2))))
(check-sat) ; expect: refuted
(assert (! (not (|!| (> 1 2))) :named denial))
(check-sat) ; expect: proved
(pop 1)
