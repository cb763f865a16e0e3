// Draws one token's walk, and says what a node held when it is pointed at.

import { fill, h, svg } from "./dom.js";
import { count, number } from "./format.js";
import { layOut } from "./walk-layout.js";

/** @import { Proof, ProofNode } from "./types" */
/** @import { Box, Joint, Walk } from "./walk-layout.js" */
/** @typedef {{ element: SVGElement, left: number, right: number, y: number, text: string }} Target */

/** @param {Walk} walk @param {Proof} proof @param {string} label @param {(text: string) => void} tell */
export function drawWalk(walk, proof, label, tell) {
  const canvas = svg("svg", { height: 60, "aria-hidden": "true" });
  const frame = h("div", { class: "walk", tabindex: 0, role: "application", "aria-label": label }, canvas);
  /** @type {Target[]} */
  let targets = [];
  let chosen = -1, drawnWidth = 0;

  /** @param {number} i or -1 for none */
  function choose(i) {
    targets[chosen]?.element.classList.remove("chosen");
    targets[(chosen = i)]?.element.classList.add("chosen");
    tell(targets[i]?.text ?? "");
  }

  /** @param {PointerEvent} event */
  function point(event) {
    const origin = canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - origin.left, event.clientY - origin.top];
    const distances = targets.map((t) => Math.hypot(Math.max(t.left - x, 0, x - t.right), t.y - y));
    choose(distances.indexOf(Math.min(...distances)));
  }

  frame.addEventListener("pointermove", point);
  frame.addEventListener("pointerdown", point);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && choose(-1));
  frame.addEventListener("blur", () => choose(-1));
  frame.addEventListener("keydown", (event) => {
    const to = { ArrowRight: chosen + 1, ArrowLeft: chosen - 1, Home: 0, End: targets.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    choose(Math.max(0, Math.min(to, targets.length - 1)));
  });

  // Drawing changes the frame's height, which must not happen inside its own observer.
  new ResizeObserver(() => requestAnimationFrame(() => {
    if (frame.clientWidth === 0 || frame.clientWidth === drawnWidth) return;
    choose(-1);
    targets = paint(canvas, walk, proof, (drawnWidth = frame.clientWidth));
  })).observe(frame);
  return frame;
}

/** @param {SVGSVGElement} canvas @param {Walk} walk @param {Proof} proof @param {number} width @returns {Target[]} */
function paint(canvas, walk, { documents, scansCatalog }, width) {
  const { roots, joints, boxes, unit, height } = layOut(walk, documents, width);
  /** @param {Joint} from @param {number} x @param {number} y */
  const edge = (from, x, y) => `M${from.x} ${from.y}C${from.x} ${(from.y + y) / 2} ${x} ${(from.y + y) / 2} ${x} ${y}`;
  /** @param {string} kind */
  const edgesTo = (kind) => boxes.filter((box) => box.node.kind === kind)
    .flatMap((box) => box.from.map((from) => edge(from, box.x + box.width / 2, box.y))).join("");

  const targets = [
    ...joints.map((joint) => ({ element: dot(joint), left: joint.x, right: joint.x, y: joint.y, text: describeJoint(joint) })),
    ...boxes.map((box) => ({
      element: leaf(box, unit), left: box.x, right: box.x + box.width, y: box.y + box.height / 2, text: describeBox(box, walk.token.group < 0, scansCatalog),
    })),
  ];
  canvas.setAttribute("height", String(height));
  fill(canvas,
    svg("path", { class: "edge cut", d: edgesTo("pruned") }),
    svg("path", { class: "edge", d: edgesTo("leaf") + joints.map((j) => (j.from ? edge(j.from, j.x, j.y) : "")).join("") }),
    ...roots.slice(1).map((older, i) => link(roots[i].x - 6, older.x + 6, older.y)),
    ...targets.map((target) => target.element));
  return targets;
}

