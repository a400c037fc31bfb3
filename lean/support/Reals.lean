/-! ## Support: arithmetic on rationals, which stand for the reals -/

def Sign.HoldsOfRat (x : Rat) : Sign → Prop
  | zero => x = 0 | positive => 0 < x | nonnegative => 0 ≤ x | nonzero => x ≠ 0 | unknown => True

theorem Sign.cast {x : Int} {s : Sign} : s.HoldsOfRat x ↔ s.Holds x :=
  match s with
  | zero => Rat.intCast_eq_zero_iff
  | positive => Rat.intCast_pos
  | nonnegative => Rat.intCast_nonneg
  | nonzero => not_congr Rat.intCast_eq_zero_iff
  | unknown => Iff.rfl

theorem Sign.times_of_rat {x y : Rat} {s t : Sign} (h : s.HoldsOfRat x) (k : t.HoldsOfRat y) :
    (s.times t).HoldsOfRat (x * y) := by
  have apart (h : x ≠ 0) (k : y ≠ 0) : x * y ≠ 0 := fun e => (Rat.mul_eq_zero.1 e).elim h k
  cases s <;> cases t <;> dsimp only [times, HoldsOfRat] at h k ⊢ <;> with_reducible first
    | exact Rat.mul_eq_zero.2 (.inl h)
    | exact Rat.mul_eq_zero.2 (.inr k)
    | exact Rat.mul_pos h k
    | exact Rat.mul_nonneg h k
    | exact Rat.mul_nonneg (Rat.le_of_lt h) k
    | exact Rat.mul_nonneg h (Rat.le_of_lt k)
    | exact apart h k
    | exact apart (Rat.ne_of_gt h) k
    | exact apart h (Rat.ne_of_gt k)

theorem Sign.plus_of_rat {x y : Rat} {s t : Sign} (h : s.HoldsOfRat x) (k : t.HoldsOfRat y) :
    (s.plus t).HoldsOfRat (x + y) := by
  cases s <;> cases t <;> dsimp only [plus, HoldsOfRat] at h k ⊢ <;> first
    | (subst h; rwa [Rat.zero_add])
    | (subst k; rwa [Rat.add_zero])
    | grind

namespace real

abbrev Le (a b : Rat) : Prop := a ≤ b
abbrev Lt (a b : Rat) : Prop := a < b
abbrev decEq : DecidableEq Rat := inferInstance
abbrev decLe (a b : Rat) : Decidable (a ≤ b) := inferInstance
abbrev decLt (a b : Rat) : Decidable (a < b) := inferInstance
abbrev inhabited : Inhabited Rat := inferInstance
def le (a b : Rat) : Bool := a ≤ b
def lt (a b : Rat) : Bool := a < b
def is (a b : Rat) : Bool := a = b
theorem means_le (a b : Rat) : a ≤ b ↔ le a b = true := decide_eq_true_iff.symm
theorem means_lt (a b : Rat) : a < b ↔ lt a b = true := decide_eq_true_iff.symm

/-- `operation`, but `atZero a` where the divisor is zero. -/
def orAtZero (atZero : Rat → Rat) (operation : Rat → Rat → Rat) (a b : Rat) : Rat :=
  if b = 0 then atZero a else operation a b

def Agrees (f g : Rat → Rat → Rat) : Prop := ∀ a b, b ≠ 0 → f a b = g a b
theorem agrees (f) : Agrees f f := fun _ _ _ => rfl
theorem orAtZero_agrees (atZero f) : Agrees (orAtZero atZero f) f := fun _ _ h => if_neg h

inductive Term
  | intCast (k : Int) | fraction (n d : Int) | var (i : Nat) | ofInt (e : int.Term)
  | neg (a : Term) | add (a b : Term) | sub (a b : Term) | mul (a b : Term) | div (a b : Term)

/-- The unknowns below `count` are integers. -/
structure Values where
  div : Rat → Rat → Rat
  agrees : Agrees div Rat.div
  count : Nat
  integers : Context Int
  reals : Context Rat

noncomputable def Term.denote (values : Values) (t : Term) : Rat :=
  t.rec (fun k => k) (fun n d => n / d) (fun i => values.reals.get (i + values.count))
    (fun e => (e.denote values.integers : Int)) (fun _ a => -a) (fun _ _ a b => a + b)
    (fun _ _ a b => a - b) (fun _ _ a b => a * b) (fun _ _ a b => values.div a b)

def integral (count : Nat) : int.Term → Bool
  | .intCast _ => true
  | .var i => i < count
  | .neg a => integral count a
  | .add a b | .sub a b | .mul a b => integral count a && integral count b
  | _ => false

