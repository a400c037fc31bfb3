/-! ## Support: connectives, equality and functions

In proofs every formula is a `Bool`. A clause is the claim that its literals cannot all be false:
`p ∨ ¬q` is `p = false → q = true → False`. -/

noncomputable def equal (α : Type) (a b : α) : Bool := @decide (a = b) (Classical.propDecidable _)

/-- Whether a value was built by constructor number `i`. -/
def test (α : Type) (index : α → Nat) (i : Nat) (a : α) : Bool := Nat.beq (index a) i

/-- An argument at which two functions differ, if there is one. -/
noncomputable def diff {α β : Type} [Inhabited α] (f g : α → β) : α :=
  Classical.epsilon fun a => f a ≠ g a

open Classical in
/-- As `diff`, but the argument that `choice` gives whenever that one will do. -/
noncomputable def diffBy {α β : Type} [Inhabited α] (choice : (α → β) → (α → β) → α) (f g : α → β) : α :=
  if f = g ∨ f (choice f g) ≠ g (choice f g) then choice f g else diff f g

/-- The number of constructors in a value. Booleans, numbers and functions have none. -/
def size {α : Type} [SizeOf α] (a : α) : Int := Int.ofNat (sizeOf a)

theorem size_spec (α : Type) [SizeOf α] (a : α) (n : Nat) (h : sizeOf a = n) : size a = Int.ofNat n := congrArg _ h

@[reducible] def flat (α : Type) : SizeOf α := ⟨fun _ => 0⟩
@[reducible] noncomputable def classical (α : Type) : DecidableEq α := fun _ _ => Classical.propDecidable _
@[reducible] def constantly (α β : Type) (b : Inhabited β) : Inhabited (α → β) := ⟨fun _ => b.default⟩

scoped instance : SizeOf Bool := flat _
scoped instance : SizeOf Int := flat _
scoped instance : SizeOf Rat := flat _
scoped instance (priority := high) {α β : Type} [b : Inhabited β] : Inhabited (α → β) := constantly α β b
noncomputable scoped instance {α β : Type} : DecidableEq (α → β) := classical _

/-! For datatypes that recur through other types, where Lean derives no `DecidableEq`. -/

abbrev Decision {α : Type} (a b : α) := Decidable (a = b)
abbrev Decision.of {α : Type} [d : DecidableEq α] (a b : α) : Decision a b := d a b
@[macro_inline] def Decision.both {p q : Prop} (d : Decidable p) (e : Decidable q) : Decidable (p ∧ q) := inferInstance
abbrev Decision.through {p q : Prop} (h : p = q) (d : Decidable q) : Decidable p := decidable_of_decidable_of_eq h.symm

/-! The laws of equality and of the connectives. -/

theorem same (p : Prop) (h : p) : p := h
theorem compose (p q r : Prop) (f : p → q) (g : q → r) (h : p) : r := g (f h)
theorem refl (α : Type) (a : α) : a = a := rfl
theorem symm (α : Type) (a b : α) (h : a = b) : b = a := h.symm
theorem trans (α : Type) (a b c : α) (h : a = b) (k : b = c) : a = c := h.trans k
theorem subst (α : Type) (p : α → Prop) (a b : α) (h : a = b) (k : p b) : p a := h ▸ k
theorem congr_both (α β : Type) (f g : α → β) (a b : α) (h : f = g) (k : a = b) : f a = g b := congr h k
theorem congr_function (α β : Type) (f g : α → β) (a : α) (h : f = g) : f a = g a := congrFun h a
theorem congr_argument (α β : Type) (f : α → β) (a b : α) (h : a = b) : f a = f b := congrArg f h

theorem clash (a : Bool) (h : a = true) (k : a = false) : False := nomatch h.symm.trans k
theorem unit_true : ∀ a : Bool, (a = false → False) → a = true := by decide
theorem unit_false : ∀ a : Bool, (a = true → False) → a = false := by decide
theorem not_true : ∀ a : Bool, a = true → (!a) = false := by decide
theorem not_false : ∀ a : Bool, a = false → (!a) = true := by decide
theorem row_true (a b : Bool) (f : a = true → b = true) (h : a = true) : b = false → False := clash b (f h)
theorem row_false (a b : Bool) (f : a = false → b = false) (h : a = false) (k : b = true) : False := clash b k (f h)

theorem and_left : ∀ a b : Bool, (a && b) = true → a = true := by decide
theorem and_right : ∀ a b : Bool, (a && b) = true → b = true := by decide
theorem and_both : ∀ a b : Bool, a = true → b = true → (a && b) = true := by decide
theorem and_stop (a b : Bool) (h : a = false) : (a && b) = false := by subst h; rfl
theorem and_skip (a b : Bool) (h : a = true) : (a && b) = b := by subst h; rfl
theorem and_last : ∀ a b : Bool, b = false → (a && b) = false := by decide
theorem and_drop : ∀ a b : Bool, b = true → (a && b) = a := by decide
theorem and_assoc (a b c : Bool) : ((a && b) && c) = (a && (b && c)) := Bool.and_assoc a b c
theorem and_congr (a' a b' b : Bool) (h : a' = a) (k : a = true → b' = b) : (a' && b') = (a && b) :=
  match a', a, h with | _, true, rfl => k rfl | _, false, rfl => rfl
