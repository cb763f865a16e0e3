// The search view. The peers see each search, so none is sent while typing.

import * as api from "./api.js";
import { hideCompletions } from "./complete.js";
import { announce, button, byId, h, onSubmit } from "./dom.js";
import { count } from "./format.js";
import { emptyCollection, lastPage, loader } from "./parts.js";
import { go } from "./place.js";
import { choosePrivate, COST_OF_OPENING, getChosenPrivacy, restrictQuery } from "./privacy.js";
import { answer, wordsIn } from "./results.js";
import { status } from "./status.js";
import { markOutdated } from "./verdict.js";

/** @import { Query, Reading, Results } from "./types" */

const box = byId("query", HTMLInputElement);
const typos = byId("typos", HTMLSelectElement);
const any = byId("any", HTMLInputElement);
const record = byId("record", HTMLInputElement);
const load = loader(byId("answer", HTMLElement));

/** @type {Query | undefined} */
let shown;
/** The answer to it, once there is one. @type {Results | undefined} */
let answered;
let empty = false;
let stale = false; // the next visit must search, even for the query on show
let wantsReceipt = false; // for that search alone

onSubmit(byId("search-form", HTMLFormElement), () => {
  const q = box.value.trim();
  if (matchMedia("(pointer: coarse)").matches) box.blur(); // puts the keyboard away
  ask({ q, typos: typos.value, any: any.checked, sort: shown?.sort ?? "score", offset: 0, ...getChosenPrivacy() }, record.checked);
});
const more = byId("more-options", HTMLButtonElement);
more.addEventListener("click", () => (more.ariaExpanded = String(more.ariaExpanded !== "true")));
api.events.addEventListener("changed", () => (stale = true));

/** @param {Query} query */
function ask(query, receipt = false) {
  [stale, wantsReceipt] = [true, receipt];
  go({ view: "search", query: query.q ? query : undefined });
}

/** @param {Query | undefined} query @returns {Promise<void>} */
function run(query, receipt = false) {
  if (shown && shown !== query) shown.mayRead = false; // going back to it asks again
  [shown, answered, stale] = [query, undefined, false];
  hideCompletions();
  if (!query) return load(async () => (empty ? emptyCollection() : welcome()));
  [box.value, typos.value, any.checked] = [query.q, query.typos, query.any];
  if (query.private) choosePrivate(true);
  return load((signal) => find(query, receipt, signal).catch((error) => {
    if (api.failureOf(error).code !== "needs_documents") throw error;
    return offerToRead(query);
  })).then(checkAnswerHead);
}

/** @param {Query} query @param {boolean} receipt @param {AbortSignal} signal */
async function find(query, receipt, signal) {
  let results = await api.search(query, restrictQuery(query, receipt), signal);
  if (results.total > 0 && results.hits.length === 0) {
    results = await api.search({ ...query, offset: lastPage(results) }, restrictQuery(query, false), signal);
  }
  signal.throwIfAborted();
  const { verdict, total } = results;
  if (verdict.private && verdict.documentsRead === 0 && total > 0 && !query.private && !query.linked) {
    // An owner may have made the collection private.
    query.snippets = false;
    api.events.dispatchEvent(new Event("changed"));
  }
  announce(`${count(total, "document")} found, verified${verdict.incompleteDocuments > 0 ? ", but some documents were not fully indexed" : ""}.`);
  answered = results;
  // A refinement is the user's own request, so it follows the Snippets checkbox.
  return answer(results, query, (change) => {
    const isSameSearch = Object.keys(change).every((key) => key === "offset" || key === "sort");
    ask({ ...query, offset: 0, snippets: getChosenPrivacy().snippets, mayRead: query.mayRead && isSameSearch, ...change });
  });
}

/** @param {Query} query a private or linked one, with a phrase */
function offerToRead(query) {
  return h("div", { class: "notice", role: "alert" },
    h("h2", {}, "A phrase needs the documents"),
    h("p", {}, "Only their text shows whether the words stand in a row. The store would see which documents are opened. ",
      "The peers would still learn nothing of the words."),
    button("Read them for this search", "button primary", () => ask({ ...query, mayRead: true }), { id: "read-documents" }));
}

/** Shows a query's answer, and searches only if it is not there already. @param {Query | undefined} query */
export async function showSearch(query) {
  const receipt = wantsReceipt;
  wantsReceipt = false;
  if (answered && !stale && query === shown) return;
  if (!query && shown) box.value = "";
  await run(query, receipt);
}

/** Says how to show a document over the search. @param {string} name @returns {Reading} */
export function reading(name) {
  return {
    words: answered && wordsIn(answered, name), caution: answered?.verdict.private && answered.verdict.documentsRead === 0 ? COST_OF_OPENING : undefined,
    refresh: () => shown && run(shown),
  };
}

/** Reports whether there is an answer, and no later update is known. */
export const isAnswerCurrent = () => answered !== undefined && answered.verdict.head >= (status?.head ?? 0);

/** Withdraws the verdict of an answer that an update has overtaken. */
export function checkAnswerHead() {
  if (!answered || isAnswerCurrent()) return;
  stale = true;
  markOutdated(answered.verdict, () => run(shown));
}

export function forgetSearch() {
  run(undefined);
}

/** @param {boolean} isEmpty whether the collection has no documents */
export function setEmpty(isEmpty) {
  if (empty === isEmpty) return;
  empty = isEmpty;
  if (!shown) run(undefined);
}

export function focusSearch() {
  box.focus();
  box.select();
}

function welcome() {
  const syntax = [
    ["secrue protocl", "all the words, even misspelt"],
    ["tls OR ssh", "either word"],
    ['"key exchange"', "a phrase, exactly as typed"],
    ["-draft", "without this word"],
    ["crypt*", "words that begin this way"],
    ["type:pdf", "only PDFs; also in:, tag:, name: and date:"],
  ];
  return h("div", { class: "blank" },
    h("h2", {}, "Search your encrypted documents"),
    h("p", {}, "Type, then press Enter. Every answer is checked before it is shown."),
    h("p", {}, "No peer of the ledger learns the words or the results, unless two organisations collude or you choose a token search. ",
      "The store sees which documents are read for snippets; with Private on, it sees nothing."),
    h("dl", { class: "syntax" }, ...syntax.flatMap(([example, meaning]) => [h("dt", {}, h("code", {}, example)), h("dd", {}, meaning)])));
}
