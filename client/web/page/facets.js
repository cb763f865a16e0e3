// The counts beside the hits, which narrow a search, and the filters that it has.

import { h } from "./dom.js";
import { baseName, count, number, printable } from "./format.js";
import { unfold } from "./parts.js";

/** @import { Count, Facets } from "./types" */

/** Returns the counts, or nothing if none would narrow the search. @param {Facets} facets @param {number} total @param {(q: string) => void} search */
export function counts({ folders, types, tags, years }, total, search) {
  if (![folders, types, tags, years].flat().some((one) => one.documents < total)) return undefined;
  /** @param {string} title @param {Count[]} all @param {(value: string) => string} label */
  function group(title, all, label = (value) => value) {
    const list = h("ul", { "aria-label": title });
    const more = unfold(list, all, all.length <= 7 ? 7 : 6, ({ value, documents, query }) => h("li", {},
      h("button", {
        type: "button", title: printable(value), disabled: documents === total, click: () => search(query),
        "aria-label": `${printable(label(value))}, ${count(documents, "document")}`,
      }, h("bdi", {}, printable(label(value))), h("span", {}, number(documents)))),
    (left) => `${number(left)} more`);
    return all.length > 0 && h("div", {}, h("h3", {}, title), list, more);
  }
  return h("nav", { id: "facets", "aria-label": "Narrow the search", tabindex: -1 },
    group("Folder", folders, baseName), group("Type", types), group("Tag", tags), group("Year", years));
}

/** @param {Facets} facets @param {(q: string) => void} search */
export function filters(facets, search) {
  return facets.filters.length > 0 && h("div", { class: "filters" }, ...facets.filters.map(({ text, without }) => {
    const label = `Search without ${printable(text)}`;
    return h("button", { type: "button", class: "tag", title: label, "aria-label": label, click: () => search(without) }, h("bdi", {}, printable(text)), h("span", {}, "×"));
  }));
}
