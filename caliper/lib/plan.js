// The files in a run's work folder, through which its programs talk.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/**
 * One transaction, as seed/plan.go writes it.
 * @typedef {object} Call
 * @property {string} function
 * @property {string[]} args
 * @property {Record<string, string>} transient In base64.
 * @property {number} peer By its position in the profile.
 * @property {string} reply SHA-256 of the right reply, in hexadecimal.
 * @property {string} [head] Of a commit: SHA-256 of the head after it.
 */

/** @typedef {{label: string, description: string, transactions: number}} Round */
/** @typedef {{documents: number, segments: number, rounds: Round[]}} Plan */

/**
 * What became of a call. Times are in milliseconds since 1970.
 * @typedef {{ok: boolean, start: number, end: number}} Outcome
 */

/** @param {string} file */
const readJSON = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

/** @type {(work: string, label: string, worker: number) => string} */
const outcomesFile = (work, label, worker) => path.join(work, `${label}.outcomes-${worker}.json`);

/** @type {(work: string) => Plan} */
const readPlan = (work) => readJSON(path.join(work, 'plan.json'));

/** @type {(work: string, label: string) => Call[][]} */
const readLanes = (work, label) => readJSON(path.join(work, `${label}.calls.json`));

/** @type {(work: string, label: string, worker: number, outcomes: Outcome[]) => void} */
const writeOutcomes = (work, label, worker, outcomes) => {
  fs.writeFileSync(outcomesFile(work, label, worker), JSON.stringify(outcomes));
};

/**
 * Returns the outcomes of every worker that got to the end of the round.
 * @type {(work: string, label: string, workers: number) => Outcome[]}
 */
const readOutcomes = (work, label, workers) =>
  Array.from({ length: workers }, (_, worker) => outcomesFile(work, label, worker))
    .filter((file) => fs.existsSync(file))
    .flatMap(readJSON);

module.exports = { readPlan, readLanes, writeOutcomes, readOutcomes };