/-- A numerator and a denominator, which is zero if the term is no polynomial. -/
noncomputable def Term.split (count : Nat) : Term → int.Term × Int
  | intCast k => (.intCast k, 1)
  | fraction n d => (.intCast n, d)
  | var i => (.var (i + count), 1)
  | ofInt e => (e, if integral count e then 1 else 0)
  | neg a => (.neg (a.split count).1, (a.split count).2)
  | add a b => let a := a.split count; let b := b.split count
    (.add (.mul (.intCast b.2) a.1) (.mul (.intCast a.2) b.1), a.2 * b.2)
  | sub a b => let a := a.split count; let b := b.split count
    (.sub (.mul (.intCast b.2) a.1) (.mul (.intCast a.2) b.1), a.2 * b.2)
  | mul a b => let a := a.split count; let b := b.split count
    (.mul a.1 b.1, a.2 * b.2)
  | div a b => let a := a.split count; let b := b.split count
    (.mul (.intCast (b.2 * b.2)) a.1, a.2 * b.2 * (constant b.1).getD 0)

def castAll : Context Int → Context Rat
  | .leaf k => .leaf k
  | .branch p l r => .branch p (castAll l) (castAll r)

def Values.all (values : Values) : Context Rat := .branch values.count (castAll values.integers) values.reals

theorem get_castAll (all : Context Int) (i : Nat) : (castAll all).get i = (all.get i : Int) := by
  rw [Lean.RArray.get_eq_getImpl]
  induction all <;> simp only [castAll, Lean.RArray.getImpl, *]
  split <;> rfl

theorem get_all (values : Values) (i : Nat) :
    values.all.get i = if i < values.count then ((values.integers.get i : Int) : Rat) else values.reals.get i := by
  rw [← get_castAll, Lean.RArray.get_eq_getImpl]; rfl

theorem denote_integral (values : Values) (e : int.Term) (h : integral values.count e = true) :
    e.denote values.all = (e.denote values.integers : Int) := by
  induction e with
  | intCast => rfl
  | var i => exact (get_all values i).trans (if_pos (of_decide_eq_true h))
  | neg a ha => exact (congrArg (-·) (ha h)).trans (Rat.intCast_neg _).symm
  | add a b ha hb => exact (congr (congrArg (· + ·) (ha (and_left _ _ h))) (hb (and_right _ _ h))).trans (Rat.intCast_add _ _).symm
  | sub a b ha hb => exact (congr (congrArg (· - ·) (ha (and_left _ _ h))) (hb (and_right _ _ h))).trans (Rat.intCast_sub _ _).symm
  | mul a b ha hb => exact (congr (congrArg (· * ·) (ha (and_left _ _ h))) (hb (and_right _ _ h))).trans (Rat.intCast_mul _ _).symm
  | _ => cases h

theorem split_spec (values : Values) (t : Term) (h : (t.split values.count).2 ≠ 0) :
    (t.split values.count).1.denote values.all = t.denote values * (t.split values.count).2 := by
  induction t with
  | intCast k => exact (Rat.mul_one _).symm
  | fraction n d => exact (Rat.div_mul_cancel (mt Rat.intCast_eq_zero_iff.1 h)).symm
  | var i => exact ((get_all values _).trans (if_neg (Nat.not_lt.2 (Nat.le_add_left _ _)))).trans (Rat.mul_one _).symm
  | ofInt e =>
    have k : integral values.count e = true := Classical.byContradiction fun k => h (if_neg k)
    simp only [Term.split, if_pos k]
    exact (denote_integral values e k).trans (Rat.mul_one _).symm
  | neg a ha => exact (congrArg (-·) (ha h)).trans (Rat.neg_mul _ _).symm
  | add a b ha hb =>
    have ⟨k, l⟩ := Int.mul_ne_zero_iff.1 h
    have law (p q x y : Rat) (d e : Int) (h : p = x * d) (k : q = y * e) : e * p + d * q = (x + y) * (d * e : Int) := by
      rw [Rat.intCast_mul]; grind
    exact law _ _ _ _ _ _ (ha k) (hb l)
  | sub a b ha hb =>
    have ⟨k, l⟩ := Int.mul_ne_zero_iff.1 h
    have law (p q x y : Rat) (d e : Int) (h : p = x * d) (k : q = y * e) : e * p - d * q = (x - y) * (d * e : Int) := by
      rw [Rat.intCast_mul]; grind
    exact law _ _ _ _ _ _ (ha k) (hb l)
  | mul a b ha hb =>
    have ⟨k, l⟩ := Int.mul_ne_zero_iff.1 h
    have law (p q x y : Rat) (d e : Int) (h : p = x * d) (k : q = y * e) : p * q = (x * y) * (d * e : Int) := by
      rw [Rat.intCast_mul]; grind
    exact law _ _ _ _ _ _ (ha k) (hb l)
  | div a b ha hb =>
    have ⟨kl, m⟩ := Int.mul_ne_zero_iff.1 h
    have ⟨k, l⟩ := Int.mul_ne_zero_iff.1 kl
    have law (p x y : Rat) (d e c : Int) (h : p = x * d) (k : c = y * e) (m : c ≠ 0) :
        (e * e : Int) * p = values.div x y * (d * e * c : Int) := by
      have apart : y ≠ 0 := fun z => m (Rat.intCast_eq_zero_iff.1 (by rw [k, z, Rat.zero_mul]))
      have : values.div x y * y = x := values.agrees x y apart ▸ Rat.div_mul_cancel apart
      simp only [Rat.intCast_mul]; rw [h, k]; clear m h k apart; grind
    refine law _ _ _ _ _ _ (ha k) (Eq.trans ?_ (hb l)) m
    cases c : constant (b.split values.count).1
    · exact absurd (c ▸ rfl) m
    · exact (constant_spec values.all c).symm

