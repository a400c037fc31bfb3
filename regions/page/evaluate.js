// Evaluates the logic's terms exactly. A number is { n, d } in lowest terms, a constructor on its
// fields is { tag, fields }, and a function value is a JavaScript function of one argument.

const DATA = JSON.parse(document.getElementById("data").textContent);
const MAX_STEPS = 5_000_000;

function ratio(n, d = 1n) {
  let [a, b] = [n < 0n ? -n : n, d < 0n ? -d : d];
  while (b > 0n) [a, b] = [b, a % b];
  const divisor = d < 0n ? -a : a;
  return { n: n / divisor, d: d / divisor };
}

function unspecified(cause) {
  throw new Error(`the logic leaves this open: it ${cause}`);
}

// Euclidean, as in IML.
function remainder(a, b) {
  if (b === 0n) unspecified("divides by zero");
  const rest = a % b;
  return rest < 0n ? rest + (b < 0n ? -b : b) : rest;
}

function equal(a, b) {
  if (a === b) return true;
  if (typeof a === "function") throw new Error("this page cannot compare maps or functions");
  if (typeof a === "boolean") return false;
  if ("n" in a) return a.n === b.n && a.d === b.d;
  return a.tag === b.tag && a.fields.every((field, position) => equal(field, b.fields[position]));
}

function size(value) {
  return value.fields ? value.fields.reduce((sum, field) => sum + size(field), 1n) : 0n;
}

const sum = (a, b) => ratio(a.n * b.d + b.n * a.d, a.d * b.d);
const opposite = (a) => ({ n: -a.n, d: a.d });

// The operators that need all their arguments.
const STRICT = {
  Not: ([a]) => !a,
  Equal: ([a, b]) => equal(a, b),
  Add: (operands) => operands.reduce(sum),
  Subtract: ([a, b]) => sum(a, opposite(b)),
  Negate: ([a]) => opposite(a),
  Multiply: (operands) => operands.reduce((a, b) => ratio(a.n * b.n, a.d * b.d)),
  Divide: ([a, b]) => (b.n === 0n ? unspecified("divides by zero") : ratio(a.n * b.d, a.d * b.n)),
  Quotient: ([a, b]) => ratio((a.n - remainder(a.n, b.n)) / b.n),
  Modulo: ([a, b]) => ratio(remainder(a.n, b.n)),
  Less: ([a, b]) => a.n * b.d < b.n * a.d,
  LessEqual: ([a, b]) => a.n * b.d <= b.n * a.d,
  ToReal: ([a]) => a,
  Floor: ([a]) => ratio((a.n - remainder(a.n, a.d)) / a.d),
  Size: ([a]) => ratio(size(a)),
  Apply: ([f, a]) => f(a),
  Diff: () => unspecified("compares functions"),
  constant: (_, truth) => truth,
  number: (_, text) => ratio(...text.split("/").map(BigInt)),
  construct: (fields, tag) => ({ tag, fields }),
  test: ([a], tag) => a.tag === tag,
  select: ([a], [tag, field]) =>
    a.tag === tag ? a.fields[field] : unspecified("takes a field that is not there"),
};

class Evaluator {
  steps = 0;

  // `known` has the values of the variables, and gathers those of other terms.
  value(term, known) {
    if (known.has(term)) return known.get(term);
    if (++this.steps > MAX_STEPS) throw new Error("this takes too long to evaluate here");
    const [operator, carried, operands] = DATA.terms[term];
    const of = (operand) => this.value(operand, known);
    let value;
    if (operator === "If") value = of(operands[of(operands[0]) ? 1 : 2]);
    else if (operator === "And") value = operands.every(of);
    else if (operator === "Or") value = operands.some(of);
    else if (operator === "call") value = this.call(carried, operands.map(of));
    else value = STRICT[operator](operands.map(of), carried);
    known.set(term, value);
    return value;
  }

  call(name, given) {
    const [parameters, body] = DATA.functions[name] ?? unspecified("calls an opaque function");
    if (given.length < parameters.length) return (next) => this.call(name, [...given, next]);
    return this.value(body, new Map(parameters.map((it, position) => [it, given[position]])));
  }
}
