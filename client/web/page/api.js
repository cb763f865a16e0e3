// Calls the service. Words and names go in bodies, as addresses are often logged.

/** @import { Change, Completion, Details, Doc, Excerpt, Failure, Listing, Log, Query, Report, Results, Status, UploadResult, Version } from "./types" */
/** @typedef {Record<string, string | number | boolean | string[]>} Params */
/** @typedef {{ name: string, revision: string }} Target a document or a folder, as the user saw it */

/** Fires "locked" when the token is refused, "changed" after an update, and "stale" when a precondition fails. */
export const events = new EventTarget();

export class ApiError extends Error {
  /** @param {Failure} failure */
  constructor(failure) {
    super(failure.message);
    this.failure = failure;
  }
}

/** @param {unknown} error @returns {Failure} */
export function failureOf(error) {
  return error instanceof ApiError ? error.failure : { code: "page", message: String(error) };
}

let token = "";
try {
  token = sessionStorage.getItem("token") ?? "";
} catch {
  // Where storage is blocked, the token lasts until the page is reloaded.
}

export const hasToken = () => token !== "";

/** @param {string} value */
export function setToken(value) {
  token = value.trim().replace(/[^!-~]/g, "?"); // a header can hold nothing else
  try {
    sessionStorage.setItem("token", token);
  } catch {
    // As above.
  }
}

const unreachable = () => new ApiError({ code: "unreachable", message: "check that verifuzzy serve is still running, and your connection to it" });

/** @param {number} status @param {{ error?: Failure } | null} body */
function refusal(status, body) {
  if (status === 401) events.dispatchEvent(new Event("locked"));
  if (status === 412) events.dispatchEvent(new Event("stale"));
  return new ApiError(body?.error ?? { code: "http", message: `the answer had HTTP status ${status}` });
}

/** @param {string} path @param {Params} [form] @param {AbortSignal} [signal] @param {Record<string, string>} [headers] */
async function call(path, form, signal, headers) {
  const body = form && new URLSearchParams(Object.entries(form).flatMap(([key, value]) => [value].flat().map((one) => [key, String(one)])));
  const response = await fetch(`api/v1/${path}`, { method: form ? "POST" : "GET", body, signal, headers: { ...headers, Authorization: `Bearer ${token}` } }).catch(() => {
    throw unreachable();
  });
  if (!response.ok) throw refusal(response.status, await response.json().catch(() => null));
  return response;
}

/** @param {string} path @param {Params} [form] @param {AbortSignal} [signal] */
const read = async (path, form, signal) => (await call(path, form, signal)).json();

/** A refusal often means that the page shows an old state, so it too counts as a change. @param {string} path @param {Params} form */
const change = (path, form) => read(path, form).finally(() => events.dispatchEvent(new Event("changed")));

/** @returns {Promise<Status>} */
export const status = () => read("status");

/** @param {Query} query @param {Params} privacy @param {AbortSignal} signal @returns {Promise<Results>} */
export const search = ({ q, typos, any, sort, offset }, privacy, signal) => read("search", { q, typos, any, sort, offset, ...privacy, proof: true, facets: true }, signal);

/** @param {string} q @param {AbortSignal} signal @returns {Promise<Completion[]>} */
export const complete = async (q, signal) => (await read("completions", { q, limit: 6 }, signal)).completions;

/** @param {Params} params @param {AbortSignal} [signal] @returns {Promise<Listing>} */
export const folder = (params, signal) => read("folder", params, signal);

/** @param {number} limit @param {number} names @param {AbortSignal} signal @returns {Promise<Log>} */
export const log = (limit, names, signal) => read(`log?limit=${limit}&names=${names}`, undefined, signal);

/** @param {string} name @param {AbortSignal} [signal] @returns {Promise<Details>} */
export const details = (name, signal) => read("document/details", { name }, signal);

/** @param {string} name @param {AbortSignal} signal @returns {Promise<Excerpt>} */
export const text = (name, signal) => read("document/text", { name, limit: 300_000 }, signal);

/** Returns the parameters that apply an update only to the listed revisions. @param {Target[]} targets */
const encodeTargets = (targets) => ({ name: targets.map(({ name }) => name), revision: targets.map(({ revision }) => revision) });

/** @param {Target[]} targets @param {string[]} add @param {string[]} remove @returns {Promise<Change>} */
export const retagAll = (targets, add, remove) => change("documents/tag", { ...encodeTargets(targets), add, remove });

/** @param {Target} target @param {number} version */
export const revert = (target, version) => change("document/revert", { ...encodeTargets([target]), version });

