// The ticked rows of a folder, and the bar that acts on them.

import * as api from "./api.js";
import { documentsIn, erase, isFolder, remove, restore } from "./deleting.js";
import { tellTrouble } from "./dialogs.js";
import { byId, h } from "./dom.js";
import { baseName, count, number, printable } from "./format.js";
import { move } from "./moving.js";
import { tag } from "./tagging.js";

/** @import { Item } from "./types" */

/** @type {Record<string, (items: Item[]) => Promise<unknown>>} */
const ACTIONS = { move, tag, remove, restore, erase };

const bar = byId("selection", HTMLElement);
const all = byId("select-all", HTMLInputElement);

/** Those of other pages stay ticked. @type {Map<string, Item>} */
const ticked = new Map();
/** @type {{ item: Item, box: HTMLInputElement }[]} */
let rows = [];
let anchor = -1; // the row that a range starts from
let reloadRows = async () => {};

/** @param {() => Promise<void>} reload lists the rows again */
export function setRowReloader(reload) {
  reloadRows = reload;
}

function draw() {
  for (const { item, box } of rows) box.checked = ticked.has(item.name);
  const here = rows.filter(({ box }) => box.checked).length, items = [...ticked.values()];
  [all.checked, all.indeterminate] = [here > 0 && here === rows.length, here > 0 && here < rows.length];
  const inside = items.some(isFolder) ? ` (${count(documentsIn(items), "document")})` : "";
  const elsewhere = items.length > here ? `, ${number(items.length - here)} not shown` : "";
  byId("selected", HTMLElement).textContent = items.length > 0 ? `${number(items.length)} selected${inside}${elsewhere}` : "Select all";
  bar.classList.toggle("idle", items.length === 0);
  for (const name of Object.keys(ACTIONS)) byId(`${name}-selected`, HTMLButtonElement).disabled = items.length === 0;
}

/** @param {typeof rows} some @param {boolean} on */
function tick(some, on) {
  for (const { item } of some) {
    if (on) ticked.set(item.name, item);
    else ticked.delete(item.name);
  }
  draw();
}

export function clearSelection() {
  ticked.clear();
  draw();
}

/** Returns a box for each row of a page. @param {Item[]} items @param {boolean} trash */
export function tickBoxes(items, trash) {
  anchor = -1;
  rows = items.map((item, i) => {
    const box = h("input", { type: "checkbox", id: `row-${i}`, "aria-label": `Select ${printable(baseName(item.name))}` });
    box.addEventListener("click", (event) => {
      const from = event.shiftKey && anchor >= 0 ? anchor : i;
      anchor = i;
      tick(rows.slice(Math.min(from, i), Math.max(from, i) + 1), box.checked);
    });
    box.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.key === "Delete" && !trash) act(remove);
      if (!step) return;
      event.preventDefault();
      (rows[i + step]?.box ?? (step < 0 ? all : box)).focus();
    });
    if (ticked.has(item.name)) ticked.set(item.name, item); // an open dialog keeps the revision that it showed
    return { item, box };
  });
  bar.hidden = items.length + ticked.size === 0;
  bar.classList.toggle("in-trash", trash);
  draw();
  return rows.map(({ box }) => box);
}

/** @param {typeof ACTIONS[string]} action */
async function act(action) {
  if (ticked.size === 0 || bar.ariaBusy === "true") return;
  bar.ariaBusy = "true";
  const done = await action([...ticked.values()]).catch(tellTrouble);
  if (done) await reloadRows(); // or the next action would name the revisions from before this one
  bar.ariaBusy = "false";
  if (!done) return;
  if (bar.contains(document.activeElement)) all.focus({ preventScroll: true }); // its button is about to be disabled
  clearSelection();
}

// A selected row may have left the listing, where it could not be cleared.
api.events.addEventListener("stale", clearSelection);
for (const [name, action] of Object.entries(ACTIONS)) byId(`${name}-selected`, HTMLElement).addEventListener("click", () => act(action));
all.addEventListener("change", () => (all.checked ? tick(rows, true) : clearSelection()));
all.addEventListener("keydown", (event) => {
  if (event.key !== "ArrowDown") return;
  event.preventDefault();
  rows[0]?.box.focus();
});
