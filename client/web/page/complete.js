// Completions under the search box. The service has them from its own vocabulary, so
// no keystroke goes any further.

import * as api from "./api.js";
import { byId, fill, h } from "./dom.js";
import { printable } from "./format.js";

const PAUSE = 60; // milliseconds without a keystroke

const box = byId("query", HTMLInputElement);
const list = byId("completions", HTMLElement);

/** What the box may hold before the caret: first as it was typed, then as completed. @type {string[]} */
let choices = [];
let rest = "", chosen = 0, waiting = 0;
let asking = new AbortController();

export function hideCompletions() {
  clearTimeout(waiting);
  asking.abort();
  choices = [];
  list.hidden = true;
  box.ariaExpanded = "false";
  box.removeAttribute("aria-activedescendant");
}

async function suggest() {
  const caret = box.selectionEnd ?? 0, typed = box.value.slice(0, caret), after = box.value.slice(caret);
  if (/^[\p{L}\p{N}]/u.test(after)) return hideCompletions();
  const { signal } = (asking = new AbortController());
  const all = await api.complete(typed, signal).catch(() => []); // a search shows any trouble
  if (signal.aborted) return;
  const found = all.filter(({ query }) => query.toLowerCase() !== typed.toLowerCase());
  if (found.length === 0) return hideCompletions();
  [choices, rest, chosen] = [[typed, ...found.map(({ query }) => query)], after, 0];
  fill(list, ...found.map(({ word, query }, i) => h("li", { id: `completion-${i + 1}`, role: "option", "aria-selected": "false", click: () => take(i + 1) },
    h("bdi", {}, printable(query.slice(0, -word.length).replace(/^.+(.{24})$/su, "…$1")), h("b", {}, printable(word))))));
  list.hidden = false;
  box.ariaExpanded = "true";
}

/** @param {number} index in the choices */
function choose(index) {
  chosen = index;
  box.value = choices[index] + rest;
  box.setSelectionRange(choices[index].length, choices[index].length);
  [...list.children].forEach((option, i) => (option.ariaSelected = String(i + 1 === index)));
  if (index > 0) box.setAttribute("aria-activedescendant", `completion-${index}`);
  else box.removeAttribute("aria-activedescendant");
}

/** @param {number} index */
function take(index) {
  if (index >= choices.length) return;
  choose(index);
  box.form?.requestSubmit();
}

box.addEventListener("input", () => {
  clearTimeout(waiting);
  asking.abort();
  choices = []; // the list stays until the next one comes, so that it does not flicker
  box.removeAttribute("aria-activedescendant");
  waiting = setTimeout(suggest, PAUSE);
});
box.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.isComposing || !step && (event.key !== "Escape" || list.hidden)) return;
  event.preventDefault();
  if (!step) hideCompletions();
  else if (choices.length > 0) choose((chosen + step + choices.length) % choices.length);
  else if (list.hidden) suggest();
});
box.addEventListener("blur", hideCompletions);
list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the box
