// The dialog that moves or renames documents and folders.

import * as api from "./api.js";
import { describe, describeChange, isFolder, namesOf } from "./deleting.js";
import { ask, tell } from "./dialogs.js";
import { h } from "./dom.js";
import { baseName, number, parentOf, printable, sentence } from "./format.js";
import { folderIcon, loader } from "./parts.js";

/** @import { Change, Item } from "./types" */

const MOST_FOLDERS = 200;
const PLAIN = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

/** Returns the change, if one is made. @param {Item[]} items of one folder */
export async function move(items) {
  const to = h("input", { id: "move-to", value: parentOf(items[0].name), placeholder: "The top", ...PLAIN });
  const name = h("input", { id: "move-name", value: baseName(items[0].name), required: true, ...PLAIN });
  const unchanged = name.value; // a box cannot hold every name as it is
  const picker = h("div", { class: "picker" });
  const load = loader(picker);

  /** @param {string} folder */
  function browse(folder) {
    to.value = folder;
    load(async (signal) => {
      const { folders } = await api.folder({ name: folder, limit: MOST_FOLDERS }, signal);
      /** @param {string} target @param {...(Node | string)} label */
      const choice = (target, ...label) => h("li", {}, h("button", { type: "button", click: () => browse(target) }, ...label));
      return h("ul", { "aria-label": "Folders" },
        folder && choice(parentOf(folder), `↑ Up to ${printable(baseName(parentOf(folder))) || "the top"}`),
        ...folders.filter((f) => !namesOf(items).includes(`${f.name}/`)).map((f) => choice(f.name, folderIcon(), h("bdi", {}, printable(baseName(f.name))))),
        folders.length === MOST_FOLDERS && h("li", { class: "aside" }, `These are the first ${number(MOST_FOLDERS)}. Type the name of any other.`));
    });
  }
  browse(parentOf(items[0].name));

  /** @type {Change | undefined} */
  let change;
  const content = [
    items.length === 1 && h("label", {}, isFolder(items[0]) ? "The folder’s name" : "Name", name),
    h("label", {}, "Into the folder (choose one, or type a new one)", to), picker,
  ];
  await ask({ title: `Move ${items.length === 1 ? "or rename " : ""}${describe(items)}`, label: "Move", content }, async () => {
    const folder = to.value.replace(/\/+$/, "");
    change = await api.move(items, `${folder}/${name.value === unchanged ? "" : name.value}`);
    const warnings = change.warnings ?? [];
    const what = folder === parentOf(items[0].name) ? `Renamed it to “${printable(name.value)}”.` : `Moved ${describeChange(change)} to ${printable(folder) || "the top"}.`;
    tell([what, ...warnings.slice(0, 1).map(sentence), warnings.length > 1 && `So it is with ${number(warnings.length - 1)} more.`].filter(Boolean).join(" "));
  });
  return change;
}
