// Reads and writes values in IML, guided by their types.

const TOKEN =
  /"(?:\\.|[^"\\])*"|'(?:\\\d{3}|\\.|[^'\\])'|0x[\da-fA-F_]+[a-zA-Z\d]*|\d[\d_]*(?:\.[\d_]*)?(?:[a-zA-Z]+\d*)?|[A-Za-z_][\w'.]*|\/\.?|-\.?|\S/g;
const ESCAPES = { n: "\n", t: "\t", r: "\r" };

const built = (tag, ...fields) => ({ tag, fields });
const listOf = (items) => items.reduceRight((rest, item) => built(1, item, rest), built(0));
const bitsOf = (number, width) =>
  Array.from({ length: width }, (_, position) => ((number >> BigInt(position)) & 1n) === 1n);
const numberOf = (bits) => bits.reduceRight((number, bit) => 2n * number + BigInt(bit), 0n);
const characterOf = (byte) => built(0, ...bitsOf(BigInt(byte), 8).reverse());
const lastName = (name) => name.split(".").pop();

function itemsOf(list) {
  const items = [];
  for (let rest = list; rest.tag === 1; rest = rest.fields[1]) items.push(rest.fields[0]);
  return items;
}

function bytesOf(quoted) {
  return (quoted.slice(1, -1).match(/\\\d{3}|\\.|./gsu) ?? []).flatMap((part) => {
    if (/^\\\d/.test(part)) return [Number(part.slice(1))];
    const plain = part[0] === "\\" ? (ESCAPES[part[1]] ?? part[1]) : part;
    return [...new TextEncoder().encode(plain)];
  });
}

class Reader {
  constructor(text) {
    this.tokens = text.match(TOKEN) ?? [];
    this.position = 0;
  }

  peek(ahead = 0) {
    return this.tokens[this.position + ahead] ?? "";
  }

  eat(...tokens) {
    const isThere = tokens.includes(this.peek());
    if (isThere) this.position++;
    return isThere;
  }

  fail(wanted) {
    throw new Error(`expected ${wanted}, ${this.peek() ? `not ${this.peek()}` : "but it ends"}`);
  }

  expect(token) {
    if (!this.eat(token)) this.fail(token);
  }

  take(pattern, wanted) {
    return pattern.test(this.peek()) ? this.tokens[this.position++] : this.fail(wanted);
  }

  // `x = 1; y = 2` in any order, or the values alone in theirs.
  named(fields, closing) {
    const values = new Map();
    while (this.peek() !== closing) {
      const isNamed = this.peek(1) === "=";
      const position = fields.findIndex(([name], at) =>
        isNamed ? name === lastName(this.peek()) : !values.has(at),
      );
      if (position < 0) this.fail(isNamed ? fields.map(([name]) => name).join(" or ") : "no more");
      if (isNamed) this.position += 2;
      values.set(position, this.value(fields[position][1]));
      this.eat(";", ",");
    }
    return fields.map(([name], at) => (values.has(at) ? values.get(at) : this.fail(`a value for ${name}`)));
  }

  record(fields) {
    this.expect("{");
    const values = this.named(fields, "}");
    this.expect("}");
    return values;
  }

  tuple(types) {
    this.expect("(");
    const values = types.map((type, position) => {
      if (position > 0) this.expect(",");
      return this.value(type);
    });
    this.expect(")");
    return values;
  }

  number(pattern, wanted) {
    const sign = this.eat("-", "-.") ? -1n : 1n;
    const [, whole, fraction = ""] = this.take(pattern, wanted).replaceAll("_", "").match(/^(0x[\da-f]+|\d+)\.?(\d*)/i);
    return ratio(sign * BigInt(whole + fraction), 10n ** BigInt(fraction.length));
  }

  value(type) {
    const { kind, parts, name } = DATA.types[type] ?? { kind: "other", name: "this type" };
    if (kind !== "tuple" && this.eat("(")) {
      const value = this.value(type);
      this.expect(")");
      return value;
    }
    return this[`read_${kind}`](parts, type, name);
  }

  read_bool() {
    return this.take(/^(true|false)$/, "true or false") === "true";
  }

  read_int() {
    return this.number(/^(0x[\da-f_]+|[\d_]+)$/i, "an integer");
  }

  read_real() {
    const part = () => this.number(/^[\d_]+\.?[\d_]*$/, "a number");
    const dividend = part();
    return this.eat("/", "/.") ? STRICT.Divide([dividend, part()]) : dividend;
  }

