// The view of one folder, or of what the trash has of it, a page at a time.

import * as api from "./api.js";
import { ask } from "./dialogs.js";
import { byId, fill, h, onSubmit } from "./dom.js";
import { baseName, bytes, count, printable } from "./format.js";
import { dateOf, documentLink, emptyCollection, folderIcon, lastPage, loader, pager, tagChips } from "./parts.js";
import { folderPlace, go, here, link } from "./place.js";
import { clearSelection, setRowReloader, tickBoxes } from "./selection.js";

/** @import { Child } from "./dom.js" */
/** @import { FolderView, Listing } from "./types" */

const PAGE = 50;

const box = byId("match", HTMLInputElement);
const load = loader(byId("listing", HTMLElement));
/** @type {FolderView} */
let shown = { name: "", trash: false, match: "", sort: "", offset: 0 };
let listed = shown; // whose rows are on the page, while the next are on their way
let isOutdated = false; // whether there has been an update since the last listing began

/** @param {Partial<FolderView>} change */
const turn = (change) => go({ view: "documents", folder: { ...shown, offset: 0, ...change } });

api.events.addEventListener("changed", () => (isOutdated = true));
setRowReloader(refreshDocuments);
onSubmit(byId("match-form", HTMLFormElement), () => turn({ match: box.value.trim() }));
box.addEventListener("input", () => !box.value && shown.match && turn({ match: "" }));
byId("to-trash", HTMLElement).addEventListener("click", () => go(folderPlace("", !shown.trash)));
byId("new-folder", HTMLElement).addEventListener("click", async () => {
  const name = h("input", { id: "folder-name", required: true, autocomplete: "off", spellcheck: "false" });
  const content = [h("label", {}, "Name", name), h("p", { class: "aside" }, "A folder lasts while it has a document in it.")];
  if (await ask({ title: "New folder", label: "Open it", content }, async () => {})) go(folderPlace(uploadFolder() + name.value.trim()));
});

/** Returns what the names of uploads start with: the folder being viewed. */
export function uploadFolder() {
  const { folder } = here();
  return folder?.name && !folder.trash ? `${folder.name}/` : "";
}

/** Lists the folder again, once after each update. */
export async function refreshDocuments() {
  if (isOutdated) await showDocuments(shown);
}

/** @param {FolderView} view */
export function showDocuments(view) {
  isOutdated = false;
  /** @param {FolderView} other */
  const differs = (other) => view.name !== other.name || view.trash !== other.trash || !other.sort;
  const moved = differs(shown);
  if (moved || view.match !== shown.match) box.value = view.match;
  if (moved) {
    clearSelection();
    showTrail(view);
  }
  shown = view;
  return load(async (signal) => {
    const page = await fetchPage(view, signal).catch((error) => {
      if (!signal.aborted) tickBoxes([], view.trash);
      if (api.failureOf(error).code !== "not_found") throw error;
    });
    signal.throwIfAborted();
    if (differs(listed)) clearSelection();
    listed = view;
    if (page?.total) return table(page, view);
    tickBoxes([], view.trash);
    return nothing(view);
  });
}

/** @param {FolderView} view @param {AbortSignal} signal */
async function fetchPage(view, signal) {
  const page = await api.folder({ ...view, limit: PAGE }, signal);
  return page.total > 0 && page.offset >= page.total ? api.folder({ ...view, limit: PAGE, offset: lastPage(page) }, signal) : page;
}

/** @param {FolderView} view */
function showTrail({ name, trash }) {
  const trail = byId("trail", HTMLElement), hadFocus = trail.contains(document.activeElement);
  const parts = name ? name.split("/") : [];
  const steps = [trash ? "Trash" : "All documents", ...parts].map((label, i) => {
    const place = folderPlace(parts.slice(0, i).join("/"), trash);
    return link(place, { "aria-current": i === parts.length && "location" }, h("bdi", {}, printable(label)));
  });
  fill(trail, ...steps.map((step) => h("li", {}, step)));
  if (hadFocus) steps.at(-1)?.focus();
  byId("to-trash", HTMLElement).textContent = trash ? "Leave the trash" : "Trash";
  byId("new-folder", HTMLElement).hidden = trash;
}

/** @param {FolderView} view */
function nothing({ name, trash, match }) {
  if (match) return h("div", { class: "blank" }, h("h2", {}, "No name in this folder has that"), h("p", {}, "A search for ", h("code", {}, "name:word"), " looks in every folder."));
  if (trash) return h("div", { class: "blank" }, h("h2", {}, name ? "The trash has nothing of this folder" : "The trash is empty"));
  if (!name) return emptyCollection();
  return h("div", { class: "blank" }, h("h2", {}, "This folder is empty"), h("p", { class: "writes" }, "Drop files on this page, or choose Add files, to put them in it."));
}

/** @param {Listing} page @param {FolderView} view */
function table(page, { trash, sort }) {
  const boxes = tickBoxes([
    ...page.folders.map(({ name, revision, documents }) => ({ name: `${name}/`, revision, documents })),
    ...page.documents.map(({ name, revision, tags }) => ({ name, revision, tags, documents: 1 })),
  ], trash).values();
  /** @param {{ size: number, date: string }} entry @param {...Child} about */
  const row = ({ size, date }, ...about) => h("tr", {},
    h("td", { class: "tick writes" }, h("label", {}, boxes.next().value)),
    h("td", {}, h("div", { class: "hit-head" }, ...about)),
    h("td", { class: "figure wide" }, bytes(size)),
    h("td", { class: "figure" }, dateOf(date)));
  /** @param {string} order @param {string} label @param {string} style */
  const heading = (order, label, style) => h("th", { class: style, "aria-sort": order === sort && (order === "name" ? "ascending" : "descending") },
    h("button", { type: "button", id: `by-${order}`, title: `Sort by ${order}`, click: () => turn({ sort: order }) }, label));
  /** @param {string} name */
  const label = (name) => h("bdi", {}, printable(baseName(name)));
  /** @param {string | false} text */
  const remark = (text) => text && h("span", { class: "size" }, text);
  return h("div", {},
    h("table", { class: "list" },
      h("thead", {}, h("tr", {}, h("th", { class: "tick writes" }, h("span", { class: "unseen" }, "Selected")),
        heading("name", "Name", ""), heading("size", "Size", "figure wide"), heading("date", "Date", "figure"))),
      h("tbody", {},
        ...page.folders.map((f) => row(f, link(folderPlace(f.name, trash), { class: "name place" }, folderIcon(), label(f.name)), remark(count(f.documents, "document")))),
        ...page.documents.map((d) => row(d, documentLink(d.name, label(d.name)),
          d.trashed && h("span", { class: "size" }, "deleted ", dateOf(d.trashed)),
          remark(d.versions > 1 && count(d.versions, "version")), remark(Boolean(d.unread) && "text not fully read"), ...tagChips(d.tags))))),
    pager(page, (offset) => turn({ offset })),
    h("p", { class: "aside sum" }, `${count(page.folder.documents, "document")} in all, ${bytes(page.folder.size)}`));
}
