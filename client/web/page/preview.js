// The dialog for one document: its text, tags and versions, and what can be done to it.

import * as api from "./api.js";
import { erase, remove, restore } from "./deleting.js";
import { announce, button, byId, fill, h, onSubmit } from "./dom.js";
import { baseName, bytes, count, day, moment, parentOf, printable, sentence } from "./format.js";
import { move } from "./moving.js";
import { folderPlace, go, here, leaveDocument, link } from "./place.js";
import { readable } from "./text.js";
import { trouble } from "./trouble.js";
import { save, versionList } from "./versions.js";

/** @import { Details, Doc, Reading } from "./types" */

const dialog = byId("preview", HTMLDialogElement);

/** Ends with the document on show. @type {AbortController | undefined} */
let life;

/** Closes the dialog, and leaves the address as it is. */
export function hidePreview() {
  const ending = life;
  life = undefined;
  dialog.close();
  fill(dialog);
  ending?.abort();
}

function close() {
  if (!life) return;
  hidePreview();
  leaveDocument();
}

dialog.addEventListener("mousedown", (event) => event.target === dialog && close());
dialog.addEventListener("cancel", close);
dialog.addEventListener("close", () => dialog.open || close());

/** @param {string} name @param {Reading} reading */
export function showPreview(name, { words = [], caution, refresh }) {
  life?.abort();
  const { signal } = (life = new AbortController());
  /** The document as it is displayed. @type {Doc} */
  let displayed;
  const getItems = () => [{ name: displayed.name, revision: displayed.revision, documents: 1 }];
  const title = h("h2", { id: "preview-name" }, printable(name));
  const facts = h("div", { class: "aside" }, "Decrypting…");
  const tags = h("span", { class: "tags" });
  const actions = h("div", { class: "row" });
  const problem = h("div");
  const history = h("div", { id: "versions", hidden: true });
  const body = h("div", { class: "text", tabindex: 0, role: "region", "aria-label": "The document’s text" });
  const newTag = h("input", { id: "new-tag", "aria-label": "New tag", placeholder: "Add a tag", autocomplete: "off", spellcheck: "false" });
  const tagForm = h("form", { class: "writes", hidden: true }, newTag);
  let changed = false, busy = false;

  /** @param {() => Promise<unknown>} action */
  async function attempt(action) {
    if (busy) return;
    busy = true;
    actions.ariaBusy = "true";
    fill(problem);
    await action().catch((error) => fill(problem, trouble(error)));
    busy = false;
    actions.ariaBusy = "false";
  }

  /** @template T @param {() => Promise<T>} action which gives nothing if it changed nothing @param {(outcome: NonNullable<T>) => unknown} then */
  const change = (action, then) => attempt(async () => {
    const outcome = await action();
    if (!outcome) return;
    changed = true;
    await (signal.aborted ? refresh?.() : then(outcome));
  });

  /** @param {Doc} doc */
  function showTags(doc) {
    fill(tags, ...(doc.tags ?? []).map((tag) => {
      const label = `Stop finding this document by ${printable(tag)}`;
      return h("span", { class: "tag" }, h("bdi", {}, printable(tag)),
        !doc.trashed && button("×", "writes", () => retag([], [tag]), { "aria-label": label, title: label }));
    }));
  }

  /** @param {string[]} add @param {string[]} remove */
  const retag = (add, remove) => change(() => api.retagAll([displayed], add, remove), () => {
    newTag.value = "";
    newTag.focus();
    return reload(true);
  });

  /** @param {number} number */
  const revert = (number) => change(() => api.revert(displayed, number), () => {
    announce(`A copy of version ${number} is now the newest.`);
    return reload();
  });

  /** @param {Details} details */
  function offer(details) {
    const { document: doc, versions } = details;
    const toggle = button(count(versions.length, "version"), "button", () => {
      toggle.ariaExpanded = String(history.hidden);
      history.hidden = !history.hidden;
    }, { id: "show-versions", "aria-controls": "versions", "aria-expanded": String(!history.hidden) });
    fill(history, versionList(details, (version) => attempt(() => save(name, version)), revert));
    fill(actions, versions.length > 1 && toggle,
      button("Download", "button", () => attempt(() => save(name, doc.trashed ? versions[versions.length - 1] : { digest: doc.digest, size: doc.size })), { id: "download" }),
      ...(doc.trashed ? [
        button("Restore", "button writes", () => change(() => restore(getItems()), () => reload()), { id: "restore" }),
        button("Erase", "button writes", () => change(() => erase(getItems()), close), { id: "erase" }),
      ] : [
        button("Move", "button writes", () => change(() => move(getItems()), ({ names }) => go({ ...here(), doc: names[0] }, true)), { id: "move" }),
        button("Delete", "button writes", () => change(() => remove(getItems(), refresh), close), { id: "delete" }),
      ]));
    tagForm.hidden = Boolean(doc.trashed);
  }

  /** @param {boolean} keepText whether the text need not be read again, unless the content has changed */
  async function reload(keepText = false) {
    const details = await api.details(name, signal), doc = details.document, folder = parentOf(doc.name);
    const isTextCurrent = keepText && doc.digest === displayed?.digest && doc.trashed === displayed.trashed;
    displayed = doc;
    fill(title, h("bdi", {}, folder && link(folderPlace(folder, Boolean(doc.trashed)), { class: "folder" }, `${printable(folder)}/`), printable(baseName(doc.name))));
    fill(facts, ...describe(doc).map((line) => line && h("p", {}, line)));
    showTags(doc);
    offer(details);
    if (!dialog.contains(document.activeElement)) body.focus();
    if (isTextCurrent) return;
    if (doc.trashed) return fill(body, h("p", { class: "blank" }, "This document is in the trash, where it is not searched. Restore it or download it to read it."));
    await api.text(name, signal).then((excerpt) => fill(body, ...readable(excerpt, words)), (error) => fill(body, trouble(error)));
    body.querySelector("mark")?.scrollIntoView({ block: "center" });
  }

  onSubmit(tagForm, () => newTag.value.trim() && retag([newTag.value.trim()], []));
  signal.addEventListener("abort", () => changed && refresh?.());
  const closer = button("Close", "button", close, { id: "close-preview" });
  fill(dialog, h("div", { class: "sheet" },
    h("header", {}, h("div", {}, title, facts, caution && h("p", { class: "aside caution" }, caution)), closer),
    h("div", { class: "tools" }, tags, tagForm, actions), problem, history, body));
  if (!dialog.open) dialog.showModal();
  closer.focus();
  /** @param {unknown} error */
  function showLoadError(error) {
    for (const region of [facts, tags, actions, history]) fill(region);
    tagForm.hidden = true;
    fill(body, trouble(error));
  }
  api.events.addEventListener("stale", () => reload(true).catch(showLoadError), { signal });
  reload().catch(showLoadError);
}

/** @param {Doc} doc */
function describe(doc) {
  return [
    doc.title && printable(doc.title),
    [bytes(doc.size), day(doc.date) !== day(doc.added) && `dated ${day(doc.date)}`, `added ${moment(doc.added)}`, doc.trashed && `deleted ${moment(doc.trashed)}`].filter(Boolean).join(" · "),
    doc.unread && sentence(doc.unread),
    doc.followed && "It comes from a folder that sync follows.",
  ];
}