  read_word([width], type) {
    if (/\.of_int$/.test(this.peek()) && this.eat(this.peek())) return this.value(type);
    return built(0, ...bitsOf(this.number(/^\d[^.]*$/, "an integer").n, width));
  }

  read_character() {
    return characterOf(bytesOf(this.take(/^'.+'$/s, "a character in quotes"))[0]);
  }

  read_string() {
    return built(0, listOf(bytesOf(this.take(/^".*"$/s, "a string in quotes")).map(characterOf)));
  }

  items(read) {
    const items = [];
    this.expect("[");
    while (!this.eat("]")) {
      items.push(read());
      this.eat(";");
    }
    return items;
  }

  read_list(element) {
    return listOf(this.items(() => this.value(element)));
  }

  read_tuple(types) {
    return built(0, ...this.tuple(types));
  }

  read_record(fields) {
    return built(0, ...this.record(fields));
  }

  read_variants(variants) {
    const tag = variants.findIndex(([name]) => name === lastName(this.peek()));
    if (tag < 0) this.fail(variants.map(([name]) => name).join(" or "));
    this.position++;
    const fields = variants[tag][1];
    if (fields.length === 0) return built(tag);
    if (fields[0][0] !== "") return built(tag, ...this.record(fields));
    if (fields.length === 1) return built(tag, this.value(fields[0][1]));
    return built(tag, ...this.tuple(fields.map(([, type]) => type)));
  }

  read_map([keys, values], type) {
    if (this.eat("Map.const")) {
      const value = this.value(values);
      return built(0, value, () => value);
    }
    if (!this.eat("Map.add")) this.fail("Map.const or Map.add");
    const [key, value, older] = [this.value(keys), this.value(values), this.value(type)];
    return built(0, older.fields[0], (sought) => (equal(sought, key) ? value : older.fields[1](sought)));
  }

  read_bindings([keys, values]) {
    const head = this.take(/^Finite_(map|set)\.(empty|of_list)$/, "Finite_map.of_list or Finite_set.of_list");
    const pair = () => (head.startsWith("Finite_set") ? [this.value(keys), built(0)] : this.tuple([keys, values]));
    const pairs = head.endsWith("empty") ? [] : this.items(pair);
    return pairs.reduceRight((rest, [key, value]) => built(1, key, value, rest), built(0));
  }

  read_other(_, __, name) {
    throw new Error(`this page cannot read a value of ${name}`);
  }
}

function quoted(characters, quote) {
  const written = characters.map(({ fields }) => {
    const byte = Number(numberOf([...fields].reverse()));
    const text = String.fromCharCode(byte);
    if (text === quote || text === "\\") return `\\${text}`;
    return byte >= 32 && byte < 127 ? text : `\\${String(byte).padStart(3, "0")}`;
  });
  return quote + written.join("") + quote;
}

function writtenReal({ n, d }) {
  const places = Array.from({ length: 24 }, (_, at) => at + 1).find((at) => 10n ** BigInt(at) % d === 0n);
  if (!places) return `${n}.0 /. ${d}.0`;
  const digits = String(((n < 0n ? -n : n) * 10n ** BigInt(places)) / d).padStart(places + 1, "0");
  return `${n < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

function written(value, type) {
  const { kind, parts, name } = DATA.types[type] ?? { kind: "other", name: "value" };
  const tuple = (types, of = value) => `(${types.map((it, at) => written(of.fields[at], it)).join(", ")})`;
  const record = (fields) =>
    `{ ${fields.map(([label, it], at) => `${label} = ${written(value.fields[at], it)}`).join("; ")} }`;
  if (kind === "bool") return String(value);
  if (kind === "int") return String(value.n);
  if (kind === "real") return writtenReal(value);
  if (kind === "word") return String(BigInt[parts[1] ? "asIntN" : "asUintN"](parts[0], numberOf(value.fields)));
  if (kind === "character") return quoted([value], "'");
  if (kind === "string") return quoted(itemsOf(value.fields[0]), '"');
  if (kind === "list") return `[${itemsOf(value).map((item) => written(item, parts)).join("; ")}]`;
  if (kind === "tuple") return tuple(parts);
  if (kind === "record") return record(parts);
  if (kind === "bindings") {
    const pairs = (map) => (map.tag === 0 ? [] : [tuple(parts, map), ...pairs(map.fields[2])]);
    return `Finite_map.of_list [${pairs(value).join("; ")}]`;
  }
  if (kind !== "variants") return `<${name}>`;
  const [constructor, fields] = parts[value.tag];
  if (fields.length === 0) return constructor;
  return `${constructor} ${fields[0][0] === "" ? tuple(fields.map(([, it]) => it)) : record(fields)}`;
}
