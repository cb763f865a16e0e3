// CPU and memory of the network's processes. Caliper 0.6's process monitor reports
// no memory, and averages over the idle seconds around a round.
'use strict';

const pidusage = require('pidusage');
const { now } = require('./clock');

const INTERVAL = 250; // milliseconds

/** @typedef {{time: number, cpuTime: number, memory: number}} Sample In milliseconds and bytes. */
/** @typedef {{cpu: number, memory: number}} Peak In percent of one core, and bytes. */

/**
 * Samples processes until the returned function is called.
 * @param {Map<string, number>} pids By name.
 * @returns {() => Map<string, Sample[]>}
 */
function watch(pids) {
  /** @type {Map<string, Sample[]>} */
  const samples = new Map([...pids.keys()].map((name) => [name, []]));
  const timer = setInterval(() => {
    for (const [name, pid] of pids) {
      pidusage(pid, (error, usage) => {
        // A process that has died has no samples, and its rounds show none.
        if (!error) {
          samples.get(name)?.push({ time: now(), cpuTime: usage.ctime, memory: usage.memory });
        }
      });
    }
  }, INTERVAL);
  return () => {
    clearInterval(timer);
    pidusage.clear();
    return samples;
  };
}

/**
 * Returns the highest use in the sampling intervals that overlap a time span.
 * @param {Sample[]} samples
 * @param {number} start
 * @param {number} end
 * @returns {Peak | undefined}
 */
function peak(samples, start, end) {
  /** @type {Peak | undefined} */
  let highest;
  for (let i = 1; i < samples.length; i++) {
    const [from, to] = [samples[i - 1], samples[i]];
    if (to.time > start && from.time < end) {
      const cpu = (100 * (to.cpuTime - from.cpuTime)) / Math.max(to.time - from.time, INTERVAL);
      highest = { cpu: Math.max(cpu, highest?.cpu ?? 0), memory: Math.max(to.memory, highest?.memory ?? 0) };
    }
  }
  return highest;
}

module.exports = { watch, peak };
