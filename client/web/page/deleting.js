// Moves documents to the trash, restores them, and erases them.

import * as api from "./api.js";
import { ask, tell } from "./dialogs.js";
import { h } from "./dom.js";
import { baseName, count, printable } from "./format.js";

/** @import { Change, Item } from "./types" */

/** @param {Item[]} items */
export const namesOf = (items) => items.map((item) => item.name);

/** @param {Item[]} items */
export const documentsIn = (items) => items.reduce((sum, item) => sum + item.documents, 0);

/** @param {Item} item */
export const isFolder = (item) => item.name.endsWith("/");

/** @param {Item[]} items */
export function describe(items) {
  const all = count(documentsIn(items), "document");
  if (items.length > 1) return all;
  return `“${printable(baseName(items[0].name))}”${isFolder(items[0]) ? ` (${all})` : ""}`;
}

/** @param {Change} change */
export const describeChange = ({ total, names }) => (total === 1 ? `“${printable(baseName(names[0]))}”` : count(total, "document"));

/**
 * Moves items to the trash, and says whether it did. It asks first if one is a folder.
 * @param {Item[]} items
 * @param {() => unknown} [undone]
 */
export async function remove(items, undone) {
  async function trash() {
    const change = await api.trash(items);
    // By name and not by folder, or it would also bring back what was there before.
    const trashed = (change.revisions ?? []).map((revision, i) => ({ name: change.names[i], revision }));
    const undo = async () => {
      tell(`Restored ${describeChange(await api.restore(trashed))}.`);
      undone?.();
    };
    tell(`Moved ${describeChange(change)} to the trash.`, change.names.length === change.total ? undo : undefined);
    return true;
  }
  if (!items.some(isFolder)) return trash();
  const content = [h("p", {}, "What is in the trash is not searched, and can be restored.")];
  return ask({ title: `Move ${describe(items)} to the trash?`, label: "Move to the trash", content }, trash);
}

/** @param {Item[]} items */
export async function restore(items) {
  tell(`Restored ${describeChange(await api.restore(items))}.`);
  return true;
}

/** @param {Item[]} items in the trash */
export function erase(items) {
  const content = [h("p", {}, "Every version goes too. It is erased for everyone, and this cannot be undone.")];
  return ask({ title: `Erase ${describe(items)} for good?`, label: "Erase", danger: true, content }, async () => {
    tell(`Erased ${describeChange(await api.erase(items, documentsIn(items)))}.`);
  });
}
