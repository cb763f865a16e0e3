// The list of a document's versions, and saving one.

import * as api from "./api.js";
import { button, h } from "./dom.js";
import { baseName, bytes, moment } from "./format.js";

/** @import { Details, Version } from "./types" */

/** @param {Details} details @param {(version: Version) => unknown} download @param {(number: number) => unknown} revert */
export function versionList({ versions, document }, download, revert) {
  return h("table", { class: "list" },
    h("thead", {}, h("tr", {}, h("th", {}, "Version"), h("th", {}, "Added"), h("th", { class: "figure wide" }, "Size"), h("th", {}, h("span", { class: "unseen" }, "Actions")))),
    h("tbody", {}, ...versions.toReversed().map(({ number, added, size }) => h("tr", {},
      h("td", {}, String(number), number === versions.length && !document.trashed && h("span", { class: "size" }, " current")),
      h("td", {}, moment(added)),
      h("td", { class: "figure wide" }, bytes(size)),
      h("td", { class: "figure" },
        number < versions.length && button("Restore", "link writes revert", () => revert(number), { "aria-label": `Restore version ${number}` }),
        button("Download", "link fetch", () => download(versions[number - 1]), { "aria-label": `Download version ${number}` }))))));
}

/** @param {string} name @param {Parameters<typeof api.download>[1]} version */
export async function save(name, version) {
  // The type keeps a browser from rendering it, should the address be opened.
  const href = URL.createObjectURL(new Blob([await api.download(name, version)], { type: "application/octet-stream" }));
  h("a", { href, download: baseName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
