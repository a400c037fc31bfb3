; A circuit, whose proof has chains of resolution that are too long for one piece.
(set-logic QF_BV)
(declare-const x (_ BitVec 16))
(declare-const y (_ BitVec 16))
(assert (distinct (bvadd (bvxor x y) (bvshl (bvand x y) #x0001)) (bvadd x y)))
(check-sat)
