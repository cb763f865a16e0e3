// The tray that shows each upload's progress and result.

import { failureOf } from "./api.js";
import { announce, button, byId, fill, h } from "./dom.js";
import { bytes, count, moment, number, printable, sentence } from "./format.js";
import { documentName } from "./parts.js";
import { status } from "./status.js";
import * as queue from "./upload-queue.js";

/** @import { Source } from "./dropzone.js" */
/** @import { Doc } from "./types" */

const OUTCOMES = { added: "Added", replaced: "Replaced", repaired: "Repaired", unchanged: "Already here, unchanged" };

const tray = byId("uploads", HTMLElement);
const list = byId("upload-list", HTMLElement);
const close = byId("uploads-close", HTMLButtonElement);
const replaceAll = byId("replace-all", HTMLButtonElement);

/** For each file whose name is taken, what sends it again. @type {Set<() => void>} */
const asking = new Set();
let done = 0, failed = 0;

close.addEventListener("click", () => {
  if (queue.pending() > 0) return queue.cancel();
  asking.clear();
  done = failed = 0;
  fill(list);
  tray.hidden = true;
});
replaceAll.addEventListener("click", () => [...asking].forEach((replace) => replace()));
addEventListener("beforeunload", (event) => queue.pending() > 0 && event.preventDefault());
queue.events.addEventListener("progress", summarise);

/** @param {Source} source @param {number} limit in bytes */
export function upload(source, limit) {
  const row = h("li");
  list.append(row);
  tray.hidden = false;
  enqueue(source, limit, row);
}

/** @param {Source} source @param {number} limit @param {HTMLElement} row @param {Doc} [replaces] @param {number} copyNumber above 1 for a numbered name */
function enqueue(source, limit, row, replaces, copyNumber = 1) {
  const name = copyNumber > 1 ? source.name.replace(/(?<=[^/])(\.[^./]+)?$/, ` (${copyNumber})$1`) : source.name;
  /** @param {string} state @param {...(Node | string | undefined)} content */
  function show(state, ...content) {
    row.className = state;
    fill(row, documentName(name), h("p", {}, ...content));
  }
  const bar = h("progress", { value: 0, "aria-label": "Progress" }), stage = h("span");
  show("waiting", "Waiting");
  queue.enqueue({
    ...source, name, limit, replaces,
    sending(size, share) {
      if (row.className !== "sending") show("sending", stage, bar);
      stage.textContent = share < 1 ? `Sending ${bytes(size)}` : "Encrypting and indexing";
      if (share < 1) bar.value = share;
      else bar.removeAttribute("value");
    },
    done(report) {
      done++;
      show("done", `${OUTCOMES[report.outcome]}.`, report.warning && h("strong", { class: "warning" }, ` ${sentence(report.warning)}`));
    },
    taken(existing) {
      const addCopy = () => enqueue(source, limit, row, undefined, copyNumber + 1);
      if (copyNumber > 1) return addCopy();
      const again = () => asking.delete(again) && enqueue(source, limit, row, existing);
      asking.add(again);
      show("asking", replaces && "It has changed since you were asked. ", describeExisting(existing), " ",
        button("Replace it", "link replace", again), " · ", button("Keep both", "link keep-both", () => asking.delete(again) && addCopy()));
    },
    failed(error) {
      failed++;
      show("failed", sentence(failureOf(error).message));
    },
    cancelled: (begun) => show("cancelled", begun ? "Cancelled. If it had all been sent, it may still be added." : "Cancelled"),
  });
}

/** Says what an upload would replace. @param {Doc} existing */
function describeExisting({ size, added, trashed, tags }) {
  if (!trashed) return `A document has this name (${bytes(size)}, added ${moment(added)}).`;
  const outcome = status?.keepsVersions ? "makes it an earlier version of this file" : "erases it";
  return `A document in the trash has this name (${bytes(size)}, deleted ${moment(trashed)}). `
    + `Replacing ${outcome}${tags ? `, and this file gets its tags: ${printable(tags.join(", "))}` : ""}.`;
}

function summarise() {
  const running = queue.pending() > 0;
  const title = running ? `Adding ${count(queue.pending(), "file")}` : [
    done > 0 && `${number(done)} done`, failed > 0 && `${number(failed)} failed`, asking.size > 0 && `${number(asking.size)} to confirm`,
  ].filter(Boolean).join(", ") || "Nothing added";
  byId("uploads-title", HTMLElement).textContent = title;
  close.textContent = running ? "Cancel" : "Close";
  replaceAll.hidden = asking.size < 2;
  if (running) return;
  announce(title);
  list.querySelector(".asking, .failed")?.scrollIntoView({ block: "nearest" });
}
