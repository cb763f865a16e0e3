// Draws a verified answer: the verdict, what the words were taken for, and the hits.

import { tell } from "./dialogs.js";
import { button, h } from "./dom.js";
import { counts, filters } from "./facets.js";
import { bytes, count, printable, sentence } from "./format.js";
import { dateOf, documentLink, pager, tagChips } from "./parts.js";
import { formatLink } from "./place.js";
import { COST_OF_OPENING } from "./privacy.js";
import { proofPanel } from "./proof.js";
import { renderVerdict } from "./verdict.js";

/** @import { Hit, Query, Results, Term } from "./types" */
/** @typedef {(change: Partial<Query>) => void} Refine */

const ORDERS = { score: "Best first", date: "Newest first", name: "By name", size: "Largest first" };

let proofWanted = false;

/** @param {Results} results @param {Query} query @param {Refine} refine */
export function answer(results, query, refine) {
  const toggle = button("", "button", () => showProof(!proofWanted), { id: "proof-toggle", "aria-controls": "proof" });
  const proof = h("aside", { id: "proof", "aria-label": "Proof" });
  const root = h("div", { class: "answer" },
    renderVerdict(results.verdict, toggle),
    proof,
    h("div", { class: "found" }, corrections(results.terms, query, refine), results.total === 0 ? nothing(results, query, refine) : matches(results, query, refine)));

  /** @param {boolean} open */
  function showProof(open) {
    proofWanted = open;
    if (open && !proof.hasChildNodes()) proof.append(...proofPanel(results));
    proof.hidden = !open;
    root.classList.toggle("with-proof", open);
    toggle.textContent = open ? "Hide proof" : "Show proof";
    toggle.ariaExpanded = String(open);
  }
  showProof(proofWanted);
  return root;
}

/** @param {Results} results @param {Query} query @param {Refine} refine */
function matches(results, query, refine) {
  /** @param {string} q */
  const search = (q) => {
    scrollTo(0, 0);
    refine({ q });
  };
  const facets = counts(results.facets, results.total, search);
  const narrow = button("Narrow", "button", () => {
    narrow.ariaExpanded = String(root.classList.toggle("narrowing"));
    facets?.focus({ preventScroll: true });
  }, { id: "narrow", "aria-controls": "facets", "aria-expanded": "false" });
  /** @type {HTMLSelectElement} */
  const order = h("select", { id: "sort", "aria-label": "Order", change: () => refine({ sort: order.value }) },
    ...Object.entries(ORDERS).map(([value, label]) => h("option", { value, selected: value === query.sort }, label)));
  const root = h("div", { class: "matches" },
    h("header", {},
      h("div", { class: "row" }, h("h2", { class: "total" }, count(results.total, "document")), renderCopyButton(query), results.total > 1 && order, facets && narrow),
      filters(results.facets, search),
      ...(results.notes ?? []).map((note) => h("p", { class: "aside note" }, sentence(note))),
      query.linked && !query.private && !query.snippets && h("p", { class: "aside" }, "This search came from a link, so it read no document. ",
        button("Show snippets", "link", () => refine({ linked: false, offset: query.offset }), { id: "show-snippets" })),
      results.verdict.private && results.verdict.documentsRead === 0 && h("p", { class: "aside caution" }, COST_OF_OPENING)),
    h("div", {},
      h("ol", { class: "hits", start: results.offset + 1 }, ...results.hits.map(hit)),
      pager(results, (offset) => refine({ offset }))),
    facets);
  return root;
}

/** Returns the words to mark in one of the documents. @param {Results} results @param {string} name */
export function wordsIn({ terms, hits }, name) {
  const marked = hits.filter((one) => one.name === name).flatMap((one) => splitAtMarks(one).filter((_, i) => i % 2 === 1));
  return [...terms.flatMap((term) => (term.excluded || term.ignored ? [] : term.matched)), ...marked];
}

/** The address has no searched words, so only this button makes a link with them. @param {Query} query */
function renderCopyButton(query) {
  return button("Copy link", "link", async () => {
    const url = location.origin + formatLink({ view: "search", query });
    try {
      await navigator.clipboard.writeText(url);
      tell("Copied a link. It contains the searched words.");
    } catch {
      tell(`The clipboard is not available. The link is ${url}`);
    }
  }, { id: "copy-link" });
}

