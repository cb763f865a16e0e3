// The queue of uploads. A browser opens six connections to a host, and a request waits
// for a block of the ledger, so small files go many to a request.

import * as api from "./api.js";
import { bytes } from "./format.js";

/** @import { Source } from "./dropzone.js" */
/** @import { Doc, Report } from "./types" */
/**
 * @typedef {object} Watcher
 * @property {(size: number, share: number) => void} sending
 * @property {(report: Report) => void} done
 * @property {(existing: Doc) => void} taken its name is, by a document that it may not replace
 * @property {(error: unknown) => void} failed
 * @property {(begun: boolean) => void} cancelled
 */
/** @typedef {Source & Watcher & { limit: number, replaces?: Doc, file?: File }} Job */
/** @typedef {api.Upload & { job: Job }} Load */

const LANES = 3; // requests at once, which leaves connections for searching
const SMALL = 8 << 20; // the bytes of a file that goes with others
const MOST_FILES = 250, MOST_BYTES = 32 << 20; // of a request
const PART_HEADER = 200; // about so many bytes go before each file, besides its name

/** Fires "progress" when a file joins the queue, or a request ends. */
export const events = new EventTarget();

/** @type {Job[]} */
const waiting = [];
/** By name, the jobs that have left the queue. Another of that name waits for its end. @type {Set<string>} */
const busy = new Set();
/** @type {Set<AbortController>} */
const lanes = new Set();
let filling = false, starting = 0;

export const pending = () => waiting.length + busy.size;

/** @param {Job} job */
export function enqueue(job) {
  waiting.push(job);
  starting ||= setTimeout(start); // once the rest of a drop has come
  events.dispatchEvent(new Event("progress"));
}

export function cancel() {
  for (const job of waiting.splice(0)) job.cancelled(false);
  for (const lane of lanes) lane.abort();
  events.dispatchEvent(new Event("progress"));
}

/** Fills a free lane. Only one fills at a time, so that files go in order. */
async function start() {
  starting = 0;
  if (filling || lanes.size === LANES || !waiting.some(isFree)) return;
  const lane = new AbortController();
  lanes.add(lane);
  filling = true;
  const loads = await fill(lane.signal);
  filling = false;
  start();
  if (loads.length > 0) await send(loads, lane.signal);
  for (const { job } of loads) busy.delete(keyOf(job));
  lanes.delete(lane);
  events.dispatchEvent(new Event("progress"));
  start();
}

/** @param {Job} job */
const keyOf = (job) => job.name.normalize();

/** @param {Job} job */
const isFree = (job) => !busy.has(keyOf(job));

/** Takes one large file from the queue, or many small ones. @param {AbortSignal} signal */
async function fill(signal) {
  /** @type {Load[]} */
  const loads = [];
  for (let size = 0; loads.length < MOST_FILES && size < MOST_BYTES && !signal.aborted; ) {
    const at = waiting.findIndex(isFree), job = waiting[at];
    if (!job) break;
    waiting.splice(at, 1);
    busy.add(keyOf(job));
    try {
      const file = (job.file ??= await job.read());
      if (file.size > job.limit) {
        throw new api.ApiError({ code: "too_large", message: `it has ${bytes(file.size)}, and the limit is ${bytes(job.limit)}` });
      } else if (file.size > SMALL && loads.length > 0 && !signal.aborted) {
        busy.delete(keyOf(job));
        waiting.unshift(job);
        break;
      }
      encodeURIComponent(job.name); // throws for half a surrogate pair
      // A small file is read now, or one that cannot be would fail the whole request.
      const content = file.size > SMALL ? file : new Blob([await file.arrayBuffer()]);
      loads.push({ job, name: job.name, modified: file.lastModified, replaces: job.replaces, content });
      size += file.size > SMALL ? MOST_BYTES : file.size;
    } catch (error) {
      busy.delete(keyOf(job));
      job.failed(error);
    }
  }
  return loads;
}

/** @param {Load[]} loads @param {AbortSignal} signal */
async function send(loads, signal) {
  const begun = !signal.aborted;
  try {
    if (loads[0].content.size > SMALL) return await sendLarge(loads[0], signal);
    showProgress(loads, 0);
    const results = await api.uploadAll(loads, (share) => showProgress(loads, share), signal);
    results.forEach((result, i) => (result.outcome === "failed" ? refuse(loads[i].job, new api.ApiError(result.error), result.existing) : loads[i].job.done(result)));
  } catch (error) {
    for (const { job } of loads) {
      if (signal.aborted) job.cancelled(begun);
      else job.failed(error);
    }
  }
}

/** Asks first, so as not to send much in vain. @param {Load} load @param {AbortSignal} signal */
async function sendLarge(load, signal) {
  const existing = load.replaces ? undefined : await findDocument(load.name, signal);
  if (existing) return load.job.taken(existing);
  showProgress([load], 0);
  await api.upload(load, (share) => showProgress([load], share), signal).then(load.job.done, async (error) => {
    if (api.failureOf(error).code !== "precondition_failed") throw error;
    refuse(load.job, error, await findDocument(load.name, signal));
  });
}

/** Returns the document of a name, also from the trash, if there is one. @param {string} name @param {AbortSignal} signal */
function findDocument(name, signal) {
  return api.details(name, signal).then(({ document }) => document, (error) => (api.failureOf(error).code === "not_found" ? undefined : Promise.reject(error)));
}

/** @param {Job} job @param {unknown} error @param {Doc} [existing] the document that failed the job's precondition */
const refuse = (job, error, existing) => (existing ? job.taken(existing) : job.failed(error));

/** Gives each file its part of a request's progress. @param {Load[]} loads @param {number} share */
function showProgress(loads, share) {
  const lengths = loads.map(({ name, content }) => PART_HEADER + name.length + content.size);
  let sent = share * lengths.reduce((sum, length) => sum + length);
  loads.forEach(({ job, content }, i) => {
    job.sending(content.size, Math.max(0, Math.min(1, sent / lengths[i])));
    sent -= lengths[i];
  });
}