def Known (values : Values) (s : Sign) (t : Term) : Prop := s.HoldsOfRat (t.denote values)

section
variable (values : Values) (a b : Term)

theorem sub_zero {x y : Rat} : y - x = 0 ↔ x = y := by grind

theorem equal_true (h : equal Rat (a.denote values) (b.denote values) = true) : Known values .zero (.sub b a) :=
  sub_zero.2 (of_equal _ _ _ h)
theorem equal_false (h : equal Rat (a.denote values) (b.denote values) = false) : Known values .nonzero (.sub b a) :=
  fun k => affirm _ _ _ (sub_zero.1 k) h
theorem le_true (h : le (a.denote values) (b.denote values) = true) : Known values .nonnegative (.sub b a) :=
  (Rat.le_iff_sub_nonneg _ _).1 (of_decide_eq_true h)
theorem lt_false (h : lt (a.denote values) (b.denote values) = false) : Known values .nonnegative (.sub a b) :=
  (Rat.le_iff_sub_nonneg _ _).1 (Rat.not_lt.1 (of_decide_eq_false h))
theorem lt_true (h : lt (a.denote values) (b.denote values) = true) : Known values .positive (.sub b a) :=
  (Rat.lt_iff_sub_pos _ _).1 (of_decide_eq_true h)
theorem le_false (h : le (a.denote values) (b.denote values) = false) : Known values .positive (.sub a b) :=
  (Rat.lt_iff_sub_pos _ _).1 (Rat.not_le.1 (of_decide_eq_false h))
theorem square : Known values .nonnegative (.mul a a) := by
  have := Lean.Grind.OrderedRing.sq_nonneg (a := a.denote values)
  rwa [Lean.Grind.Semiring.pow_two] at this
theorem any : Known values .unknown a := trivial
theorem coefficient (k : Int) : Known values (.of k) (.intCast k) := Sign.cast.2 (Sign.holds_of k)
theorem times (s t) (h : Known values s a) (k : Known values t b) : Known values (s.times t) (.mul a b) := Sign.times_of_rat h k
theorem plus (s t) (h : Known values s a) (k : Known values t b) : Known values (s.plus t) (.add a b) := Sign.plus_of_rat h k
theorem ofInt (s e) (h : int.Known values.integers s e) : Known values s (.ofInt e) := Sign.cast.2 h

/-- The sum times the square of its denominator is an integer with the sum's sign. -/
noncomputable def refutes (count : Nat) (s : Sign) (t : Term) : Bool :=
  decide ((t.split count).2 ≠ 0) && (constant (t.split count).1).any fun k => !decide (s.Holds (k * (t.split count).2))

theorem refute (s) (h : Known values s a) (k : refutes values.count s a = true) : False := by
  have apart := of_decide_eq_true (and_left _ _ k)
  obtain ⟨c, e, k⟩ := (Option.any_eq_true _ _).1 (and_right _ _ k)
  have value : (c : Rat) = _ := (constant_spec values.all e).symm.trans (split_spec values a apart)
  generalize (a.split values.count).2 = d at *
  have positive : Sign.positive.Holds (d * d) :=
    (Int.lt_or_gt_of_ne apart).elim (fun h => Int.mul_pos_of_neg_of_neg h h) fun h => Int.mul_pos h h
  have := Sign.times_of_rat h (Sign.cast.2 positive)
  rw [Rat.intCast_mul, ← Rat.mul_assoc, ← value, ← Rat.intCast_mul, Sign.cast] at this
  exact of_decide_eq_false ((Bool.not_eq_true' _).mp k) (by cases s <;> exact this)
end

theorem trichotomy (a b : Rat) (h : equal Rat a b = false) (k : lt a b = false) (l : lt b a = false) : False :=
  affirm _ a b (Rat.le_antisymm (Rat.not_lt.1 (of_decide_eq_false l)) (Rat.not_lt.1 (of_decide_eq_false k))) h

theorem division_0 (div) (d : Agrees div Rat.div) (a b : Rat) (h : equal Rat b 0 = false) :
    equal Rat a (b * div a b) = false → False :=
  have h : b ≠ 0 := fun k => affirm _ _ _ k h
  affirm _ _ _ (d a b h ▸ ((Rat.mul_comm b (a / b)).trans (Rat.div_mul_cancel h)).symm)

theorem floor_0 (a : Rat) : le (Rat.ofInt a.floor) a = false → False := clash _ (decide_eq_true (Rat.floor_le a))
theorem floor_1 (a : Rat) : lt a (Rat.ofInt a.floor + 1) = false → False :=
  clash _ (decide_eq_true (Rat.intCast_add a.floor 1 ▸ Rat.lt_floor_add_one a :))

end real
