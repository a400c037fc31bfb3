/-! ## Support: arithmetic on integers

A sum is checked by computing its polynomial, with the procedure that Lean's library proves right. -/

open Lean.Grind.CommRing (Poly Context)

inductive Sign | zero | positive | nonnegative | nonzero | unknown

namespace Sign

def of : Int → Sign | .ofNat 0 => zero | .ofNat _ => positive | .negSucc _ => nonzero

def times : Sign → Sign → Sign
  | zero, _ | _, zero => zero
  | positive, s | s, positive => s
  | nonnegative, nonnegative => nonnegative
  | nonzero, nonzero => nonzero
  | _, _ => unknown

def plus : Sign → Sign → Sign
  | zero, s | s, zero => s
  | nonnegative, nonnegative => nonnegative
  | positive, positive | positive, nonnegative | nonnegative, positive => positive
  | _, _ => unknown

def Holds (x : Int) : Sign → Prop
  | zero => x = 0 | positive => 0 < x | nonnegative => 0 ≤ x | nonzero => x ≠ 0 | unknown => True

instance (x : Int) (s : Sign) : Decidable (s.Holds x) := by cases s <;> unfold Holds <;> infer_instance

theorem holds_of : ∀ x : Int, (of x).Holds x
  | .ofNat 0 => rfl | .ofNat (n + 1) => Int.ofNat_succ_pos n | .negSucc _ => nofun

theorem holds_times {x y : Int} {s t : Sign} (h : s.Holds x) (k : t.Holds y) : (s.times t).Holds (x * y) :=
  match s, t with
  | zero, _ => Int.mul_eq_zero.2 (.inl h)
  | positive, zero | nonnegative, zero | nonzero, zero | unknown, zero => Int.mul_eq_zero.2 (.inr k)
  | positive, positive => Int.mul_pos h k
  | positive, nonnegative => Int.mul_nonneg (Int.le_of_lt h) k
  | nonnegative, positive => Int.mul_nonneg h (Int.le_of_lt k)
  | nonnegative, nonnegative => Int.mul_nonneg h k
  | positive, nonzero => Int.mul_ne_zero (Int.ne_of_gt h) k
  | nonzero, positive => Int.mul_ne_zero h (Int.ne_of_gt k)
  | nonzero, nonzero => Int.mul_ne_zero h k
  | positive, unknown | nonnegative, nonzero | nonnegative, unknown | nonzero, nonnegative | nonzero, unknown
  | unknown, positive | unknown, nonnegative | unknown, nonzero | unknown, unknown => trivial

theorem holds_plus {x y : Int} {s t : Sign} (h : s.Holds x) (k : t.Holds y) : (s.plus t).Holds (x + y) := by
  cases s <;> cases t <;> first
    | exact trivial
    | (cases h; rw [Int.zero_add]; exact k)
    | (cases k; rw [Int.add_zero]; exact h)
    | exact Int.add_pos h k
    | exact Int.add_nonneg h k
    | exact Int.add_pos_of_pos_of_nonneg h k
    | exact Int.add_pos_of_nonneg_of_pos h k

end Sign

/-- The value of a polynomial with no unknown. -/
noncomputable def constant (e : Lean.Grind.CommRing.Expr) : Option Int :=
  Poly.rec some (fun _ _ _ _ => none) e.toPoly_k

theorem constant_spec {α : Type} [Lean.Grind.CommRing α] (values : Context α) {e k} (h : constant e = some k) :
    e.denote values = Lean.Grind.Ring.intCast.intCast k := by
  rw [← Lean.Grind.CommRing.Expr.denote_toPoly, ← Lean.Grind.CommRing.Expr.toPoly_k_eq_toPoly]
  unfold constant at h
  generalize e.toPoly_k = p at h
  cases p <;> cases h
  rfl

namespace int

abbrev Term := Lean.Grind.CommRing.Expr
abbrev Le (a b : Int) : Prop := a ≤ b
abbrev Lt (a b : Int) : Prop := a < b
abbrev decEq : DecidableEq Int := inferInstance
abbrev decLe (a b : Int) : Decidable (a ≤ b) := inferInstance
abbrev decLt (a b : Int) : Decidable (a < b) := inferInstance
abbrev inhabited : Inhabited Int := inferInstance
def le (a b : Int) : Bool := a ≤ b
def lt (a b : Int) : Bool := a < b
def is (a b : Int) : Bool := a = b
theorem means_le (a b : Int) : a ≤ b ↔ le a b = true := decide_eq_true_iff.symm
theorem means_lt (a b : Int) : a < b ↔ lt a b = true := decide_eq_true_iff.symm

/-- `operation`, but `atZero a` where the divisor is zero. -/
def orAtZero (atZero : Int → Int) (operation : Int → Int → Int) (a b : Int) : Int :=
  if b = 0 then atZero a else operation a b

