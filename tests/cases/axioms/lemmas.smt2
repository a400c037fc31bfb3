; A counterexample needs the assertions to hold, and the first is proved from the others.
(declare-datatype Tally ((none) (more (fewer Tally))))
(define-fun-rec join ((a Tally) (b Tally)) Tally (match a ((none b) ((more c) (more (join c b))))))
(define-fun-rec repeat ((a Tally) (b Tally)) Tally (match a ((none none) ((more c) (join b (repeat c b))))))
(assert (forall ((a Tally) (b Tally) (c Tally)) (= (repeat (repeat a b) c) (repeat a (repeat b c)))))
(assert (forall ((a Tally) (b Tally) (c Tally)) (= (repeat (join a b) c) (join (repeat a c) (repeat b c)))))
(assert (forall ((a Tally) (b Tally) (c Tally)) (= (join (join a b) c) (join a (join b c)))))
(assert (forall ((a Tally) (b Tally) (c Tally)) (= (repeat a (join b c)) (join (repeat a b) (repeat a c)))))
(assert (forall ((a Tally) (b Tally)) (= (repeat a b) (repeat b a))))
(assert (forall ((a Tally) (b Tally)) (= (join a b) (join b a))))
(prove (forall ((a Tally)) (= (repeat a a) (join a a)))) ; expect: refuted
