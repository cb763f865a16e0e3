// Shows a failed call: an alarm if verification failed, and a quiet notice otherwise.

import { failureOf } from "./api.js";
import { button, h, shield } from "./dom.js";
import { printable, sentence } from "./format.js";

/** @import { Failure } from "./types" */

/** @type {Record<string, string>} */
const TITLES = {
  unreachable: "The service does not answer",
  unavailable: "The ledger cannot be reached",
  timeout: "That took too long",
  invalid: "That was not accepted",
  denied: "This service is not allowed to do that",
  exists: "That name is taken",
  precondition_failed: "The documents have changed meanwhile",
  too_large: "That is too large",
  not_found: "Not found",
  misconfigured: "The Fabric profile does not fit the network",
  rekeyed: "The service needs the collection’s new key",
  older_format: "The collection or its chaincode needs an upgrade",
  unknown_outcome: "The change may or may not have been made",
  broken: "The download broke off",
};

/** @param {unknown} error @param {() => unknown} [retry] */
export function trouble(error, retry) {
  const failure = failureOf(error);
  if (failure.code === "verification_failed") return alarm(failure);
  return h("div", { class: "notice", role: "alert" },
    h("h2", {}, TITLES[failure.code] ?? "Something went wrong"),
    h("p", {}, sentence(failure.message)),
    failure.code === "precondition_failed" && h("p", {}, "Nothing was done. Check the current state, and try again."),
    retry && failure.code !== "invalid" && button("Try again", "button", retry));
}

/** @param {Failure} failure */
function alarm(failure) {
  return h("div", { class: "alarm", role: "alert" }, shield(false), h("div", {},
    h("h2", {}, "Verification failed"),
    h("p", {}, `The ${failure.document ? "store" : "ledger or the store"} returned something other than what was put there, `,
      "through tampering or damage. None of that answer is shown."),
    h("p", { class: "evidence" }, printable(failure.message.replace(/^verification failed: /, ""))),
    h("p", {}, "Tell whoever runs this service: ", h("code", {}, failure.outOfStep ? "verifuzzy repair --dry-run" : "verifuzzy check"),
      failure.outOfStep ? " shows what is out of step. " : " lists every fault. ",
      failure.document && "Adding the original file again, under the same name, repairs it.")));
}
