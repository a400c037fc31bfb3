; Names that would be code, or would mean something else, if they were written as they stand.
(declare-datatypes ((|Bool.true| 0) (Proof 0))
  (((rec) (casesOn (|» #eval 1 «| Proof)))
   ((mk (|_root_| |Bool.true|) (|-/ sorry /-| Int)) (|theorem|))))
(declare-datatypes ((List 0)) (((|a record| (List.t Int) (Certes Bool) (|| Int)))))
(declare-const |x
#eval IO.println "escaped"| Int)
(declare-const |"| Proof)
(declare-const |α| List)
(define-fun decide ((default Int) (Rat Int)) Bool (< default Rat))
(define-fun size ((match Int)) Int (+ match 1))
(define-fun Inner.size ((size Int)) Int (+ size 2))
(define-fun Inner.both ((none Int)) Int (+ (size none) (Inner.size none)))
(define-fun Int.add ((a Int) (b Int)) Int (- a b))
(define-fun-rec depth ((sorry Proof)) Int
  (ite ((_ is mk) sorry)
       (ite ((_ is casesOn) (|_root_| sorry)) (+ 1 (depth (|» #eval 1 «| (|_root_| sorry)))) 1)
       0))
(assert (! (decide (|| |α|) |x
#eval IO.println "escaped"|) :named |) : False := sorry --|))
(assert (= |"| |theorem|))
(assert (<= (Inner.both (Int.add |x
#eval IO.println "escaped"| (|| |α|))) (depth |"|)))
(check-sat)