/** Replaces a typed word in a query, but not inside another word or a filter. @param {string} q @param {string} typed @param {string} word */
function replaceTerm(q, typed, word) {
  const literal = typed.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  const pattern = new RegExp(String.raw`\b[a-z]+:(?:"[^"]*"|[^\s()]+)|(?<![\p{L}\p{N}\p{M}])(${literal})(?![\p{L}\p{N}\p{M}])`, "giu");
  const replaced = q.replace(pattern, (match, term) => (term ? word : match));
  return replaced === q ? q.replace(typed, () => word) : replaced;
}

/** @param {Term} term @param {Query} query @param {Refine} refine */
function renderSuggestions({ typed, suggestions = [] }, { q }, refine) {
  const choices = suggestions.map((word) => h("button", { type: "button", class: "link", click: () => refine({ q: replaceTerm(q, typed, word) }) }, h("bdi", {}, printable(word))));
  return choices.length > 0 && h("p", { class: "suggestions" },
    "Did you mean ", ...choices.flatMap((choice, i) => [i > 0 && (i < choices.length - 1 ? ", " : " or "), choice]),
    " for ", h("bdi", { class: "typed" }, printable(typed)), "?");
}

/** @param {Term[]} terms @param {Query} query @param {Refine} refine */
function corrections(terms, query, refine) {
  const corrected = terms.filter((term) => term.corrected);
  const ignored = terms.filter((term) => term.ignored).map((term) => term.typed);
  return h("div", { class: "corrections" },
    ...corrected.map(correction),
    corrected.length > 0 && button("Search as typed", "link", () => refine({ typos: "off" }), { id: "as-typed" }),
    ...terms.map((term) => renderSuggestions(term, query, refine)),
    ignored.length > 0 && ignored.length < terms.length && h("p", { class: "aside" }, printable(`Too common to narrow the search: ${ignored.join(", ")}`)));
}

/** @param {Term} term */
function correction({ typed, matched }) {
  const others = matched.filter((word) => word !== typed.toLowerCase());
  return h("p", { class: "correction" },
    h("bdi", { class: "typed" }, printable(typed)), others.length < matched.length ? " was also taken for " : " was taken for ",
    h("bdi", { class: "meant" }, others.slice(0, 5).join(", ")),
    others.length > 5 && h("span", { title: others.slice(5).join(", ") }, ` and ${others.length - 5} more`));
}

/** @param {Results} results @param {Query} query @param {Refine} refine */
function nothing(results, query, refine) {
  const searched = results.terms.filter((term) => !term.ignored && !term.excluded);
  return h("div", { class: "blank nothing" },
    h("h2", {}, "No document matches"),
    ...(results.notes ?? ["No document has all that you asked for"]).map((note) => h("p", { class: "note" }, sentence(note))),
    filters(results.facets, (q) => refine({ q })),
    h("div", { class: "row" },
      !query.any && searched.length > 1 && button("Try any of the words", "button", () => refine({ any: true })),
      query.typos === "off" && button("Forgive typos", "button", () => refine({ typos: "auto" }))));
}

/** @param {Hit} found */
function hit(found) {
  const pieces = splitAtMarks(found);
  return h("li", {},
    h("div", { class: "hit-head" },
      documentLink(found.name),
      h("span", { class: "size" }, dateOf(found.date), ` · ${bytes(found.size)}`),
      ...tagChips(found.tags)),
    found.snippet && h("p", { class: "snippet", dir: "auto" }, ...pieces.map((piece, i) => (i % 2 ? h("mark", {}, piece) : shortenRules(piece)))));
}

/** Shortens dot leaders and rules, which would fill a snippet. @param {string} text */
const shortenRules = (text) => text.replace(/([-._=*])(?: ?\1){4,}/g, "$1$1$1");

/** Cuts a snippet into unmarked and marked text by turns. Marks count bytes of UTF-8. @param {Hit} hit */
function splitAtMarks({ snippet, marks = [] }) {
  const utf8 = new TextEncoder().encode(snippet);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const cuts = [0, ...marks.flatMap(({ start, end }) => [start, end]), utf8.length];
  return cuts.slice(1).map((end, i) => decoder.decode(utf8.subarray(cuts[i], end)));
}