/** @param {Joint} joint */
function dot({ node, x, y, from }) {
  return svg("circle", { class: from ? "joint" : node.version === 0 ? "joint root newest" : "joint root", cx: x, cy: y, r: from ? 2.5 : 4.5 });
}

/** An arrow that points left. @param {number} from @param {number} to @param {number} y */
function link(from, to, y) {
  return svg("g", { class: "br" },
    svg("path", { d: `M${from} ${y}H${to}m4 -3l-4 3l4 3` }),
    from - to > 20 && svg("text", { x: (from + to) / 2, y: y - 4 }, "BR"));
}

/** A leaf is as wide as the numbers it covers. The column in it is as tall as its entries are many. @param {Box} box @param {number} unit */
function leaf({ node, x, y, width, height }, unit) {
  const group = svg("g", { class: node.kind }, svg("rect", { class: "span", x: x + 0.5, y, width: width - 1, height, rx: 1.5 }));
  const thickness = Math.min(width - 1, 14);
  const parts = Object.entries({ matched: node.matched, other: node.entries - node.matched - node.deleted, deleted: node.deleted });
  let top = y + height;
  for (const [kind, entries] of parts.filter(([, n]) => n > 0)) {
    const tall = Math.max(2, entries * unit);
    group.append(svg("rect", { class: kind, x: x + (width - thickness) / 2, y: (top -= tall), width: thickness, height: tall }));
  }
  return group;
}

/** @param {ProofNode} node */
const covered = ({ first, last }) => (first === last ? `document ${number(first)}` : `documents ${number(first)}–${number(last)}`);

/** @param {Joint} joint */
function describeJoint({ node, children, from }) {
  const holds = children > 0 ? `It has ${count(children, "child", "children")}.` : "Its entries fit in one leaf.";
  if (from) return `A branch over ${covered(node)}. ${holds}`;
  if (node.version === 0) return `The root of the word’s newest version, which the token opened. ${holds}`;
  return `The root of an older version, reached by a BR link from the newer one. ${holds}`;
}

/** @param {Box} box @param {boolean} excluding @param {boolean} scansCatalog */
function describeBox({ node, joined }, excluding, scansCatalog) {
  if (node.kind === "pruned") {
    return `${count(joined, "node")} over ${covered(node)}, pruned: a required word is absent there, so nothing was opened.`;
  }
  const other = node.entries - node.matched - node.deleted;
  const parts = [
    node.matched > 0 && `${number(node.matched)} ${scansCatalog ? "with the word" : "matched"}`,
    other > 0 && `${number(other)} ${excluding ? "excluded" : "ruled out by the rest of the query"}`,
    node.deleted > 0 && `${number(node.deleted)} deleted`,
  ];
  return `${count(joined, "leaf", "leaves")} over ${covered(node)}: ${parts.filter(Boolean).join(", ")}.`;
}

/** @param {number} documents */
export function axis(documents) {
  return h("div", { class: "axis", "aria-hidden": "true" }, h("span", {}, "0"), h("span", {}, "document number"), h("span", {}, number(documents - 1)));
}

/** @param {boolean} scansCatalog whether the walk only looks words up, and so rules nothing out */
export function legend(scansCatalog) {
  /** @param {string} meaning @param {SVGElement} shape */
  const key = (meaning, shape) => h("li", {}, svg("svg", { width: 14, height: 14, "aria-hidden": "true" }, shape), meaning);
  /** @param {string} kind */
  const square = (kind) => svg("rect", { class: kind, x: 2, y: 2, width: 10, height: 10, rx: 1.5 });
  return h("ul", { class: "legend" },
    key(scansCatalog ? "has the word" : "matched", square("matched")),
    !scansCatalog && key("ruled out", square("other")),
    key("deleted", square("deleted")),
    !scansCatalog && key("pruned, never opened", svg("g", { class: "pruned" }, square("span"))),
    key("the word’s root", svg("circle", { class: "joint root newest", cx: 7, cy: 7, r: 4.5 })),
    key("BR: link to an older update", link(13, 1, 7)));
}
