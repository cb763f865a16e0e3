// What the collection and the member's role allow, as of the last status.

import { byId, fill } from "./dom.js";
import { bytes, count, printable } from "./format.js";

/** @import { Status } from "./types" */

/** Undefined while the page is locked. @type {Status | undefined} */
export let status;

export const mayWrite = () => status !== undefined && status.role !== "reader" && !status.readOnly;

/** @param {Status | undefined} now */
export function adoptStatus(now) {
  status = now;
  document.body.classList.toggle("may-write", mayWrite());
  fill(byId("summary", HTMLElement), now && printable([
    `Collection ${now.name}`, count(now.documents, "document"), bytes(now.bytes),
    now.ledger === "fabric" ? "on Hyperledger Fabric" : "embedded ledger", `acting as ${now.identity} (${now.role})`,
    !mayWrite() && "read-only",
  ].filter(Boolean).join(" · ")));
}
