// The part of a proof that says what each party saw: the peers, the store and the gateway.

import { h } from "./dom.js";
import { count, number, printable } from "./format.js";
import { unfold } from "./parts.js";

/** @import { Call, Results } from "./types" */
/** @import { Walk } from "./walk-layout.js" */

/** @param {Results} results @param {Walk[]} walks */
export function parties({ verdict, proof }, walks) {
  return [
    party("Each peer", `saw ${verdict.peersSaw}.`),
    ...calls(proof.calls),
    ...(verdict.private ? [halves(proof.calls, verdict.independent)] : tokens(walks, proof.scansCatalog)),
    party("The store", `saw ${verdict.storeSaw}.`),
    party("This gateway", "holds the key, and saw the words and the results."),
  ];
}

/** @param {string} who @param {string} what */
const party = (who, what) => h("p", { class: "party" }, h("strong", {}, who), " ", printable(what));

/** @param {Call[]} all */
function calls(all) {
  const rows = h("tbody");
  const more = unfold(rows, all, 4, (call) => h("tr", {},
    h("td", {}, h("bdi", {}, printable(call.peer)), call.sample && h("code", {}, `${call.sample.slice(0, 16)}…`)),
    h("td", {}, call.function), h("td", {}, number(call.sentBytes)), h("td", {}, number(call.receivedBytes))),
  (left) => `Show ${count(left, "more call")}`);
  const titles = ["Peer", "Call", "Bytes to it", "Bytes back"].map((title) => h("th", {}, title));
  return [h("table", { class: "calls" }, h("thead", {}, h("tr", {}, ...titles)), rows), more];
}

/** @param {Call[]} all @param {boolean} independent */
function halves(all, independent) {
  if (!all.some((call) => call.sample)) return h("p", {}, "No token was sent. Whole segments of the index were read, or were in the local cache already.");
  return h("p", {}, "No token was sent. Each half of a request is random by itself, and a round has the same size whatever the words. ",
    independent ? "The halves differ only at the wanted pages, so it takes both organisations to tell which those are." : "Here one ledger answered both halves; on Fabric, two organisations do.");
}

/** @param {Walk[]} walks @param {boolean} scansCatalog */
function tokens(walks, scansCatalog) {
  if (walks.length === 0) {
    const reason = scansCatalog ? "the query needs no word of the index, and the gateway has the catalog of documents" : "the gateway keeps the collection’s vocabulary, and no document has the required words";
    return [h("p", {}, `No token at all was sent: ${reason}.`)];
  }
  const rows = h("tbody");
  const more = unfold(rows, walks, 3,
    ({ token }) => h("tr", {}, h("td", {}, h("bdi", {}, printable(token.word))), h("td", {}, h("code", {}, token.token))),
    (left) => `Show ${count(left, "more token")}`);
  return [
    h("p", {}, `The ledger was sent ${count(walks.length, "token")}. A peer that knows similar documents can often guess their words. Only a token search sends any.`),
    h("table", { class: "tokens" }, h("thead", {}, h("tr", {}, h("th", {}, "Kept here"), h("th", {}, "Sent to the ledger"))), rows),
    more,
  ];
}
