// The controls that decide what a search reveals: Private, Snippets, Token search and Record.

import { byId } from "./dom.js";

/** @import { Query, Status } from "./types" */

const toggle = byId("private", HTMLInputElement);
const snippets = byId("snippets", HTMLInputElement);
const token = byId("token-search", HTMLInputElement);
const record = byId("record", HTMLInputElement);

/** @type {Status | undefined} */
let status;
let chosen = false;
try {
  chosen = sessionStorage.getItem("private") === "true";
} catch {
  // Where storage is blocked, the choice lasts until the page is reloaded.
}

export const isPrivate = () => chosen || status?.private === true;

/** @param {boolean} on */
export function choosePrivate(on) {
  chosen = on;
  try {
    sessionStorage.setItem("private", String(on));
  } catch {
    // As above.
  }
  draw();
}

/** @param {Status} now */
export function adoptPrivacy(now) {
  status = now;
  draw();
}

/** Returns what the controls allow a new search to reveal. */
export const getChosenPrivacy = () => ({ private: isPrivate(), snippets: !isPrivate() || snippets.checked, token: token.checked });

/**
 * Limits a query to what both it and the controls allow, and returns its parameters. It
 * changes the query, which its history entry shares, so no retry or navigation can later
 * reveal more than this request.
 * @param {Query} query
 * @param {boolean} receipt
 * @returns {Record<string, boolean>}
 */
export function restrictQuery(query, receipt) {
  query.private ||= isPrivate();
  query.snippets = query.mayRead || (query.snippets === true && !query.linked && (!query.private || snippets.checked));
  query.token &&= token.checked;
  if (query.private || query.linked) return { private: true, snippets: query.snippets };
  // Without snippets=true, in case the collection has become private.
  return query.token ? { token: true, record: receipt } : {};
}

export const COST_OF_OPENING = "Opening a document reads it, so the store sees which one.";

function draw() {
  const on = isPrivate();
  toggle.checked = on;
  toggle.disabled = status?.private === true;
  if (on) token.checked = false;
  if (!token.checked) record.checked = false;
  for (const id of ["token-option", "record-option"]) byId(id, HTMLElement).hidden = on;
  byId("snippets-option", HTMLElement).hidden = !on;
  byId("private-note", HTMLElement).textContent = status?.private ? "Always on in this collection." : "";
}

toggle.addEventListener("change", () => choosePrivate(toggle.checked));
token.addEventListener("change", draw);
record.addEventListener("change", () => (token.checked ||= record.checked)); // a receipt needs tokens
draw();
