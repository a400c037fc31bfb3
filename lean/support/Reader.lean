/-! ## Support: handing proofs to the kernel

This is the only code in the file that runs. It spells out terms and gives them to `addDecl`, which
has Lean's kernel check each one. It searches for nothing. -/

section
open Lean Elab

/-- Adds the lemmas that `text` holds. Each entry is a tag and numbers, and makes the next term from
earlier ones, which it counts backwards. Lemma `n` is named `Proof.n`. -/
def addLemmas (names : Array Name) (text : String) : CoreM Unit := do
  let space := (← getCurrNamespace) ++ `Proof
  let mut terms : Array Expr := #[]
  let mut locals : LocalContext := {}
  for line in text.splitOn "\n" do
    for entry in line.splitOn " " do
      let earlier := terms
      let term (back : String) := earlier[earlier.size - back.toNat!]!
      let next ← match entry.splitOn "," with
        | "a" :: f :: arguments => pure (arguments.foldl (fun f a => .app f (term a)) (term f))
        | ["b", index] => pure (.bvar index.toNat!)
        | ["f", type, body] => pure (.lam `x (term type) (term body) .default)
        | ["p", type, body] => pure (.forallE `x (term type) (term body) .default)
        | ["l", type, value, body] => pure (.letE `x (term type) (term value) (term body) false)
        | ["n", value] => pure (mkRawNatLit value.toNat!)
        | ["s", level] => pure (.sort (.ofNat level.toNat!))
        | "c" :: name :: levels => pure (.const names[name.toNat!]! (levels.map (.ofNat ·.toNat!)))
        | ["v", type] =>
          let id := FVarId.mk (.num `v earlier.size)
          locals := locals.mkLocalDecl id `x (term type)
          pure (.fvar id)
        | kind :: number :: type :: value :: over =>
          let (name, over) := (space.str number, over.toArray.map term)
          let (type, value) := (locals.mkForall over (term type), locals.mkLambda over (term value))
          if kind == "t" then addDecl (.thmDecl { name, levelParams := [], type, value })
          else addDecl (.defnDecl { name, levelParams := [], type, value, hints := .abbrev, safety := .safe })
          pure (.const name [])
        | _ => throwError "the entry {entry} is damaged"
      terms := terms.push next

scoped elab "lemmas% " "[" names:ident,* "]" text:str : command => Command.liftCoreM do
  addLemmas (← names.getElems.mapM (realizeGlobalConstNoOverload ·)) text.getString

/-- Lemma `n` at the variables in scope. The kernel checks that it says what is expected. -/
scoped elab "lemma% " number:num : term <= expected => do
  let name ← resolveGlobalConstNoOverload (mkIdent (.str `Proof (toString number.getNat)))
  let scope := (← getLCtx).foldl (init := #[]) fun all it => if it.isAuxDecl then all else all.push it.toExpr
  return Meta.mkExpectedPropHint (mkAppN (.const name []) scope) expected
end
