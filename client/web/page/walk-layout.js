// Places the nodes of one token's walk: a row of roots, newest on the right, then
// branches, then leaves at their documents' numbers.

/** @import { Proof, ProofNode, Token } from "./types" */

/**
 * @typedef {object} Walk
 * @property {Token} token
 * @property {(ProofNode & { id: number })[]} nodes with each parent before its children
 * @property {number} versions
 * @property {number} entries
 * @property {number} matched
 * @property {number} deleted
 * @property {number} pruned
 */

/** @typedef {{ node: ProofNode, x: number, y: number, children: number, from?: Joint }} Joint a root or a branch */

/**
 * @typedef {object} Box a leaf or a pruned node, or several neighbours drawn as one
 * @property {ProofNode} node their sum
 * @property {number} joined how many they are
 * @property {Joint[]} from
 * @property {number} x
 * @property {number} y
 * @property {number} width
 * @property {number} height
 */

export const MARGIN = 7;
const ROOT_Y = 14, ROOT_GAP = 52, LEVEL = 22, FAN = 26, TIER_GAP = 4, NARROWEST = 5, LOWEST = 10, TALLEST = 34;

/** Splits a proof by token. @param {Proof} proof */
export function walksOf(proof) {
  /** @type {Walk[]} */
  const walks = proof.tokens.map((token) => ({ token, nodes: [], versions: 0, entries: 0, matched: 0, deleted: 0, pruned: 0 }));
  proof.nodes.forEach((node, id) => {
    const walk = walks[node.token];
    walk.nodes.push({ ...node, id });
    walk.versions = Math.max(walk.versions, node.version + 1);
    walk.entries += node.entries;
    walk.matched += node.matched;
    walk.deleted += node.deleted;
    if (node.kind === "pruned") walk.pruned++;
  });
  return walks;
}

/** @param {Walk} walk @param {number} documents @param {number} width in pixels */
export function layOut(walk, documents, width) {
  /** @param {number} id */
  const scale = (id) => MARGIN + (id / documents) * (width - 2 * MARGIN);

  /** @type {Map<number, Joint>} */
  const joints = new Map();
  /** @type {Joint[]} */
  const roots = [];
  /** @type {Box[][]} */
  const versions = Array.from({ length: walk.versions }, () => []);
  for (const node of walk.nodes) {
    const [left, right] = [scale(node.first), scale(node.last + 1)];
    let from = joints.get(node.parent);
    const isRoot = !from || from.node.version !== node.version;
    if (from && !isRoot) from.children++;
    if (isRoot || node.kind === "branch") {
      from = { node, x: (left + right) / 2, y: from && !isRoot ? from.y + LEVEL : ROOT_Y, children: 0, from: isRoot ? undefined : from };
      joints.set(node.id, from);
      if (isRoot) roots[node.version] = from;
    }
    if (from && node.kind !== "branch") {
      versions[node.version].push({ node, joined: 1, from: [from], x: left, y: 0, width: right - left, height: 0 });
    }
  }
  spread(roots, width);

  const rows = versions.map(join);
  const boxes = rows.flat();
  const unit = Math.min(3, TALLEST / Math.max(1, ...boxes.map((box) => box.node.entries)));
  const tiers = stack(rows);
  let y = [...joints.values()].reduce((lowest, joint) => Math.max(lowest, joint.y), 0) + (tiers.length > 1 || boxes.length < 3 ? LEVEL : FAN);
  for (const tier of tiers) {
    const height = Math.max(LOWEST, ...tier.map((box) => box.node.entries * unit + 2));
    for (const box of tier) {
      box.height = box.node.kind === "pruned" ? LOWEST : height;
      box.y = y + height - box.height;
    }
    y += height + TIER_GAP;
  }
  return { roots, joints: [...joints.values()], boxes, unit, height: y };
}

/** Moves roots apart, and into the order of their versions. @param {Joint[]} roots @param {number} width */
function spread(roots, width) {
  const gap = Math.min(ROOT_GAP, (width - 2 * MARGIN) / roots.length);
  roots.forEach((root, i) => {
    const least = MARGIN + (roots.length - 1 - i) * gap;
    root.x = Math.max(least, Math.min(root.x, i === 0 ? width - MARGIN : roots[i - 1].x - gap));
  });
}

/** Leaves join only if they are too narrow to draw apart. Pruned siblings join when they touch. @param {Box} a @param {Box} b */
function joinable(a, b) {
  if (a.node.kind !== b.node.kind) return false;
  if (a.node.kind === "pruned" && a.node.last + 1 === b.node.first && a.from.includes(b.from[0])) return true;
  return b.x < a.x + NARROWEST && b.width < 2 * NARROWEST;
}

/** @param {Box[]} boxes of one version */
function join(boxes) {
  /** @type {Box[]} */
  const row = [];
  for (const box of boxes.sort((a, b) => a.x - b.x)) {
    const last = row.at(-1);
    if (!last || !joinable(last, box)) {
      row.push(box);
      continue;
    }
    const [a, b] = [last.node, box.node];
    last.node = { ...a, last: b.last, entries: a.entries + b.entries, matched: a.matched + b.matched, deleted: a.deleted + b.deleted };
    last.width = box.x + box.width - last.x;
    last.joined++;
    if (!last.from.includes(box.from[0])) last.from.push(box.from[0]);
  }
  for (const box of row) box.width = Math.max(box.width, NARROWEST);
  return row;
}

/** Gives versions whose leaves would overlap a tier each, the older lower. @param {Box[][]} rows newest first */
function stack(rows) {
  /** @type {Box[][]} */
  const tiers = [];
  for (const row of rows.filter((boxes) => boxes.length > 0).reverse()) {
    const [left, right] = [row[0].x, row[row.length - 1].x + row[row.length - 1].width];
    const free = tiers.find((tier) => tier.every((box) => box.x + box.width <= left || box.x >= right));
    if (free) free.push(...row);
    else tiers.unshift([...row]);
  }
  return tiers;
}
