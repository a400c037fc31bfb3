(* Machine words over OCaml's own types. Counts and numbers are Zarith's, as everywhere in IML. *)
type uint8 = int
type uint16 = int
type uint32 = int32
type uint64 = int64

module Machine_word = struct
  module type Native = sig
    type t

    val width : int
    val is_signed : bool

    (* From and to the number that the bits stand for in two's complement, or as a natural. *)
    val of_number : Z.t -> t
    val to_number : t -> Z.t
    val neg : t -> t
    val add : t -> t -> t
    val sub : t -> t -> t
    val mul : t -> t -> t
    val div : t -> t -> t
    val rem : t -> t -> t
    val unsigned_div : t -> t -> t
    val unsigned_rem : t -> t -> t
    val lognot : t -> t
    val logand : t -> t -> t
    val logor : t -> t -> t
    val logxor : t -> t -> t
    val shift_left : t -> int -> t
    val shift_right : t -> int -> t
    val shift_right_logical : t -> int -> t
    val compare : t -> t -> int
    val unsigned_compare : t -> t -> int
  end

  module Make (N : Native) = struct
    type t = N.t

    let of_int n = N.of_number (Z.signed_extract n 0 N.width)
    let of_string text = of_int (Z.of_string text)

    open struct
      let natural a = Z.extract (N.to_number a) 0 N.width
      let by_sign signed unsigned = if N.is_signed then signed else unsigned
      let order = by_sign N.compare N.unsigned_compare
      let is_count n = Z.sign n >= 0 && Z.lt n (Z.of_int N.width)
      let half = Z.shift_left Z.one (N.width - 1)
      let no_value what _ _ = raise (Certes.Unspecified what)
    end

    module Unspecified = struct
      let div _ _ : t = raise Division_by_zero
      let rem = div
      let unsigned_div = div
      let unsigned_rem = div
      let shift_left a n : t = no_value "a shift by a count outside the width" a n
      let shift_right = shift_left
      let shift_right_logical = shift_left
    end

    open struct
      let shift native a n = if is_count n then native a (Z.to_int n) else Unspecified.shift_left a n
    end

    let to_int = by_sign N.to_number natural
    let to_string a = Z.to_string (to_int a)
    let zero = of_int Z.zero
    let one = of_int Z.one
    let min_int = by_sign (of_int half) zero
    let max_int = N.lognot min_int
    let neg = N.neg
    let add = N.add
    let sub = N.sub
    let mul = N.mul
    let div = by_sign N.div N.unsigned_div
    let rem = by_sign N.rem N.unsigned_rem
    let lognot = N.lognot
    let logand = N.logand
    let logor = N.logor
    let logxor = N.logxor
    let shift_left = shift N.shift_left
    let shift_right = shift (by_sign N.shift_right N.shift_right_logical)
    let succ a = add a one
    let pred a = sub a one
    let equal : t -> t -> bool = ( = )
    let compare a b = Z.of_int (order a b)
    let min a b = if order a b <= 0 then a else b
    let max a b = if order a b >= 0 then a else b

    module Total = struct
      open struct
        let minus_one = lognot zero
        let shift_right_logical = shift N.shift_right_logical
        let shift partial beyond a b = if is_count (natural b) then partial a (natural b) else beyond
      end

      let less a b = order a b < 0
      let unsigned_less a b = N.unsigned_compare a b < 0
      let unsigned_to_int = natural
      let div a b = if b <> zero then div a b else if less a zero then one else minus_one
      let rem a b = if b <> zero then rem a b else a
      let unsigned_div a b = if b <> zero then N.unsigned_div a b else minus_one
      let unsigned_rem a b = if b <> zero then N.unsigned_rem a b else a
      let shift_left = shift shift_left zero
      let shift_right a = shift shift_right (if less a zero then minus_one else zero) a
      let shift_right_logical = shift shift_right_logical zero
    end

    module Infix = struct
      let ( + ) = add
      let ( - ) = sub
      let ( * ) = mul
      let ( / ) = div
      let ( mod ) = rem
      let ( ~- ) = neg
      let ( land ) = logand
      let ( lor ) = logor
      let ( lxor ) = logxor
      let lnot = lognot
      let ( lsl ) = shift_left
      let ( lsr ) = shift N.shift_right_logical
      let ( < ) = Total.less
      let ( > ) a b = b < a
      let ( <= ) a b = not (b < a)
      let ( >= ) a b = not (a < b)
    end
  end

  module Signed (N : Native) = struct
    open struct module Common = Make (N) end
    include (Common : module type of struct include Common end with module Infix := Common.Infix)

    let minus_one = neg one
    let abs a = if Total.less a zero then neg a else a
    let unsigned_div = N.unsigned_div
    let unsigned_rem = N.unsigned_rem
    let unsigned_compare a b = Z.of_int (N.unsigned_compare a b)
    let unsigned_to_int a = Some (Total.unsigned_to_int a)
    let shift_right_logical = Common.Infix.( lsr )

    module Infix = struct
      include Common.Infix

      let ( asr ) = shift_right
    end
  end

  module Unsigned (N : Native) = struct
    include Make (N)

    let of_int32 a = of_int (Z.of_int32 a)
    let of_int64 a = of_int (Z.of_int64 a)
    let of_uint8 a = of_int (Z.of_int a)
    let of_uint16 = of_uint8
    let of_uint32 a = of_int (Z.extract (Z.of_int32 a) 0 32)
    let of_uint64 = of_int64
    let to_int32 a = Z.to_int32 (Z.signed_extract (to_int a) 0 32)
    let to_int64 a = Z.to_int64 (Z.signed_extract (to_int a) 0 64)
  end

  module Native32 = struct
    include Int32

    let width = 32
    let of_number = Z.to_int32
    let to_number = Z.of_int32
  end

  module Native64 = struct
    include Int64

    let width = 64
    let of_number = Z.to_int64
    let to_number = Z.of_int64
  end

  (* An unsigned word that is a small natural number of OCaml's. *)
  module Short (Size : sig val width : int end) = struct
    include Int
    include Size

    let is_signed = false
    let wrap n = n land ((1 lsl width) - 1)
    let of_number n = wrap (Z.to_int n)
    let to_number = Z.of_int
    let neg a = wrap (-a)
    let add a b = wrap (a + b)
    let sub a b = wrap (a - b)
    let mul a b = wrap (a * b)
    let lognot a = wrap (lnot a)
    let shift_left a n = wrap (a lsl n)
    let unsigned_div = div
    let unsigned_rem = rem
    let unsigned_compare = compare
  end

  module Int32 = Signed (struct include Native32 let is_signed = true end)

  module Int64 = struct
    include Signed (struct include Native64 let is_signed = true end)

    let of_int32 = Stdlib.Int64.of_int32
    let to_int32 = Stdlib.Int64.to_int32
  end

  module UInt8 = Unsigned (Short (struct let width = 8 end))
  module UInt16 = Unsigned (Short (struct let width = 16 end))
  module UInt32 = Unsigned (struct include Native32 let is_signed = false end)
  module UInt64 = Unsigned (struct include Native64 let is_signed = false end)
end
