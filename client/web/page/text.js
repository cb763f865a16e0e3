// A document's text, with the words that were found marked.

import { h } from "./dom.js";
import { count } from "./format.js";

/** @import { Excerpt } from "./types" */

const MOST_MARKS = 2000;

/** @param {Excerpt} excerpt @param {string[]} words */
export function readable({ text, size, truncated }, words) {
  if (!text.trim()) return [h("p", { class: "blank" }, "No text could be read from this file. It is found by its name and tags.")];
  const trimmed = text.replace(/^\s*\n/, "");
  const pieces = words.length > 0 ? trimmed.split(pattern(words)) : [trimmed];
  const marked = pieces.slice(0, 2 * MOST_MARKS).map((piece, i) => (i % 2 ? h("mark", {}, piece) : piece));
  return [
    h("pre", {}, ...marked, pieces.slice(2 * MOST_MARKS).join("")),
    truncated && h("p", { class: "aside" }, `This is the start of ${count(size, "byte")} of text. Download the document for the rest.`),
  ];
}

/** Matches the words whole, except in scripts that have no spaces between words. @param {string[]} words */
function pattern(words) {
  const letter = String.raw`(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}])[\p{L}\p{N}]`;
  const choices = [...new Set(words)].filter(Boolean).sort((a, b) => b.length - a.length).map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  return new RegExp(`(?<!${letter})(${choices.join("|")})(?!${letter})`, "giu");
}
