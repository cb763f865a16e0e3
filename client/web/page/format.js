// Turns numbers, times and names into text for people.

/** @param {number} n */
export const number = (n) => n.toLocaleString("en");

/** @param {number} n @param {string} one @param {string} many */
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;

/** @param {number} n */
export function bytes(n) {
  if (n < 1000) return count(n, "byte");
  const power = Math.min(4, Math.floor(Math.log10(n) / 3));
  return `${Number((n / 1000 ** power).toPrecision(3))} ${"kMGT"[power - 1]}B`;
}

const moments = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} time */
export const moment = (time) => moments.format(new Date(time));

const days = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

/** @param {string} time */
export const day = (time) => days.format(new Date(time));

/** The last part of a document's or a folder's name. @param {string} name */
export const baseName = (name) => name.replace(/\/$/, "").replace(/^.*\//s, "");

/** The folder that holds it, or "" for the top. @param {string} name */
export const parentOf = (name) => name.slice(0, Math.max(0, name.replace(/\/$/, "").lastIndexOf("/")));

/** Spells out the characters that could hide or reorder part of a name. @param {string} text */
export function printable(text) {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** @param {string} text */
export function sentence(text) {
  return printable(text.charAt(0).toUpperCase() + text.slice(1)) + (/[.?!]$/.test(text) ? "" : ".");
}
