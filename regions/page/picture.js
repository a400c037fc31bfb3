// Groups regions by their constraints, and draws the groups as nested cells.

const LABEL_HEIGHT = 19;
const CHARACTER_WIDTH = 8;
const MARGIN = 3;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function conjunction(constraints) {
  const isLoose = (text) => constraints.length > 1 && /^(match|let|if) | \|\| | ==> /.test(text);
  return constraints.map((text) => (isLoose(text) ? `(${text})` : text)).join(" && ");
}

// A node has `constraints` of its own, and either a `region` or `children`. The most frequent
// constraint makes the first group.
function grouped(members, constraints = []) {
  if (members.length === 1) {
    return { constraints: [...constraints, ...members[0].left], region: members[0].region, size: 1 };
  }
  const holders = new Map();
  for (const member of members) {
    for (const constraint of member.left) {
      if (!holders.has(constraint)) holders.set(constraint, new Set());
      holders.get(constraint).add(member);
    }
  }
  const common = [...holders.keys()].filter((it) => holders.get(it).size === members.length);
  common.forEach((constraint) => holders.delete(constraint));
  const without = (dropped) => ({ region, left }) => ({ region, left: left.filter((it) => !dropped.includes(it)) });
  const [children, ungrouped] = [[], new Set(members)];
  while (true) {
    let most = new Set();
    for (const those of holders.values()) if (those.size > most.size) most = those;
    if (most.size < 2) break;
    const group = [...most];
    for (const member of group) {
      ungrouped.delete(member);
      member.left.forEach((constraint) => holders.get(constraint)?.delete(member));
    }
    children.push(grouped(group.map(without(common))));
  }
  ungrouped.forEach((member) => children.push(grouped([without(common)(member)])));
  const first = (node) => node.region?.number ?? first(node.children[0]);
  children.sort((a, b) => first(a) - first(b));
  const node = { constraints: [...constraints, ...common], children, size: members.length };
  children.forEach((child) => (child.parent = node));
  return node;
}

// Halves the nodes by weight, across the longer side. Cells are made wide, for their text.
function divide(nodes, box, place) {
  if (nodes.length <= 1) return nodes.forEach((node) => place(node, box));
  const total = nodes.reduce((weight, node) => weight + node.size, 0);
  let [count, weight] = [1, nodes[0].size];
  while (count < nodes.length - 1 && 2 * weight + nodes[count].size <= total) weight += nodes[count++].size;
  const [start, length] = box.width > 2 * box.height ? ["left", "width"] : ["top", "height"];
  const part = (box[length] * weight) / total;
  divide(nodes.slice(0, count), { ...box, [length]: part }, place);
  divide(nodes.slice(count), { ...box, [start]: box[start] + part, [length]: box[length] - part }, place);
}

// Draws a group's children into `parent`. `actions` has `select(region)` and `zoom(node)`.
function draw(node, parent, box, actions) {
  divide(node.children ?? [node], box, (child, own) => {
    const made = child.region ? cell(child, own, actions) : group(child, own, actions);
    for (const [name, pixels] of Object.entries(own)) made.style[name] = `${pixels}px`;
    parent.append(made);
  });
}

function cell({ region, constraints }, { width, height }, actions) {
  const made = element("button", `cell ${region.status}`);
  const lines = Math.floor((height - 2) / (LABEL_HEIGHT - 1));
  if (width > 28 && lines > 0) {
    const shown = constraints.slice(0, lines - 1).map((text) => element("span", "", text));
    made.append(...shown, element("b", "", `→ ${region.result}`));
  }
  const length = [...constraints, region.result].reduce((all, text) => all + text.length + 12, 0);
  made.classList.toggle("roomy", length * CHARACTER_WIDTH < lines * (width - 10));
  made.title = [`region ${region.number}`, ...region.constraints, `→ ${region.result}`].join("\n");
  made.style.setProperty("--hue", region.hue);
  made.onclick = () => actions.select(region);
  region.cell = made;
  return made;
}

function group(node, { width, height }, actions) {
  const made = element("div", "group");
  const hasLabel = height > 3.5 * LABEL_HEIGHT && width > 60;
  const margin = Math.min(width, height) > 10 * MARGIN ? MARGIN : 0;
  if (hasLabel) {
    const label = element("button", "label", conjunction(node.constraints));
    label.title = `${label.textContent}\nShow only these ${node.size} regions`;
    label.onclick = () => actions.zoom(node);
    made.append(label);
  }
  const top = hasLabel ? LABEL_HEIGHT : margin;
  draw(node, made, { left: margin, top, width: width - 2 * margin - 2, height: height - top - margin - 2 }, actions);
  return made;
}
