// The view of the ledger's log: who changed which documents, changes of roles and recorded verifications.

import * as api from "./api.js";
import { byId, h } from "./dom.js";
import { count, moment, number, printable } from "./format.js";
import { documentLink, documentName, loader, unfold } from "./parts.js";

/** @import { Log, RoleChange, Update } from "./types" */

const SHOWN = 100;
const NAMES = 200; // of one update
const load = loader(byId("activity", HTMLElement));

/** @type {Record<string, string>} */
const KINDS = {
  private: "Made every search private, for good",
  create: "Created the collection", merge: "Merged index segments",
  compact: "Compacted the index", rekey: "Moved to a new key", hold: "Asked other writers to wait for a long update",
  upgrade: "Upgraded the collection’s format", recovering: "Began a recovery",
  recover: "Recovered the collection from its store", repair: "Rebuilt the ledger from the store",
};

/** @param {Update} update @param {number} named how many of its documents are still there */
function describe({ kind, added, removed }, named) {
  const some = named > 0 ? count(named, "document") : "documents";
  if (kind === "tag") return `Changed the tags of ${named > 1 ? some : "a document"}`;
  if (kind === "move") return `Moved or renamed ${some}`;
  if (kind === "reindex") return `Read ${some} again`;
  if (kind === "sync") return `Brought ${some} in step with a followed folder`;
  if (kind === "restore") {
    const parts = [removed > 0 && (removed > 1 ? count(removed, "earlier version") : "an earlier version"), added > removed && `${count(added - removed, "document")} from the trash`];
    return `Restored ${parts.filter(Boolean).join(" and ")}`;
  }
  if (kind === "add") return `Added ${count(added, "document")}${removed > 0 ? `, replacing ${number(removed)}` : ""}`;
  if (kind === "remove") return `Erased ${count(removed, "document")}`;
  if (kind === "trash") return `Moved ${count(removed, "document")} to the trash`;
  if (kind === "prune") return removed > 0 ? `Erased ${count(removed, "document")} from the trash, and any old versions` : "Erased earlier versions";
  return KINDS[kind] ?? printable(kind);
}

/** @param {RoleChange} change */
function describeRole({ member, role }) {
  return printable(role ? `Gave ${member} the ${role} role` : `Took away the role of ${member}`);
}

/** @param {Log} log @param {number} head */
function documentsOf({ documents, moves, changed }, head) {
  const names = documents[head] ?? [], moved = moves?.[head] ?? [], total = changed?.[head] ?? names.length;
  const isMove = moved.length > 0 && moved.length >= names.length, listed = isMove ? moved.length : names.length;
  const rows = [
    // The name that a move gave may have changed since.
    ...(isMove ? moved.map(({ from, to }) => () => [documentName(from), " → ", names.includes(to) ? documentLink(to) : documentName(to)]) : names.map((name) => () => [documentLink(name)])),
    ...(total > listed ? [() => [`and ${number(total - listed)} more, not listed here`]] : []),
  ];
  const list = h("ul", { class: "names" });
  const more = unfold(list, rows, rows.length === 4 ? 4 : 3, (row) => h("li", {}, ...row()), (left) => `and ${number(total - rows.length + left)} more`);
  return rows.length > 0 ? [list, more] : [];
}

export function showActivity() {
  load(async (signal) => {
    const log = await api.log(SHOWN, NAMES, signal);
    const entries = [
      ...log.updates.map((update) => ({
        ...update, what: describe(update, log.changed?.[update.head] ?? log.documents[update.head]?.length ?? 0), which: documentsOf(log, update.head),
      })),
      ...log.roles.map((change) => ({ ...change, what: describeRole(change), which: [] })),
      ...log.receipts.map((receipt) => ({ ...receipt, what: `Recorded a verified search with ${count(receipt.results, "result")}`, which: [] })),
    ].sort((a, b) => a.head - b.head).reverse().slice(0, SHOWN);
    return h("div", {},
      h("h2", {}, "The latest changes"),
      h("p", { class: "aside" }, "Who and when are the ledger’s word. It holds no names: those come from the documents, so an erased one is not named."),
      h("ol", { class: "entries" }, ...entries.map((entry) => h("li", {},
        h("div", {},
          h("p", {}, h("bdi", { class: "who" }, printable(entry.by)), ` ${entry.what.charAt(0).toLowerCase()}${entry.what.slice(1)}`), ...entry.which),
        h("p", { class: "aside when" }, h("time", { datetime: entry.time }, moment(entry.time)), " ",
          h("span", {}, `update ${number(entry.head)}`, h("code", { class: "wide", title: `Transaction ${entry.transaction}` }, ` · ${entry.transaction.slice(0, 8)}`)))))));
  });
}
