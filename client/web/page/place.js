// Where the user is. Browsers write the address and history.state to disk, so searched
// words stay in memory, and a history entry has only a random key for them.

import { h } from "./dom.js";

/** @import { Attributes, Child } from "./dom.js" */
/** @import { Place } from "./types" */

/** Fires "moved" when the page itself goes to another place. */
export const moves = new EventTarget();

/** @param {string | null} value @param {...string} choices the default first */
const oneOf = (value, ...choices) => choices.find((choice) => choice === value) ?? choices[0];

/** By history entry. They last until the page is reloaded. @type {Map<string, Place>} */
const places = new Map();

/** @returns {Place} */
export const here = () => places.get(history.state?.key) ?? parseAddress();

/** @returns {Place} */
function parseAddress() {
  const has = new URLSearchParams(location.hash.slice(1));
  const doc = has.get("doc") || undefined, q = has.get("q")?.trim();
  const offset = Math.min(1e9, Math.max(0, Math.trunc(Number(has.get("offset")) || 0)));
  if (has.has("activity")) return { view: "activity", doc };
  if (has.has("folder") || has.has("trash")) {
    const name = (has.get("trash") ?? has.get("folder") ?? "").split("/").filter(Boolean).join("/");
    const folder = { name, trash: has.has("trash"), match: has.get("match") ?? "", sort: oneOf(has.get("sort"), "name", "date", "size"), offset };
    return { view: "documents", folder, doc };
  }
  if (!q) return { view: "search", doc };
  const query = {
    q, offset, typos: oneOf(has.get("typos"), "auto", "all", "off"), any: has.has("any"), private: has.has("private"),
    sort: oneOf(has.get("sort"), "score", "date", "name", "size"),
    linked: true,
  };
  return { view: "search", query, doc };
}

/** Returns a link to a place, with its searched words. @param {Place} place */
export function formatLink({ view, query, folder, doc }) {
  /** @type {Record<string, string | number | boolean | undefined>} */
  const parts = {
    activity: view === "activity",
    ...(query && { q: query.q, private: query.private, any: query.any, typos: query.typos !== "auto" && query.typos, sort: query.sort !== "score" && query.sort }),
    ...(view === "documents" && { [folder?.trash ? "trash" : "folder"]: folder?.name || true, match: folder?.match, sort: folder?.sort !== "name" && folder?.sort }),
    offset: (query ?? folder)?.offset, doc,
  };
  const given = Object.entries(parts).filter(([, value]) => value);
  const fragment = given.map(([key, value]) => (value === true ? key : String(new URLSearchParams({ [key]: String(value) })).replaceAll("%2F", "/"))).join("&");
  return location.pathname + (fragment && `#${fragment}`);
}

/** Returns the address of a place, without searched words or a document that they found. @param {Place} place */
function formatAddress(place) {
  if (place.query) return location.pathname;
  return formatLink(place.folder?.match ? { view: place.view, folder: { ...place.folder, match: "", offset: 0 } } : place);
}

/** Puts a place in the address and the history, without going there. @param {Place} place */
function remember(place, replace = false) {
  const key = crypto.getRandomValues(new Uint32Array(2)).join("-");
  if (replace || formatLink(place) === formatLink(here())) {
    places.delete(history.state?.key);
    history.replaceState({ key, over: history.state?.over }, "", formatAddress(place));
  } else {
    history.pushState({ key, over: place.doc !== undefined }, "", formatAddress(place));
  }
  places.set(key, place);
}

/** Moves the words of a link out of the address, and drops its token. */
export function adoptAddress() {
  if (!places.has(history.state?.key)) remember(parseAddress(), true);
}

/** @param {Place} place */
export function go(place, replace = false) {
  remember(place, replace);
  moves.dispatchEvent(new Event("moved"));
}

/** Takes the open document out of the address. */
export function leaveDocument() {
  if (history.state?.over) history.back();
  else remember({ ...here(), doc: undefined }, true);
}

/** @param {string} name @returns {Place} */
export const folderPlace = (name, trash = false) => ({ view: "documents", folder: { name, trash, match: "", sort: "name", offset: 0 } });

/**
 * A link, which can be copied or opened in another tab. A document opens over the view.
 * @param {Place} place
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function link(place, attributes, ...children) {
  const a = h("a", { href: formatAddress(place), ...attributes }, ...children);
  a.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    if (place.doc === undefined) scrollTo(0, 0);
    go(place.doc === undefined ? place : { ...here(), doc: place.doc });
  });
  return a;
}
