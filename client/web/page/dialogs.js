// A small dialog that asks before a change, and the bar that tells its outcome.

import { failureOf } from "./api.js";
import { announce, button, byId, fill, h, onSubmit } from "./dom.js";
import { trouble } from "./trouble.js";

/** @import { Child } from "./dom.js" */

const dialog = byId("ask", HTMLDialogElement);
const bar = byId("outcome", HTMLElement);

/** Ends with the form on show. */
let life = new AbortController();

export function closeDialogs() {
  dialog.close();
  fill(dialog);
  life.abort();
}

// The close event alone comes a frame late, when the next form may be open.
dialog.addEventListener("cancel", closeDialogs);
dialog.addEventListener("close", () => dialog.open || closeDialogs());

/**
 * Shows a form until its action succeeds, and says whether it did.
 * @param {{ title: string, label: string, danger?: boolean, content: Child[] }} form
 * @param {(cancelled: AbortSignal) => Promise<unknown>} action
 * @returns {Promise<boolean>}
 */
export function ask({ title, label, danger, content }, action) {
  const { signal } = (life = new AbortController());
  const problem = h("div");
  const cancel = button("Cancel", "button", closeDialogs, { autofocus: danger });
  const submit = h("button", { id: "confirm", class: `button ${danger ? "danger" : "primary"}` }, label);
  const actions = h("div", { class: "row" }, cancel, submit);
  const form = h("form", {}, h("h2", { id: "ask-title" }, title), ...content, problem, actions);
  let running = Promise.resolve(false);
  onSubmit(form, () => {
    if (actions.ariaBusy === "true" || !actions.contains(submit)) return;
    actions.ariaBusy = "true";
    fill(problem);
    running = action(signal).then(() => {
      if (!signal.aborted) closeDialogs();
      return true;
    }, (error) => {
      actions.ariaBusy = "false";
      if (failureOf(error).code === "precondition_failed") { // repeating the request cannot succeed
        fill(actions, button("Close", "button", closeDialogs, { id: "close-stale" }));
        actions.querySelector("button")?.focus();
      }
      if (signal.aborted) tellTrouble(error);
      else fill(problem, trouble(error));
      return false;
    });
  });
  fill(dialog, form);
  dialog.showModal();
  return new Promise((resolve) => signal.addEventListener("abort", () => resolve(running)));
}

export function hideOutcome() {
  bar.hidden = true;
  fill(bar);
}

/** @param {...Child} content */
function show(...content) {
  fill(bar, ...content, button("Dismiss", "link", hideOutcome));
  bar.hidden = false;
}

/** @param {string} text @param {() => Promise<unknown>} [undo] */
export function tell(text, undo) {
  announce(text);
  show(h("p", {}, text), undo && button("Undo", "link", () => {
    hideOutcome();
    undo().catch(tellTrouble);
  }, { id: "undo" }));
}

/** @param {unknown} error */
export const tellTrouble = (error) => show(trouble(error));
