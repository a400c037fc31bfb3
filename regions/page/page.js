// The page's state: one decomposition, the part of it that is drawn, a search and a selection.

// A tree with no more regions than this starts unfolded.
const UNFOLDED = 60;

const byId = (id) => document.getElementById(id);
const code = (text, className = "") => element("code", className, text);
const aside = (text) => element("span", "aside", text);
const view = { decomposition: null, root: null, drawn: null, selected: null };

function present(decomposition) {
  const hues = new Map();
  decomposition.regions.forEach((region, position) => {
    // Regions of one result have one colour.
    if (!hues.has(region.result)) hues.set(region.result, (210 + 137.5 * hues.size) % 360);
    const text = [...region.constraints, region.result, region.oldResult ?? "", region.status].join("\n");
    Object.assign(region, { number: position + 1, hue: hues.get(region.result), text: text.toLowerCase() });
  });
  const root = grouped(decomposition.regions.map((region) => ({ region, left: [...new Set(region.constraints)] })));
  Object.assign(view, { decomposition, root, drawn: root, selected: null });
  document.title = `${decomposition.name}: regions of ${DATA.title}`;
  byId("name").textContent = decomposition.name;
  byId("summary").textContent = decomposition.summary;
  byId("notes").replaceChildren(...decomposition.notes.map((note) => element("li", "", note)));
  byId("input").placeholder = decomposition.regions.find((region) => region.sample)?.sample ?? "";
  byId("input").value = byId("search").value = byId("located").textContent = "";
  byId("tree").replaceChildren(branch(root));
  byId("detail").replaceChildren(aside(root.size ? "Choose a region in the picture or the tree." : "There are no regions."));
  zoom(root);
}

function branch(node) {
  const { region, constraints } = node;
  if (region) {
    const status = region.status === "feasible" ? [] : [aside(region.status)];
    const own = code(conjunction(constraints));
    node.line = element("button", "row", own, aside("→"), code(region.result, "result"), aside(`#${region.number}`), ...status);
    node.line.onclick = () => select(region);
    region.node = node;
  } else {
    const heading = constraints.length ? code(conjunction(constraints)) : "all inputs";
    const summary = element("summary", "", heading, aside(`${node.size} regions`));
    node.line = element("details", "", summary, element("div", "", ...node.children.map(branch)));
    node.line.open = node === view.root || view.root.size <= UNFOLDED;
  }
  return node.line;
}

function ancestors(node) {
  return node.parent ? [...ancestors(node.parent), node.parent] : [];
}

function zoom(node) {
  view.drawn = node;
  const steps = [...ancestors(node), node].map((step) => {
    const button = element("button", "", step === view.root ? "All regions" : code(conjunction(step.constraints)));
    button.onclick = () => zoom(step);
    return button;
  });
  byId("trail").replaceChildren(...steps);
  const picture = byId("picture");
  picture.replaceChildren();
  view.decomposition.regions.forEach((region) => (region.cell = null));
  draw(node, picture, { left: 0, top: 0, width: picture.clientWidth, height: picture.clientHeight }, { select, zoom });
  view.selected?.cell?.classList.add("selected");
  search();
}

function search() {
  const sought = byId("search").value.trim().toLowerCase();
  const { regions } = view.decomposition;
  // Gives how many regions beneath the node match.
  const mark = (node) => {
    const { region, children, line } = node;
    const count = region ? Number(region.text.includes(sought)) : children.reduce((all, it) => all + mark(it), 0);
    line.style.display = count > 0 ? "" : "none";
    if (children && sought) line.open = count > 0;
    region?.cell?.classList.toggle("unmatched", count === 0);
    return count;
  };
  const count = mark(view.root);
  byId("matches").textContent = sought ? `${count} of ${regions.length} regions match` : "";
}

function select(region) {
  if (!region.cell) zoom(view.root);
  for (const [chosen, isOn] of [[view.selected, false], [region, true]]) {
    for (const shown of [chosen?.cell, chosen?.node.line]) shown?.classList.toggle("selected", isOn);
  }
  view.selected = region;
  ancestors(region.node).forEach((node) => (node.line.open = true));
  const [tree, row] = [byId("tree"), region.node.line].map((it) => it.getBoundingClientRect());
  if (row.top < tree.top || row.bottom > tree.bottom) byId("tree").scrollTop += row.top - tree.top - tree.height / 2;
  const value = (text) => region.sample && (text ?? "(* unspecified *)");
  const entries = [
    ["when", region.constraints.length ? region.constraints : ["true"]],
    ["result", [region.result]],
    ["was", [region.oldResult]],
    ["sample", [region.sample]],
    ["value", [value(region.value)]],
    ["was", [region.oldResult && value(region.oldValue)]],
  ];
  const rows = entries
    .filter(([, texts]) => texts[0])
    .flatMap(([name, texts]) => [element("dt", "", name), element("dd", "", ...texts.map((it) => code(it)))]);
  const heading = `Region ${region.number}${region.status === "feasible" ? "" : `, ${region.status}`}`;
  byId("detail").replaceChildren(element("h2", "", heading), element("dl", "", ...rows));
}

// Says which region holds the input, and selects it.
function locate(text) {
  const { parameters, regions, call, oldCall, type } = view.decomposition;
  const values = new Reader(text).named(parameters.map((it) => [it.name, it.type]), "");
  const known = new Map(parameters.map((it, position) => [it.term, values[position]]));
  const evaluator = new Evaluator();
  const region = regions.find((it) => evaluator.value(it.condition, known));
  if (!region) {
    return oldCall === null ? "in no region: it does not satisfy the assumption" : "in no region of difference";
  }
  select(region);
  try {
    const [now, before] = [call, oldCall].map((it) => it !== null && written(evaluator.value(it, known), type));
    return `region ${region.number}, with the value ${now}${before ? `, which was ${before}` : ""}`;
  } catch (error) {
    return `region ${region.number}; ${error.message}`;
  }
}

byId("search").oninput = search;
byId("input").oninput = () => {
  const [text, located] = [byId("input").value.trim(), byId("located")];
  try {
    [located.textContent, located.className] = [text && locate(text), ""];
  } catch (error) {
    [located.textContent, located.className] = [error.message, "wrong"];
  }
};
byId("choice").append(...DATA.decompositions.map(({ name }) => element("option", "", name)));
byId("choice").hidden = DATA.decompositions.length < 2;
byId("choice").onchange = () => present(DATA.decompositions[byId("choice").selectedIndex]);
addEventListener("resize", () => zoom(view.drawn));
present(DATA.decompositions[0]);
