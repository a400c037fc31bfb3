(* What IML takes for granted, over Zarith. *)
module Certes = struct
  module Z = Z
  module Q = Q

  (* Raised where the logic gives a term no value. *)
  exception Unspecified of string

  let () =
    Printexc.register_printer (function
      | Unspecified what -> Some (what ^ " has no value")
      | _ -> None)

  type character = Char of bool * bool * bool * bool * bool * bool * bool * bool
  type ordinal = Int of Z.t | Cons of ordinal * Z.t * ordinal

  let opaque name = raise (Unspecified ("the opaque definition " ^ name))

  let character native =
    let bit place = Char.code native land (1 lsl place) <> 0 in
    Char (bit 7, bit 6, bit 5, bit 4, bit 3, bit 2, bit 1, bit 0)

  let native (Char (a, b, c, d, e, f, g, h)) =
    Char.chr (List.fold_left (fun code bit -> (2 * code) + Bool.to_int bit) 0 [ a; b; c; d; e; f; g; h ])

  let between first last c = min first last <= native c && native c <= max first last
  let string_to_list text = List.of_seq (Seq.map character (String.to_seq text))
  let string_of_list characters = String.of_seq (Seq.map native (List.to_seq characters))
  let same = ( = )
  let forall_among p values = List.for_all p values
  let exists_among p values = List.exists p values
  let forall _ = raise (Unspecified "a forall over an infinite or large type")
  let exists _ = raise (Unspecified "an exists over an infinite or large type")
  let implies premise conclusion = (not premise) || conclusion
  let head = function x :: _ -> x | [] -> raise (Unspecified "List.hd []")
  let tail = function _ :: rest -> rest | [] -> raise (Unspecified "List.tl []")
  let add = Z.add
  let subtract = Z.sub
  let multiply = Z.mul
  let divide = Z.ediv
  let modulo = Z.erem
  let negate = Z.neg
  let less = Z.lt
  let less_equal = Z.leq
  let greater = Z.gt
  let greater_equal = Z.geq
  let to_real = Q.of_bigint

  (* Equal floats have one code, so the zeros lose their sign. *)
  let float_code x = Z.of_int64 (Int64.bits_of_float (x +. 0.))
  let int_literal = Z.of_string
  let real_literal = Q.of_string

  module Real = struct
    let add = Q.add
    let subtract = Q.sub
    let multiply = Q.mul
    let divide x y = if Q.sign y = 0 then raise Division_by_zero else Q.div x y
    let negate = Q.neg
    let less = Q.lt
    let less_equal = Q.leq
    let greater = Q.gt
    let greater_equal = Q.geq
    let floor x = Z.fdiv (Q.num x) (Q.den x)
  end

  module Bitwise = struct
    let count n = if Z.sign n < 0 then raise (Unspecified "a shift by a negative count") else Z.to_int n
    let ( land ) = Z.logand
    let ( lor ) = Z.logor
    let ( lxor ) = Z.logxor
    let ( lsl ) a n = Z.shift_left a (count n)
    let ( asr ) a n = Z.shift_right a (count n)
  end

  let rec ordinal_less x y =
    match (x, y) with
    | Int m, Int n -> Z.lt m n
    | Int _, Cons _ -> true
    | Cons _, Int _ -> false
    | Cons (a, k, r), Cons (b, l, s) ->
        if a <> b then ordinal_less a b else if k <> l then Z.lt k l else ordinal_less r s

  let rec ordinal_is_valid = function
    | Int n -> Z.sign n >= 0
    | Cons (a, k, r) ->
        ordinal_is_valid a && ordinal_less (Int Z.zero) a && Z.sign k > 0 && ordinal_is_valid r
        && (match r with Int _ -> true | Cons (b, _, _) -> ordinal_less b a)

  (* The logic's maps hold functions, which OCaml cannot compare. These have one form each: the
     entries are sorted, and none gives what is found elsewhere. *)
  module Map = struct
    type ('k, 'v) t = { default : 'v; elsewhere : 'v; entries : ('k * 'v) list }

    let everywhere ~default elsewhere = { default; elsewhere; entries = [] }
    let const default = everywhere ~default default
    let get key m = Option.value (List.assoc_opt key m.entries) ~default:m.elsewhere
    let get_default m = m.default

    let add key value m =
      let is_usual = try value = m.elsewhere with Invalid_argument _ -> false in
      let before, after = List.partition (fun (k, _) -> k < key) (List.remove_assoc key m.entries) in
      { m with entries = before @ (if is_usual then after else (key, value) :: after) }

    let get' m key = get key m
    let add' m key value = add key value m
    let of_list default l = List.fold_right (fun (key, value) -> add key value) l (const default)
    let of_list_classic ~default l = of_list default l

    let combine f m n =
      let base = everywhere ~default:(f m.default n.default) (f m.elsewhere n.elsewhere) in
      let visit result (key, _) = add key (f (get key m) (get key n)) result in
      List.fold_left visit base (m.entries @ n.entries)
  end

  module Set = struct
    type 'a t = ('a, bool) Map.t

    let empty = Map.const false
    let full = Map.const true
    let mem x (s : 'a t) = Map.get x s
    let add x s = Map.add x true s
    let remove x s = Map.add x false s
    let complement s = Map.combine (fun inside _ -> not inside) s s
    let union s t = Map.combine ( || ) s t
    let inter s t = Map.combine ( && ) s t
    let diff s t = inter s (complement t)
    let is_empty s = s = empty
    let is_valid (_ : 'a t) = true
    let subset s t = inter s t = s
    let of_list l = List.fold_right add l empty
    let ( ++ ) = union
    let ( -- ) = diff
  end
end
