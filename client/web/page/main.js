// Starts the page: takes the token, and moves between the views.

import { showActivity } from "./activity.js";
import * as api from "./api.js";
import { closeDialogs, hideOutcome } from "./dialogs.js";
import { refreshDocuments, showDocuments, uploadFolder } from "./documents.js";
import { byId, fill, onSubmit } from "./dom.js";
import { setUpDropzone } from "./dropzone.js";
import { adoptAddress, folderPlace, formatLink, go, here, moves } from "./place.js";
import { hidePreview, showPreview } from "./preview.js";
import { adoptPrivacy } from "./privacy.js";
import { checkAnswerHead, focusSearch, forgetSearch, isAnswerCurrent, reading, setEmpty, showSearch } from "./search.js";
import { adoptStatus, mayWrite, status } from "./status.js";
import { trouble } from "./trouble.js";
import { upload } from "./uploads.js";

/** @import { Place, Status } from "./types" */

const POLL_INTERVAL = 10_000; // milliseconds

const unlock = byId("unlock", HTMLFormElement);
const tokenBox = byId("token", HTMLInputElement);
const outage = byId("outage", HTMLElement);

/** Where each view was left. @type {Record<string, Place>} */
const lastIn = { search: { view: "search" }, documents: folderPlace(""), activity: { view: "activity" } };
let view = "";
let refreshing = 0;

/** @param {string} name of a view, or "" for none */
function reveal(name) {
  view = name;
  byId("views", HTMLElement).hidden = !name;
  for (const each of Object.keys(lastIn)) {
    byId(each, HTMLElement).hidden = each !== name;
    byId(`to-${each}`, HTMLElement).ariaCurrent = each === name ? "page" : null;
  }
}

/** Shows the place in the address. @param {boolean} afresh even if its view is on show */
async function visit(afresh) {
  const { doc, ...place } = here();
  if (doc === undefined) hidePreview();
  if (afresh || place.view !== view || place.query !== lastIn[view].query || formatLink(place) !== formatLink(lastIn[view])) {
    lastIn[place.view] = place;
    closeDialogs();
    hideOutcome();
    reveal(place.view);
    await (view === "search" ? showSearch(place.query) : showList());
  }
  if (status && doc !== undefined && doc === here().doc) showPreview(doc, view === "search" ? reading(doc) : {});
}

function showList() {
  const { folder } = here();
  if (view === "documents" && folder) showDocuments(folder);
  if (view === "activity") showActivity();
}

/** @param {Status | undefined} now */
function adopt(now) {
  adoptStatus(now);
  if (!now) return;
  adoptPrivacy(now);
  setEmpty(now.documents === 0);
  checkAnswerHead();
}

// The next call that the user makes shows any error.
const refreshStatus = () => api.status().then(adopt, () => {});

/** Detects other members' updates while an answer is on screen. */
function pollStatus() {
  if (view === "search" && !document.hidden && isAnswerCurrent()) refreshStatus();
}

function lock() {
  byId("unlock-problem", HTMLElement).textContent = api.hasToken() ? "That token is not accepted. Unless one is set, it changes whenever the service starts." : "";
  adopt(undefined);
  closeDialogs();
  hideOutcome();
  hidePreview();
  forgetSearch();
  reveal("");
  unlock.hidden = false;
  tokenBox.focus();
}

const linkedToken = () => new URLSearchParams(location.hash.slice(1)).get("token");

async function start() {
  const linked = linkedToken();
  if (linked) api.setToken(linked);
  adoptAddress();
  fill(outage);
  if (!api.hasToken()) return lock();
  try {
    adopt(await api.status());
  } catch (error) {
    if (api.failureOf(error).code === "unauthorized") return;
    unlock.hidden = true;
    reveal("");
    return fill(outage, trouble(error, start));
  }
  unlock.hidden = true;
  visit(true);
  if (!here().query) focusSearch(); // a phone's keyboard would cover the hits
}

for (const name of Object.keys(lastIn)) {
  // A second click on Documents goes to the top.
  byId(`to-${name}`, HTMLElement).addEventListener("click", () => go(name === "documents" && view === name ? folderPlace("") : lastIn[name]));
}
onSubmit(unlock, () => {
  api.setToken(tokenBox.value.replace(/^.*#token=/, "")); // the whole link will do
  tokenBox.value = "";
  start();
});
moves.addEventListener("moved", () => visit(here().doc === undefined));
addEventListener("popstate", () => {
  if (linkedToken() || !status) return start();
  adoptAddress();
  visit(false);
});
addEventListener("keydown", (event) => {
  const typing = event.target instanceof HTMLInputElement && event.target.type !== "checkbox";
  if (event.key !== "/" || !status || typing || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  if (view !== "search") go(lastIn.search);
  focusSearch();
});
api.events.addEventListener("locked", lock);
api.events.addEventListener("changed", () => {
  clearTimeout(refreshing);
  refreshing = setTimeout(() => {
    refreshStatus();
    if (view === "documents") refreshDocuments();
    if (view === "activity") showActivity();
  }, 200);
});
setInterval(pollStatus, POLL_INTERVAL);
addEventListener("focus", pollStatus);
document.addEventListener("visibilitychange", pollStatus);
setUpDropzone(() => (mayWrite() ? uploadFolder() : undefined), (source) => upload(source, status?.maxUpload ?? 0));
start();
