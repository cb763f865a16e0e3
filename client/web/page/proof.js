// Explains an answer's proof: what each party saw, the walk, and the checks.

import { h } from "./dom.js";
import { bytes, count, number, printable } from "./format.js";
import { parties } from "./parties.js";
import { unfold } from "./parts.js";
import { axis, drawWalk, legend } from "./walk-drawing.js";
import { walksOf } from "./walk-layout.js";

/** @import { Proof, Results, Verdict } from "./types" */
/** @import { Walk } from "./walk-layout.js" */

/** @param {Results} results */
export function proofPanel(results) {
  const { proof, verdict } = results;
  const walks = walksOf(proof).sort((a, b) => b.entries - a.entries);
  const seen = [checkers(verdict), step(1, "What each party saw", ...parties(results, walks))];
  if (walks.length === 0) return [...seen, renderChecks(2, results)];
  return [...seen, walked(proof, walks, verdict.private), renderChecks(3, results)];
}

/** Says who answered and who checked, and as of which update. @param {Verdict} v */
function checkers(v) {
  const byToken = v.searchedBy === v.verifiedBy
    ? `Checked by the verify contract (${v.verifiedBy}) and by this gateway`
    : `Searched by ${v.searchedBy}. Checked by ${v.verifiedBy}${v.independent ? ", of another organisation," : ""} and by this gateway`;
  const who = v.private ? `Searched and checked by this gateway, in the index of ${v.searchedBy}` : byToken;
  return h("section", { class: "checkers" }, h("p", {}, printable(`${who}, as of update ${number(v.head)}.`)));
}

/** @param {number} n @param {string} title @param {...(Node | false)} content */
function step(n, title, ...content) {
  return h("section", {}, h("h2", {}, h("span", { class: "step" }, String(n)), title), ...content);
}

/** @param {Proof} proof @param {Walk[]} walks @param {boolean} here whether the gateway alone walked */
function walked(proof, walks, here) {
  const groups = [...new Set(proof.tokens.map((token) => token.group))];
  const list = h("div");
  const more = unfold(list, groups, 6, (group) => {
    const own = walks.filter((walk) => walk.token.group === group);
    const lanes = h("div");
    const others = unfold(lanes, own, 1, (walk) => lane(walk, proof), (left) => {
      const names = own.slice(-left).slice(0, 3).map((walk) => printable(walk.token.word));
      return `Show ${names.join(", ")}${left > 3 ? ` and ${number(left - 3)} more` : ""}`;
    });
    return h("div", { class: "group" },
      h("h3", {}, describeGroup(group, own.length, proof)), lanes, axis(proof.documents), others);
  }, (left) => `Show ${count(left, "more group")}`);
  return step(2, here ? "Where this gateway walked, unseen" : "Where the ledger walked",
    h("p", {}, "Each word has a tree whose leaves list its documents. ",
      proof.scansCatalog ? "This query requires no word, so the walk only looks up which documents have these. " : "The walk skips any part that another word has already ruled out. ",
      !proof.scansCatalog && "“Matched” counts the documents that pass it, before any filter or phrase is tested. ",
      "Point at a node to read it."),
    legend(proof.scansCatalog), list, more);
}

/** @param {number} group @param {number} wordCount @param {Proof} proof */
function describeGroup(group, wordCount, { requiredGroups }) {
  const words = wordCount > 1 ? `${number(wordCount)} words` : "this word";
  if (group >= requiredGroups) return `Looked up, to evaluate the whole query: ${words}`;
  const [one, several] = group < 0 ? ["But not", "But none of"] : group === 0 ? ["Has", "Has any of"] : ["And", "And any of"];
  return `${wordCount > 1 ? several : one} ${words}`;
}

/** @param {Walk} walk @param {Proof} proof */
function lane(walk, proof) {
  const word = printable(walk.token.word);
  const summary = [
    walk.versions > 1 && count(walk.versions, "version"),
    count(walk.entries, "entry", "entries"),
    walk.token.group >= 0 && !proof.scansCatalog && `${number(walk.matched)} matched`,
    walk.deleted > 0 && `${number(walk.deleted)} deleted`,
    walk.pruned > 0 && `${count(walk.pruned, "node")} pruned`,
  ].filter(Boolean).map((part) => String(part).replaceAll(" ", "\u00a0")).join("\u00a0· ");
  const detail = h("p", { class: "detail", "aria-live": "polite", hidden: true });
  return h("figure", { class: "lane" },
    h("figcaption", {}, h("bdi", {}, word), h("span", {}, summary)),
    drawWalk(walk, proof, `The walk for ${word}: ${summary}. The arrow keys step through its nodes.`, (text) => {
      detail.textContent = text;
      detail.hidden = !text;
    }),
    detail);
}

/** @param {number} stepNumber @param {Results} results */
function renderChecks(stepNumber, results) {
  const { proof, verdict } = results;
  const checks = [
    ...(proof.tokens.length > 0 ? describeWalkChecks(results) : []),
    describeSelection(results),
    proof.matchedName && "The query is a document’s full name, so that document is a hit whatever its words.",
    verdict.documentsRead > 0 && "Each document that was read matched its digest in the authenticated catalog.",
  ];
  return step(stepNumber, "How it was checked", h("ul", { class: "checks" }, ...checks.map((text) => text && h("li", {}, printable(text)))));
}

/** Says how the walk was obtained and verified. @param {Results} results */
function describeWalkChecks({ proof, verdict }) {
  const nodes = count(proof.cells, "node");
  const dropped = proof.deleted > 0 ? `, after dropping ${count(proof.deleted, "deleted match", "deleted matches")}` : "";
  const found = `${count(proof.results, "document")} ${proof.scansCatalog ? "with a word that was looked up" : "that may match"}${dropped}`;
  if (verdict.private) {
    return [
      verdict.rounds
        ? `The replies came to ${bytes(proof.answerBytes)}. Every page in them, wanted or not, matched its digest in the authenticated catalog.`
        : "The index was read whole, now or into the local cache before, and authenticated with a key that the ledger lacks.",
      `This gateway opened ${nodes} in those pages. They list ${found}.`,
    ];
  }
  return [
    `The ledger returned the numbers of ${found}, with a proof: the ${nodes} it opened, ${bytes(proof.answerBytes)} in all.`,
    `The verify contract (${verdict.verifiedBy}) confirmed the proof against the ledger’s state.`,
    "This gateway trusts no peer, so it repeated the walk. Each node is authenticated by a key that the ledger lacks, and names its children, so none can be altered or left out.",
  ];
}

/** Says how the hits follow from the walk and the catalog. @param {Results} results */
function describeSelection({ proof, total }) {
  const outcome = proof.matchedName ? "" : `, and kept ${number(total)}`;
  if (proof.scansCatalog) return `This gateway tested every document of the authenticated catalog against the query${outcome}.`;
  if (proof.tokens.length === 0) return "The authenticated vocabulary shows that no document has the words that the query requires.";
  return total < proof.results && `This gateway tested those against the whole query${outcome}.`;
}
