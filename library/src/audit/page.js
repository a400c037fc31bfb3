// Search, and the graph around the chosen item. Both read the page and write only text nodes.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const NODE = { width: 216, height: 22, gap: 4, letters: 28 };
// The edges are arcs in a margin to the left, so that none passes behind a node.
const MARGIN = 96;
const LAYER_GAP = 18;
// Of each layer. The item's own lists of links are complete.
const MAX_NODES = 12;

const articles = [...document.querySelectorAll("article")];
const search = document.getElementById("search");
const panel = document.getElementById("graph");
const target = (link) => document.getElementById(link.hash.slice(1));

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const article of articles) {
    const parts = [...article.querySelectorAll("pre, blockquote")];
    const text = parts.map((part) => part.textContent.toLowerCase()).join("\n");
    article.hidden = !words.every((word) => text.includes(word));
  }
  for (const link of document.querySelectorAll("nav a")) link.hidden = target(link).hidden;
  for (const section of document.querySelectorAll("section")) {
    section.hidden = !section.querySelector(":scope > :is(a, article):not([hidden])");
  }
  const shown = articles.filter((article) => !article.hidden).length;
  const status = words.length ? `${shown} of ${articles.length} items match` : "";
  document.getElementById("matches").textContent = status;
}

function neighbours(article, relation) {
  return [...article.querySelectorAll(`.${relation} a`)].map(target);
}

// Up to two layers of users, the item, and up to three layers of what it uses.
function layersAround(chosen) {
  const seen = new Set([chosen]);
  let omitted = 0;
  const walk = (relation, depth) => {
    const layers = [];
    for (let layer = [chosen]; layers.length < depth; layers.push(layer)) {
      const next = new Set(layer.flatMap((article) => neighbours(article, relation)));
      const fresh = [...next].filter((article) => !seen.has(article)).reverse();
      fresh.forEach((article) => seen.add(article));
      layer = fresh.slice(0, MAX_NODES);
      omitted += fresh.length - layer.length;
    }
    return layers.filter((layer) => layer.length);
  };
  const layers = [...walk("users", 2).reverse(), [chosen], ...walk("uses", 3)];
  return { layers, omitted };
}

// The top of each node, in one column.
function layOut(layers) {
  const tops = new Map();
  let y = 1;
  for (const layer of layers) {
    for (const article of layer) {
      tops.set(article, y);
      y += NODE.height + NODE.gap;
    }
    y += LAYER_GAP;
  }
  return { tops, height: y - LAYER_GAP };
}

function add(parent, tag, attributes, text) {
  const isDrawing = tag === "svg" || parent instanceof SVGElement;
  const element = isDrawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text) element.textContent = text;
  return parent.appendChild(element);
}

function drawNode(svg, article, y, isChosen) {
  const name = article.querySelector("h3 a").textContent;
  const label = name.length > NODE.letters ? `\u2026${name.slice(1 - NODE.letters)}` : name;
  const kind = article.dataset.kind;
  const link = add(svg, "a", { href: `#${article.id}`, class: isChosen ? `${kind} chosen` : kind });
  add(link, "title", {}, `${name} (${kind})`);
  add(link, "rect", { x: MARGIN, y, width: NODE.width, height: NODE.height, rx: 5 });
  add(link, "text", { x: MARGIN + 7, y: y + 15 }, label);
  return link;
}

function drawEdge(svg, from, to) {
  const [start, end] = [from + NODE.height * 0.7, to + NODE.height * 0.3];
  const bend = MARGIN - Math.min(1.3 * MARGIN, 14 + (end - start) / 4);
  return add(svg, "path", { d: `M${MARGIN} ${start}C${bend} ${start} ${bend} ${end} ${MARGIN} ${end}` });
}

function draw(chosen) {
  const { layers, omitted } = layersAround(chosen);
  const { tops, height } = layOut(layers);
  panel.replaceChildren();
  add(panel, "h2", {}, "Dependencies");
  add(panel, "p", {}, "An arc leads down to what an item uses. Point at one to see its arcs.");
  const svg = add(panel, "svg", { width: MARGIN + NODE.width + 1, height });
  const edges = layers.slice(0, -1).flatMap((layer, depth) =>
    layer.flatMap((user) =>
      neighbours(user, "uses")
        .filter((used) => layers[depth + 1].includes(used))
        .map((used) => ({ ends: [user, used], path: drawEdge(svg, tops.get(user), tops.get(used)) })),
    ),
  );
  const stress = (article) => {
    for (const { ends, path } of edges) path.classList.toggle("near", ends.includes(article));
  };
  for (const [article, top] of tops) {
    const node = drawNode(svg, article, top, article === chosen);
    for (const type of ["mouseenter", "focus"]) node.addEventListener(type, () => stress(article));
    for (const type of ["mouseleave", "blur"]) node.addEventListener(type, () => stress(chosen));
  }
  stress(chosen);
  if (omitted) add(panel, "p", {}, `${omitted} more are not drawn; each item lists all of its own.`);
  panel.hidden = false;
  panel.scrollTop = tops.get(chosen) - panel.clientHeight / 3;
}

function choose() {
  const chosen = articles.find((article) => `#${article.id}` === location.hash);
  if (chosen?.hidden) {
    search.value = "";
    filter();
    chosen.scrollIntoView();
  }
  if (chosen) draw(chosen);
  else panel.hidden = true;
}

const unfold = document.getElementById("unfold");
unfold.hidden = !document.querySelector("details");
unfold.addEventListener("change", (event) => {
  for (const term of document.querySelectorAll("details")) term.open = event.target.checked;
  document.body.classList.toggle("unfolded", event.target.checked);
});

search.hidden = false;
search.addEventListener("input", filter);
addEventListener("hashchange", choose);
addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
});
choose();