theorem or_left : ∀ a b : Bool, (a || b) = false → a = false := by decide
theorem or_right : ∀ a b : Bool, (a || b) = false → b = false := by decide
theorem or_both : ∀ a b : Bool, a = false → b = false → (a || b) = false := by decide
theorem or_stop (a b : Bool) (h : a = true) : (a || b) = true := by subst h; rfl
theorem or_skip (a b : Bool) (h : a = false) : (a || b) = b := by subst h; rfl
theorem or_last : ∀ a b : Bool, b = true → (a || b) = true := by decide
theorem or_drop : ∀ a b : Bool, b = false → (a || b) = a := by decide
theorem or_assoc (a b c : Bool) : ((a || b) || c) = (a || (b || c)) := Bool.or_assoc a b c
theorem or_congr (a' a b' b : Bool) (h : a' = a) (k : a = false → b' = b) : (a' || b') = (a || b) :=
  match a', a, h with | _, false, rfl => k rfl | _, true, rfl => rfl

theorem means_equal (α : Type) (a b : α) : a = b ↔ equal α a b = true := (@decide_eq_true_iff _ (_)).symm
theorem of_equal (α : Type) (a b : α) (h : equal α a b = true) : a = b := (means_equal α a b).2 h
theorem equal_self (α : Type) (a : α) : equal α a a = true := (means_equal α a a).1 rfl
theorem affirm (α : Type) (a b : α) (h : a = b) : equal α a b = false → False := clash _ ((means_equal α a b).1 h)
theorem unequal (α : Type) (a b : α) (h : a ≠ b) : equal α a b = false := unit_false _ fun k => h (of_equal α a b k)
theorem differ (α β : Type) (f : α → β) (a b : α) (x y : β) (h : f a = x) (k : f b = y) (l : x ≠ y) : a ≠ b :=
  fun e => l (h ▸ k ▸ congrArg f e)
theorem true_ne_false : true ≠ false := nofun
theorem false_ne_true : false ≠ true := nofun
theorem equal_bool (a b : Bool) : equal Bool a b = (a == b) :=
  Bool.eq_iff_iff.2 ((means_equal _ a b).symm.trans beq_iff_eq.symm)

theorem iff_0 (a b : Bool) : equal Bool a b = true → a = true → b = false → False := by rw [equal_bool]; revert a b; decide
theorem iff_1 (a b : Bool) : equal Bool a b = true → a = false → b = true → False := by rw [equal_bool]; revert a b; decide
theorem iff_2 (a b : Bool) : equal Bool a b = false → a = false → b = false → False := by rw [equal_bool]; revert a b; decide
theorem iff_3 (a b : Bool) : equal Bool a b = false → a = true → b = true → False := by rw [equal_bool]; revert a b; decide

theorem if_true (α : Type) (c : Bool) (a b : α) (h : c = true) : cond c a b = a := h ▸ rfl
theorem if_false (α : Type) (c : Bool) (a b : α) (h : c = false) : cond c a b = b := h ▸ rfl
theorem if_congr (α : Type) (c' c : Bool) (a' a b' b : α) (h : c' = c) (k : c = true → a' = a) (l : c = false → b' = b) :
    cond c' a' b' = cond c a b :=
  match c', c, h with | _, true, rfl => k rfl | _, false, rfl => l rfl
theorem if_0 (α : Type) (c : Bool) (a b : α) (h : c = true) : equal α (cond c a b) a = false → False := affirm _ _ _ (if_true α c a b h)
theorem if_1 (α : Type) (c : Bool) (a b : α) (h : c = false) : equal α (cond c a b) b = false → False := affirm _ _ _ (if_false α c a b h)
theorem if_2 (c a b : Bool) (h : cond c a b = true) (k : c = true) : a = false → False := clash a (if_true _ c a b k ▸ h)
theorem if_3 (c a b : Bool) (h : cond c a b = true) (k : c = false) : b = false → False := clash b (if_false _ c a b k ▸ h)
theorem if_4 (c a b : Bool) (h : cond c a b = false) (k : c = true) (l : a = true) : False := clash a l (if_true _ c a b k ▸ h)
theorem if_5 (c a b : Bool) (h : cond c a b = false) (k : c = false) (l : b = true) : False := clash b l (if_false _ c a b k ▸ h)

