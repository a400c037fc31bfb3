//! Modules, signatures and functors.

use crate::{accepted, refused, run, values, warnings};

#[test]
fn modules_nest_open_and_include() {
    let text = "
module A = struct let x = 1 module B = struct let x = x + 10 type t = K of int end end
module C = A.B
module D = struct include A open B let y = x end
let x = 100
eval (D.x, D.y, D.B.x, A.(x + B.x), (let open C in x), (let x = 5 in A.(x)), A.(let x = 5 in x))
eval (let module E = A.B in match E.K E.x with C.(K n) -> n), x";
    assert_eq!(values(text), "(1, 11, 11, 12, 11, 1, 5) | (11, 100)");
    refused("module A = struct open List end let n = A.length []", "unknown name `A.length`");
}

#[test]
fn a_prelude_module_can_be_extended() {
    let text = "module List = struct include List let second l = nth 1 l end;; List.second (List.rev [1; 2])";
    assert_eq!(values(text), "Some 1");
}

#[test]
fn a_bad_phrase_leaves_the_rest_of_its_module() {
    let text = "module M = struct\n  let a = 1\n  let b = (1 +\n  let c = 3\nend\neval M.a + M.c\neval M.b";
    let recorder = run(text);
    assert_eq!(recorder.values, ["4"]);
    assert_eq!(recorder.errors().len(), 2);
    assert!(
        recorder.errors()[1].contains("`b` cannot be used: its definition (line 3) was refused")
    );
}

#[test]
fn a_signature_checks_and_hides() {
    let stack = "module type S = sig type 'a t val empty : 'a t val push : int -> int t -> int t end
module M : S = struct type 'a t = 'a list let empty = [] let push x s = x :: s let secret = 1 end\n";
    assert_eq!(values(&format!("{stack}eval M.push 1 M.empty")), "[1]");
    refused(&format!("{stack}eval M.secret"), "unknown name `M.secret`");
    refused(&format!("{stack}eval M.push true M.empty"), "has type bool");
    refused(
        &format!("{stack}module N : S = struct end"),
        "requires the type `t`, which is missing",
    );
    refused(
        "module M : sig val f : 'a -> 'a end = struct let f x = x + 1 end",
        "`M.f` has type int -> int",
    );
    refused("module M : sig type t = int end = struct type t = bool end", "has type bool");
}

#[test]
fn a_functor_is_elaborated_at_each_application() {
    let text = "
module type Order = sig type t val leq : t -> t -> bool end
module Top (O : Order) (N : sig val count : int end) = struct
  let top l = List.take N.count (List.sort ~leq:O.leq l)
  theorem total a b = O.leq a b || O.leq b a
end
module Two = struct let count = 2 end
module Up = Top (struct type t = int let leq = ( <= ) end) (Two)
module Down : sig val top : real list -> real list end with type t := int =
  Top (struct type t = real let leq = ( >=. ) end) (Two)
eval (Up.top [3; 1; 2], Down.top [1.0; 3.0; 2.0])";
    let recorder = accepted(text);
    assert_eq!(recorder.values, ["([1; 2], [3.0; 2.0])"]);
    assert_eq!(
        recorder.goals.iter().map(|it| &it.name).collect::<Vec<_>>(),
        ["Up.total", "Down.total"]
    );
    assert!(warnings(&recorder)[0].contains("checked only where it is applied"));
    refused("module F (X : sig end) = struct let a = 1 end let b = F.a", "`F` is a functor");
}
