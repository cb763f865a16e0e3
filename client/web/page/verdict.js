// The bar above an answer: what was verified, as of which update, and who saw what.

import * as api from "./api.js";
import { announce, button, h, shield } from "./dom.js";
import { count, number, printable, sentence } from "./format.js";
import { documentLink, loader, pager } from "./parts.js";
import { status } from "./status.js";

/** @import { Verdict } from "./types" */

const PAGE_SIZE = 10;

/** @param {Verdict} v @param {HTMLElement} proofToggle */
export function renderVerdict(v, proofToggle) {
  const isComplete = v.incompleteDocuments === 0;
  const privacy = v.private || status?.ledger === "fabric" ? ` · ${v.private ? "private" : "not private"}` : "";
  return h("div", { class: isComplete ? "verdict" : "verdict incomplete" }, shield(true),
    h("p", { class: "claim" }, h("strong", {}, "Verified", h("span", { class: "gloss" }, isComplete ? " complete and unaltered" : " unaltered")), h("span", { class: "brief" }, privacy)),
    h("div", { class: "meaning" },
      h("p", { class: "gloss claim" }, isComplete
        ? `No matching document was left out as of update ${number(v.head)}, and nothing shown here was tampered with.`
        : "Nothing shown here was tampered with."),
      !isComplete && renderIncomplete(v.incompleteDocuments),
      h("p", { class: "seen gloss" }, describeExposure(v)),
      v.caveat && h("p", { class: "caveat" }, printable(`No second organisation confirmed this: ${v.caveat}. VeriFuzzy’s own check still passed.`)),
      v.receipt && h("p", {}, "Recorded in transaction ", h("code", {}, v.receipt), ".")),
    proofToggle);
}

/** Replaces the claims of the verdict on screen, once. @param {Verdict} v @param {() => unknown} searchAgain */
export function markOutdated(v, searchAgain) {
  const bar = document.querySelector(".verdict:not(.outdated)");
  if (!bar) return;
  const [title, explanation] = bar.querySelectorAll(".claim");
  const text = `The collection has changed since this answer was verified at update ${number(v.head)}.`;
  bar.classList.add("outdated");
  bar.querySelector(".shield")?.replaceWith(shield(false));
  title.replaceChildren(h("strong", {}, "Out of date"));
  explanation.replaceWith(h("p", {}, text, " ", button("Search again", "link", searchAgain, { id: "search-again" })));
  announce(text);
}

/** Says in one line what the search revealed. @param {Verdict} v */
function describeExposure(v) {
  const store = `the store saw ${v.documentsRead > 0 ? `${count(v.documentsRead, "document")} opened` : "nothing"}`;
  if (status?.ledger !== "fabric") return `${v.private ? "Private: the" : "The"} ledger is a file, so no peer saw anything; ${store}.`;
  if (!v.private) return `Not private: a peer saw a token for each word, and which documents match; ${store}.`;
  return `Private: no peer saw the words or the results; ${store}.`;
}

/** Warns of documents that were not fully indexed, and lists them on request. @param {number} countInScope */
function renderIncomplete(countInScope) {
  const region = h("div", { id: "incomplete-list", hidden: true });
  const load = loader(region);
  /** @param {number} offset */
  const showPage = (offset) => load(async (signal) => {
    const page = await api.folder({ recursive: true, unread: true, limit: PAGE_SIZE, offset }, signal);
    return h("div", {},
      page.total !== countInScope && h("p", {}, `The whole collection has ${count(page.total, "such document")}:`),
      h("ul", {}, ...page.documents.map((d) => h("li", {}, documentLink(d.name), " ", sentence(d.unread ?? "")))),
      pager(page, showPage));
  });
  const toggle = button(countInScope === 1 ? "Show it" : "List them", "link", () => {
    region.hidden = !region.hidden;
    toggle.ariaExpanded = String(!region.hidden);
    if (!region.hidden) showPage(0);
  }, { id: "list-incomplete", "aria-controls": "incomplete-list", "aria-expanded": "false" });
  const warning = `${count(countInScope, "document was", "documents were")} not fully indexed, so matches may be missing.`;
  return h("div", {}, h("p", {}, h("span", { class: "caveat" }, warning), " ", toggle), region);
}
