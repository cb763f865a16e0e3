// Pieces that several views share.

import { button, fill, h, svg } from "./dom.js";
import { day, moment, number, printable } from "./format.js";
import { link } from "./place.js";
import { trouble } from "./trouble.js";

/**
 * Returns a function that fills a region with what a call yields, or with its
 * failure. A later call cancels an earlier one.
 * @param {HTMLElement} region
 */
export function loader(region) {
  let current = new AbortController();
  /** @param {(signal: AbortSignal) => Promise<Node>} produce */
  return async function load(produce) {
    current.abort();
    const { signal } = (current = new AbortController());
    region.ariaBusy = "true";
    const content = await produce(signal).catch((error) => trouble(error, () => load(produce)));
    if (signal.aborted) return;
    const focused = document.activeElement, hadFocus = region.contains(focused);
    fill(region, content);
    region.ariaBusy = "false";
    if (hadFocus && focused?.id) document.getElementById(focused.id)?.focus({ preventScroll: true });
    if (hadFocus && !region.contains(document.activeElement)) {
      region.tabIndex = -1;
      region.focus({ preventScroll: true });
    }
  };
}

/** A document's name, with its folders toned down. @param {string} name */
export function documentName(name) {
  const cut = name.lastIndexOf("/") + 1;
  return h("bdi", {}, h("span", { class: "folder" }, printable(name.slice(0, cut))), printable(name.slice(cut)));
}

/** @param {string} name @param {Node} label */
export const documentLink = (name, label = documentName(name)) => link({ view: "search", doc: name }, { class: "name" }, label);

export const folderIcon = () => svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: "M1.5 3h4.6l1.5 1.8h6.9V13h-13Z" }));

/** @param {string} time */
export const dateOf = (time) => h("time", { datetime: time, title: moment(time) }, day(time));

/** @param {string[]} tags */
export const tagChips = (tags = []) => tags.map((tag) => h("bdi", { class: "tag" }, printable(tag)));

/** @param {{ total: number, offset: number, limit: number }} page @param {(offset: number) => unknown} turn */
export function pager({ total, offset, limit }, turn) {
  /** @param {string} label @param {number} to @param {boolean} disabled */
  const step = (label, to, disabled) => button(label, "button", () => {
    scrollTo(0, 0);
    turn(to);
  }, { disabled });
  return total > limit && h("nav", { class: "pager", "aria-label": "Pages" },
    step("Previous", Math.max(0, offset - limit), offset === 0),
    h("span", {}, `${number(offset + 1)}–${number(Math.min(total, offset + limit))} of ${number(total)}`),
    step("Next", offset + limit, offset + limit >= total));
}

/** Where the last page begins. @param {{ total: number, limit: number }} page */
export const lastPage = ({ total, limit }) => Math.max(0, Math.ceil(total / limit) - 1) * limit;

/**
 * Appends the first items to a list, and returns a button that appends more.
 * @template T
 * @param {HTMLElement} list
 * @param {T[]} items
 * @param {number} first
 * @param {(item: T) => Node} render
 * @param {(left: number) => string} label
 */
export function unfold(list, items, first, render, label) {
  let shown = 0;
  const more = button("", "link more", () => show(25));
  /** @param {number} n */
  function show(n) {
    list.append(...items.slice(shown, (shown += n)).map(render));
    if (shown >= items.length && document.activeElement === more) [...list.querySelectorAll("a, button")].map((e) => /** @type {HTMLElement} */ (e)).at(-1)?.focus();
    more.hidden = shown >= items.length;
    more.textContent = more.hidden ? "" : label(items.length - shown);
  }
  show(first);
  return more;
}

export function emptyCollection() {
  return h("div", { class: "blank" },
    h("h2", {}, "No documents yet"),
    h("p", { class: "writes" }, "Drop files or folders anywhere on this page, or choose Add files. They are encrypted before they are stored."),
    h("p", {}, "In a terminal, ", h("code", {}, "verifuzzy add FOLDER"), " adds many at once."));
}
