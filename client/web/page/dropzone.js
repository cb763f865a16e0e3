// Takes files from the file picker, and files or folders dropped on the page.

import { byId } from "./dom.js";
import { printable } from "./format.js";

/** @typedef {{ name: string, read: () => Promise<File> }} Source */

/**
 * @param {() => string | undefined} destination what new names start with, or undefined if nothing may be added
 * @param {(source: Source) => void} take
 */
export function setUpDropzone(destination, take) {
  const picker = byId("files", HTMLInputElement);
  const overlay = byId("drop", HTMLElement);
  /** @param {File} file @param {string} into */
  const takeFile = (file, into) => take({ name: into + file.name, read: async () => file });

  /** @param {FileSystemEntry} entry @param {string} into */
  async function takeEntry(entry, into) {
    const name = into + entry.fullPath.slice(1);
    if (entry.isFile) {
      return take({ name, read: () => new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject)) });
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    try {
      // A folder comes in batches, and an empty one ends it.
      for (;;) {
        /** @type {FileSystemEntry[]} */
        const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
        if (batch.length === 0) return;
        for (const child of batch) await takeEntry(child, into);
      }
    } catch (error) {
      take({ name, read: () => Promise.reject(error) });
    }
  }

  byId("add", HTMLButtonElement).addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    for (const file of picker.files ?? []) takeFile(file, destination() ?? "");
    picker.value = "";
  });
  for (const type of /** @type {const} */ (["dragenter", "dragover"])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const into = destination();
      overlay.hidden = into === undefined;
      event.dataTransfer.dropEffect = overlay.hidden ? "none" : "copy";
      byId("drop-into", HTMLElement).textContent = into ? ` to ${printable(into)}` : "";
    });
  }
  overlay.addEventListener("dragleave", () => (overlay.hidden = true));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = true;
    const into = destination();
    if (into === undefined) return;
    for (const item of event.dataTransfer.items) {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      if (entry?.isDirectory) takeEntry(entry, into);
      else if (file) takeFile(file, into);
    }
  });
}