theorem distinct (α : Type) (index : α → Nat) (i j : Nat) (apart : Nat.beq i j = false) (a : α)
    (h : test α index i a = true) (k : test α index j a = true) : False :=
  Nat.ne_of_beq_eq_false apart ((Nat.eq_of_beq_eq_true h).symm.trans (Nat.eq_of_beq_eq_true k))

theorem diff_spec (α β : Type) [Inhabited α] (f g : α → β) (h : f (diff f g) = g (diff f g)) : f = g :=
  funext fun a => Classical.byContradiction fun k => Classical.epsilon_spec (p := fun a => f a ≠ g a) ⟨a, k⟩ h
theorem diffBy_spec (α β : Type) [Inhabited α] (choice) (f g : α → β)
    (h : f (diffBy choice f g) = g (diffBy choice f g)) : f = g := by
  unfold diffBy at h
  split at h
  next k => exact k.elim id (absurd h)
  next => exact diff_spec α β f g h
theorem extensionality (α β : Type) (f g : α → β) (a : α) (spec : f a = g a → f = g)
    (h : equal β (f a) (g a) = true) : equal (α → β) f g = false → False :=
  affirm _ f g (spec (of_equal _ _ _ h))

/-! Statements use `Prop`. These say that a proposition means the same as a `Bool`. -/

theorem means_true : True ↔ true = true := by decide
theorem means_false : False ↔ false = true := by decide
theorem means_holds (a b : Bool) (h : a = b) : a = true ↔ b = true := h ▸ Iff.rfl
theorem means_left (p q : Prop) (a : Bool) (h : p = q) (k : q ↔ a = true) : p ↔ a = true := h ▸ k
theorem means_right (p : Prop) (a b : Bool) (h : a = b) (k : p ↔ b = true) : p ↔ a = true := h ▸ k
theorem means_not (p : Prop) (a : Bool) (h : p ↔ a = true) : ¬p ↔ (!a) = true := by rw [h]; cases a <;> decide
theorem means_and (p q : Prop) (a b : Bool) (h : p ↔ a = true) (k : q ↔ b = true) : p ∧ q ↔ (a && b) = true := by
  rw [h, k, Bool.and_eq_true]
theorem means_or (p q : Prop) (a b : Bool) (h : p ↔ a = true) (k : q ↔ b = true) : p ∨ q ↔ (a || b) = true := by
  rw [h, k, Bool.or_eq_true]
theorem means_implies (p q : Prop) (a b : Bool) (h : p ↔ a = true) (k : q ↔ b = true) : (p → q) ↔ (!a || b) = true := by
  rw [h, k]; cases a <;> cases b <;> decide
theorem means_iff (p q : Prop) (a b : Bool) (h : p ↔ a = true) (k : q ↔ b = true) : (p ↔ q) ↔ equal Bool a b = true := by
  rw [h, k, ← means_equal]; exact Bool.eq_iff_iff.symm
theorem means_decide (p : Prop) (d : Decidable p) (a : Bool) (h : p ↔ a = true) : @decide p d = a :=
  Bool.eq_iff_iff.2 (decide_eq_true_iff.trans h)
theorem means_if_value (α : Type) (p : Prop) (d : Decidable p) (c : Bool) (a' a b' b : α)
    (h : p ↔ c = true) (k : a' = a) (l : b' = b) : @ite α p d a' b' = cond c a b :=
  match c with | true => (if_pos (h.2 rfl)).trans k | false => (if_neg fun e => nomatch h.1 e).trans l
theorem means_if (p : Prop) (d : Decidable p) (c : Bool) (q : Prop) (a : Bool) (r : Prop) (b : Bool)
    (h : p ↔ c = true) (k : q ↔ a = true) (l : r ↔ b = true) : @ite Prop p d q r ↔ cond c a b = true := by
  rw [means_if_value Prop p d c q q r r h rfl rfl]; cases c; exact l; exact k
theorem means_forall (α : Type) (p : α → Prop) (f c : α → Bool) (a : Bool) (h : a = equal _ f c)
    (k : ∀ x, c x = true) (l : ∀ x, p x ↔ f x = true) : (∀ x, p x) ↔ a = true := by
  simp only [h, ← means_equal, funext_iff, k, l]
theorem means_exists (α : Type) (p : α → Prop) (f c : α → Bool) (a : Bool) (h : a = !equal _ f c)
    (k : ∀ x, c x = false) (l : ∀ x, p x ↔ f x = true) : (∃ x, p x) ↔ a = true := by
  simp only [h, ← means_not _ _ (means_equal _ f c), funext_iff, k, l, Classical.not_forall, Bool.not_eq_false]
theorem conclude (p : Prop) (a : Bool) (h : p ↔ a = true) (k : a = true) : p := h.2 k
theorem suppose (p : Prop) (a : Bool) (h : p ↔ a = true) (k : p) : a = true := h.1 k