/** @param {Target[]} targets @param {string} to @returns {Promise<Change>} */
export const move = (targets, to) => change("documents/move", { ...encodeTargets(targets), to });

/** @param {Target[]} targets @returns {Promise<Change>} */
export const trash = (targets) => change("documents/trash", encodeTargets(targets));

/** @param {Target[]} targets @returns {Promise<Change>} */
export const restore = (targets) => change("documents/restore", encodeTargets(targets));

/** @param {Target[]} targets @param {number} documents how many are meant @returns {Promise<Change>} */
export const erase = (targets, documents) => change("documents/erase", { ...encodeTargets(targets), documents, trashOnly: true });

const MAX_TRAILER_SIZE = 128 << 10; // bytes; an error may quote an escaped name twice

/**
 * Returns all of the content with this digest, or fails.
 * @param {string} name
 * @param {Pick<Version, "digest" | "size"> & Partial<Version>} version the current one, if it has no number
 */
export async function download(name, { number, digest, size }) {
  const response = await call("document/download", { name, trailer: true, ...(number && { version: number }) }, undefined, { "If-Match": `"${digest}"` });
  const connectionLost = new ApiError({ code: "broken", message: "the connection was lost, and nothing was saved" });
  const body = await response.blob().catch(() => Promise.reject(connectionLost));
  // The trailer is the last line. It reports a failure that came after the status was sent.
  const trailer = (await body.slice(-MAX_TRAILER_SIZE).text()).split("\n").at(-1) ?? "";
  if (trailer === "{}" && body.size === size + "\n{}".length) return body.slice(0, size);
  throw trailer.startsWith('{"error":') ? new ApiError(JSON.parse(trailer).error) : connectionLost;
}

/** @typedef {{ name: string, content: Blob, modified: number, replaces?: Doc }} Upload replaces is the document that the user agreed to replace */

/** Returns the headers with a file's time and precondition. @param {Upload} file @returns {Record<string, string>} */
function getFileHeaders({ modified, replaces }) {
  const time = new Date(modified).toJSON();
  return {
    ...(/^\d{4}-/.test(time) && { "Document-Modified": time }), // RFC 3339 has no other years
    // If-Match treats a document in the trash as absent.
    ...(replaces && !replaces.trashed ? { "If-Match": `"${replaces.digest}"` } : { "If-Revision": replaces?.revision ?? "none" }),
  };
}

/** @param {Upload} file @param {(share: number) => void} progress @param {AbortSignal} signal @returns {Promise<Report>} */
export function upload(file, progress, signal) {
  const headers = { "Document-Name": encodeURIComponent(file.name), "Content-Type": "application/octet-stream", ...getFileHeaders(file) };
  return send("PUT", "document/content", headers, file.content, progress, signal);
}

/** @param {Upload[]} files @param {(share: number) => void} progress of them all @param {AbortSignal} signal @returns {Promise<UploadResult[]>} */
export async function uploadAll(files, progress, signal) {
  // FormData cannot give a part headers.
  const boundary = crypto.getRandomValues(new Uint32Array(5)).join("-");
  const parts = files.flatMap((file) => {
    const headers = { "Content-Disposition": `form-data; name="file"; filename="${encodeURIComponent(file.name)}"`, ...getFileHeaders(file) };
    return [`--${boundary}\r\n`, ...Object.entries(headers).map(([key, value]) => `${key}: ${value}\r\n`), "\r\n", file.content, "\r\n"];
  });
  const body = new Blob([...parts, `--${boundary}--\r\n`]);
  return (await send("POST", "documents/upload", { "Content-Type": `multipart/form-data; boundary=${boundary}` }, body, progress, signal)).results;
}

/**
 * Uses XMLHttpRequest, as fetch does not report an upload's progress.
 * @param {string} method
 * @param {string} path
 * @param {Record<string, string>} headers
 * @param {Blob} body
 * @param {(share: number) => void} progress
 * @param {AbortSignal} signal
 */
function send(method, path, headers, body, progress, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open(method, `api/v1/${path}`);
    for (const [key, value] of Object.entries({ ...headers, Authorization: `Bearer ${token}` })) request.setRequestHeader(key, value);
    request.responseType = "json";
    request.upload.onprogress = (event) => progress(event.total ? event.loaded / event.total : 1);
    request.onerror = request.onabort = () => reject(unreachable());
    request.onload = () => {
      if (request.status >= 300) return reject(refusal(request.status, request.response));
      events.dispatchEvent(new Event("changed"));
      resolve(request.response);
    };
    signal.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}
