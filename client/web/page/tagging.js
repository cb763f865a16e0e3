// The dialog that adds a tag to several documents, or takes one from them.

import * as api from "./api.js";
import { describe, documentsIn, isFolder } from "./deleting.js";
import { ask, tell } from "./dialogs.js";
import { h } from "./dom.js";
import { count, number, printable } from "./format.js";

/** @import { Item } from "./types" */

const MOST = 10_000; // documents, since the dialog reads the tags of all

/** @param {Item[]} items */
export async function tag(items) {
  if (documentsIn(items) > MOST) {
    tell(`Tags are changed on up to ${number(MOST)} documents at a time, and these are ${number(documentsIn(items))}.`);
    return false;
  }
  /** @type {{ name: string, tags?: string[] }[]} */
  const documents = items.filter((item) => !isFolder(item));
  for (const { name } of items.filter(isFolder)) documents.push(...(await api.folder({ name, recursive: true, limit: 0 })).documents);

  const added = h("input", { id: "add-tag", autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  const present = [...new Set(documents.flatMap((doc) => doc.tags ?? []))].sort();
  const boxes = present.map(() => h("input", { type: "checkbox" }));
  const content = [
    h("label", {}, "Add a tag", added),
    present.length > 0 && h("fieldset", {}, h("legend", {}, "Remove a tag, and stop finding the documents by it"),
      ...present.map((one, i) => h("label", {}, boxes[i], h("bdi", {}, printable(one))))),
  ];
  return ask({ title: `Tag ${describe(items)}`, label: "Apply", content }, async () => {
    const adding = [added.value.trim()].filter(Boolean), removing = present.filter((_, i) => boxes[i].checked);
    if (adding.length + removing.length === 0) return;
    const { total } = await api.retagAll(items, adding, removing);
    tell(total > 0 ? `Changed the tags of ${count(total, "document")}.` : "No document needed a change.");
  });
}
