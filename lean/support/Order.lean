/-! ## Support: induction and recursion on a measure -/

/-- When one measure is below another. There is no endless descent. -/
structure Order (M : Type) where
  falls : M → M → Bool
  founded : WellFounded fun new old => falls new old = true

namespace Order

/-- The measure with no component. -/
def never : Order Unit := ⟨fun _ _ => false, ⟨fun a => ⟨a, nofun⟩⟩⟩

theorem int_falls {new old : Int} (h : (int.lt new old && int.le 0 old) = true) :
    (new + 1).toNat < (old + 1).toNat := by
  have := of_decide_eq_true (and_left _ _ h)
  have := of_decide_eq_true (and_right _ _ h)
  omega

/-- An integer falls from a value that is not negative. -/
def int : Order Int :=
  ⟨fun new old => Certes.int.lt new old && Certes.int.le 0 old,
    Subrelation.wf int_falls (measure fun n : Int => (n + 1).toNat).wf⟩

/-- An integer falls, or it does not rise and the rest falls. -/
def intThen {M : Type} (rest : Order M) : Order (Int × M) where
  falls new old := int.falls new.1 old.1 || (Certes.int.le new.1 old.1 && rest.falls new.2 old.2)
  founded := by
    refine Subrelation.wf ?_ (invImage (fun m : Int × M => ((m.1 + 1).toNat, m.2))
      (Prod.lex Nat.lt_wfRel ⟨_, rest.founded⟩)).wf
    intro new old h
    cases (Bool.or_eq_true _ _).mp h with
    | inl h => exact .left _ _ (int_falls h)
    | inr h =>
      have := of_decide_eq_true (and_left _ _ h)
      exact Prod.Lex.right' _ (Int.toNat_le_toNat (Int.add_le_add_right this 1)) (and_right _ _ h)

end Order

/-- `step` may ask for the result at any measure. It gets `default` unless that measure is smaller,
which the certificate's proof of termination shows never to happen. -/
def recursion {M F : Type} [Inhabited F] (order : Order M) (step : (M → F) → F) (old : M) : F :=
  step fun new => if _ : order.falls new old = true then recursion order step new else default
termination_by order.founded.wrap old

def below (M F : Type) [Inhabited F] (order : Order M) (step : (M → F) → F) (old new : M) : F :=
  if _ : order.falls new old = true then recursion order step new else default

theorem recursion_step (M F : Type) [Inhabited F] (order : Order M) (step : (M → F) → F) (old : M) :
    recursion order step old = step (below M F order step old) := by rw [recursion]; rfl

theorem below_falls (M F : Type) [Inhabited F] (order : Order M) (step : (M → F) → F) (old new old' new' : M)
    (h : old = old') (k : new = new') (l : order.falls new' old' = true) :
    below M F order step old new = recursion order step new := dif_pos (h ▸ k ▸ l)

theorem induct (M : Type) (order : Order M) (p : M → Prop)
    (step : ∀ old, (∀ new, order.falls new old = true → p new) → p old) (m : M) : p m :=
  order.founded.induction m step

theorem hypothesis : ∀ a b : Bool, (a = true → b = true) → (!a || b) = true := by decide
