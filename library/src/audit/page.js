// Search, and the graph around the chosen item. Both read the page and write only text nodes.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const NODE = { width: 136, height: 24, gap: 8, letters: 17 };
const COLUMNS = 3;
const LAYER_GAP = 34;
// Of each layer. The item's own lists of links are complete.
const MAX_NODES = 12;

const articles = [...document.querySelectorAll("article")];
const search = document.getElementById("search");
const panel = document.getElementById("graph");
const target = (link) => document.getElementById(link.hash.slice(1));

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const article of articles) {
    const text = article.querySelector("pre").textContent.toLowerCase();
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

function layOut(layers) {
  const places = new Map();
  const width = COLUMNS * (NODE.width + NODE.gap);
  let y = 1;
  for (const layer of layers) {
    for (let first = 0; first < layer.length; first += COLUMNS) {
      const row = layer.slice(first, first + COLUMNS);
      row.forEach((article, column) => {
        const x = width / 2 + (column - (row.length - 1) / 2) * (NODE.width + NODE.gap);
        places.set(article, { x, y });
      });
      y += NODE.height + NODE.gap;
    }
    y += LAYER_GAP;
  }
  return { places, width, height: y - LAYER_GAP };
}

function add(parent, tag, attributes, text) {
  const isDrawing = tag === "svg" || parent instanceof SVGElement;
  const element = isDrawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text) element.textContent = text;
  return parent.appendChild(element);
}

function drawNode(svg, article, { x, y }, isChosen) {
  const name = article.querySelector("h3 a").textContent;
  const label = name.length > NODE.letters ? `\u2026${name.slice(1 - NODE.letters)}` : name;
  const kind = article.dataset.kind;
  const link = add(svg, "a", { href: `#${article.id}`, class: isChosen ? `${kind} chosen` : kind });
  add(link, "title", {}, `${name} (${kind})`);
  add(link, "rect", { x: x - NODE.width / 2, y, width: NODE.width, height: NODE.height, rx: 5 });
  add(link, "text", { x, y: y + 16 }, label);
}

function draw(chosen) {
  const { layers, omitted } = layersAround(chosen);
  const { places, width, height } = layOut(layers);
  panel.replaceChildren();
  add(panel, "h2", {}, "Dependencies");
  add(panel, "p", {}, "Each item uses those that it is joined to below. Choose one to go there.");
  const svg = add(panel, "svg", { width, height });
  layers.slice(0, -1).forEach((layer, depth) => {
    for (const user of layer) {
      const below = neighbours(user, "uses").filter((used) => layers[depth + 1].includes(used));
      for (const [from, to] of below.map((used) => [places.get(user), places.get(used)])) {
        const [start, middle] = [from.y + NODE.height, (from.y + NODE.height + to.y) / 2];
        add(svg, "path", { d: `M${from.x} ${start}C${from.x} ${middle} ${to.x} ${middle} ${to.x} ${to.y}` });
      }
    }
  });
  for (const [article, place] of places) drawNode(svg, article, place, article === chosen);
  if (omitted) add(panel, "p", {}, `${omitted} more are not drawn; each item lists all of its own.`);
  panel.hidden = false;
}

function choose() {
  const chosen = articles.find((article) => `#${article.id}` === location.hash);
  if (chosen?.hidden) {
    search.value = "";
    filter();
    chosen.scrollIntoView();
  }
  if (articles.length) draw(chosen ?? articles[0]);
}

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
