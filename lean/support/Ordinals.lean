/-! ## Support: the ordinals below ε₀ are well-founded -/

/-- `cons e k r` is `ω ^ e * k + r`. -/
inductive Ordinal where
  | finite (n : Int)
  | cons (exponent : Ordinal) (coefficient : Int) (rest : Ordinal)
  deriving DecidableEq

namespace Ordinal

instance inhabited : Inhabited Ordinal := ⟨finite 0⟩
abbrev decidableEq : DecidableEq Ordinal := inferInstance

def less (a b : Ordinal) : Bool :=
  match a with
  | finite m => match b with
    | finite n => decide (m < n)
    | cons _ _ _ => true
  | cons e k r => match b with
    | finite _ => false
    | cons f l s => if e = f then if k = l then less r s else decide (k < l) else less e f

/-- Whether it is in Cantor normal form. -/
def valid (a : Ordinal) : Bool :=
  match a with
  | finite n => decide (0 ≤ n)
  | cons e k r => valid e && less (finite 0) e && decide (0 < k) && valid r &&
    match r with
    | finite _ => true
    | cons f _ _ => less f e

abbrev Falls (new old : Ordinal) : Prop := (less new old && valid new) = true

theorem parts {e k r} (h : valid (cons e k r) = true) :
    valid e = true ∧ 0 < k ∧ valid r = true ∧ ∀ f l s, r = cons f l s → less f e = true := by
  unfold valid at h
  simp only [Bool.and_eq_true, decide_eq_true_eq] at h
  exact ⟨h.1.1.1.1, h.1.1.2, h.1.2, fun _ _ _ k => by subst k; exact h.2⟩

theorem accessible_finite (n : Int) : Acc Falls (finite n) := by
  induction n using Order.int.founded.induction with | _ n smaller
  refine ⟨_, fun | finite m, h => smaller m ?_ | cons .., h => nomatch h⟩
  have below : m < n := of_decide_eq_true (and_left _ _ h)
  have natural : 0 ≤ m := of_decide_eq_true (and_right _ _ h)
  exact and_both _ _ (decide_eq_true below) (decide_eq_true (Int.le_trans natural (Int.le_of_lt below)))

/-- By induction on the exponent, then on the coefficient, then on the rest. -/
theorem accessible_cons {e} (h : Acc Falls e) : ∀ k r, valid (cons e k r) = true → Acc Falls (cons e k r) := by
  induction h with | intro e _ exponents
  intro k
  induction k using Order.int.founded.induction with | _ k coefficients
  intro r ok
  have ⟨_, positive, rest, lower⟩ := parts ok
  have accessible : Acc Falls r := match r with
    | finite n => accessible_finite n
    | cons f l s => exponents f (and_both _ _ (lower f l s rfl) (parts rest).1) l s rest
  clear ok rest lower
  induction accessible with | intro r _ rests
  refine ⟨_, fun | finite n, _ => accessible_finite n | cons f l s, h => ?_⟩
  have ok := and_right _ _ h
  have below := and_left _ _ h
  rw [less] at below
  split at below
  · subst f
    split at below
    · subst l; exact rests s (and_both _ _ below (parts ok).2.2.1)
    · exact coefficients l (and_both _ _ below (decide_eq_true (Int.le_of_lt positive))) s ok
  · exact exponents f (and_both _ _ below (parts ok).1) l s ok

theorem accessible : ∀ a, valid a = true → Acc Falls a
  | finite n, _ => accessible_finite n
  | cons e k r, h => accessible_cons (accessible e (parts h).1) k r h

end Ordinal

/-- An ordinal falls to a valid one. -/
def Order.ordinal : Order Ordinal :=
  ⟨fun new old => new.less old && new.valid, ⟨fun _ => ⟨_, fun new h => new.accessible (and_right _ _ h)⟩⟩⟩

/-- An ordinal falls, or it stays and the rest falls. -/
noncomputable def Order.ordinalThen {M : Type} (rest : Order M) : Order (Ordinal × M) where
  falls new old := ordinal.falls new.1 old.1 || (equal _ new.1 old.1 && rest.falls new.2 old.2)
  founded := by
    refine Subrelation.wf ?_ (Prod.lex ⟨_, ordinal.founded⟩ ⟨_, rest.founded⟩).wf
    intro ⟨a, _⟩ ⟨b, _⟩ h
    cases (Bool.or_eq_true _ _).mp h with
    | inl h => exact .left _ _ h
    | inr h => cases of_equal _ a b (and_left _ _ h); exact .right _ (and_right _ _ h)
