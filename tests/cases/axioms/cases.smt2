; Ground assertions are cases of a definition too, and the result does not assume them.
(declare-datatype Tree ((leaf) (node (left Tree) (key Int) (right Tree))))
(declare-fun count (Tree) Int)
(declare-fun mirror (Tree) Tree)
(assert (= (count leaf) 0))
(assert (forall ((l Tree) (k Int) (r Tree)) (= (count (node l k r)) (+ 1 (count l) (count r)))))
(assert (= (mirror leaf) leaf))
(assert (forall ((l Tree) (k Int) (r Tree)) (= (mirror (node l k r)) (node (mirror r) k (mirror l)))))
(push 1)
(assert (not (forall ((t Tree)) (= (count (mirror t)) (count t)))))
(check-sat) ; expect: proved assuming
(pop 1)
(push 1)
(assert (not (forall ((t Tree)) (=> (= (count t) 3) (= (mirror t) t)))))
(check-sat) ; expect: refuted
(pop 1)