def Agrees (f g : Int → Int → Int) : Prop := ∀ a b, b ≠ 0 → f a b = g a b
theorem agrees (f) : Agrees f f := fun _ _ _ => rfl
theorem orAtZero_agrees (atZero f) : Agrees (orAtZero atZero f) f := fun _ _ h => if_neg h

def Known (values : Context Int) (s : Sign) (e : Term) : Prop := s.Holds (e.denote values)

section
variable (values : Context Int) (a b : Term)

theorem equal_true (h : equal Int (a.denote values) (b.denote values) = true) : Known values .zero (.sub b a) :=
  Int.sub_eq_zero.2 (of_equal _ _ _ h).symm
theorem equal_false (h : equal Int (a.denote values) (b.denote values) = false) : Known values .nonzero (.sub b a) :=
  fun k => affirm _ _ _ (Int.sub_eq_zero.1 k).symm h
theorem le_true (h : le (a.denote values) (b.denote values) = true) : Known values .nonnegative (.sub b a) :=
  Int.sub_nonneg_of_le (of_decide_eq_true h)
theorem lt_false (h : lt (a.denote values) (b.denote values) = false) : Known values .nonnegative (.sub a b) :=
  Int.sub_nonneg_of_le (Int.not_lt.1 (of_decide_eq_false h))
theorem lt_true (h : lt (a.denote values) (b.denote values) = true) :
    Known values .nonnegative (.sub (.sub b a) (.intCast 1)) :=
  Int.le_sub_one_of_lt (Int.sub_pos_of_lt (of_decide_eq_true h))
theorem le_false (h : le (a.denote values) (b.denote values) = false) :
    Known values .nonnegative (.sub (.sub a b) (.intCast 1)) :=
  Int.le_sub_one_of_lt (Int.sub_pos_of_lt (Int.not_le.1 (of_decide_eq_false h)))
theorem square : Known values .nonnegative (.mul a a) :=
  (Int.le_total 0 (a.denote values)).elim (fun h => Int.mul_nonneg h h) fun h => Int.mul_nonneg_of_nonpos_of_nonpos h h
theorem any : Known values .unknown a := trivial
theorem coefficient (k : Int) : Known values (.of k) (.intCast k) := Sign.holds_of k
theorem times (s t) (h : Known values s a) (k : Known values t b) : Known values (s.times t) (.mul a b) := Sign.holds_times h k
theorem plus (s t) (h : Known values s a) (k : Known values t b) : Known values (s.plus t) (.add a b) := Sign.holds_plus h k

noncomputable def refutes (s : Sign) (e : Term) : Bool := (constant e).any fun k => !decide (s.Holds k)

theorem refute (s) (h : Known values s a) (k : refutes s a = true) : False := by
  obtain ⟨c, e, k⟩ := (Option.any_eq_true _ _).1 k
  rw [Known, constant_spec values e] at h
  exact of_decide_eq_false ((Bool.not_eq_true' _).mp k) h
end

theorem size_nonnegative (α : Type) [SizeOf α] (a : α) : le 0 (size a) = false → False :=
  clash _ (decide_eq_true (Int.natCast_nonneg _))

theorem trichotomy (a b : Int) (h : equal Int a b = false) (k : lt a b = false) (l : lt b a = false) : False :=
  affirm _ a b (Int.le_antisymm (Int.not_lt.1 (of_decide_eq_false l)) (Int.not_lt.1 (of_decide_eq_false k))) h

section
variable (div mod : Int → Int → Int) (d : Agrees div Int.ediv) (m : Agrees mod Int.emod) (a b : Int)
include d m

theorem division_0 (h : equal Int b 0 = false) : equal Int a (b * div a b + mod a b) = false → False :=
  have h : b ≠ 0 := fun k => affirm _ _ _ k h
  affirm _ _ _ (d a b h ▸ m a b h ▸ (Int.mul_ediv_add_emod a b).symm)
theorem division_1 (h : equal Int b 0 = false) : le 0 (mod a b) = false → False :=
  have h : b ≠ 0 := fun k => affirm _ _ _ k h
  clash _ (decide_eq_true (m a b h ▸ Int.emod_nonneg a h))
theorem division_2 (h : le b 0 = false) : lt (mod a b) b = false → False :=
  have h : 0 < b := Int.not_le.1 (of_decide_eq_false h)
  clash _ (decide_eq_true (m a b (Int.ne_of_gt h) ▸ Int.emod_lt_of_pos a h))
theorem division_3 (h : le 0 b = false) : lt (mod a b) (-b) = false → False :=
  have h : b < 0 := Int.not_le.1 (of_decide_eq_false h)
  have k : a % b < -b := Int.emod_neg a b ▸ Int.emod_lt_of_pos a (Int.neg_pos_of_neg h)
  clash _ (decide_eq_true (m a b (Int.ne_of_lt h) ▸ k))
end

end int
