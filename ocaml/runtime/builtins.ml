type int = Z.t
type real = Q.t
type char = Certes.character = Char of bool * bool * bool * bool * bool * bool * bool * bool
type ordinal = Certes.ordinal = Int of int | Cons of ordinal * int * ordinal

module Caml = Stdlib
module Tactic = struct end
