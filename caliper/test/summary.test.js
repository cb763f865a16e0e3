'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { tabulate } = require('../lib/summary');

test('a row counts unsent calls as failed, and only its own time span', () => {
  const outcomes = [
    { ok: true, start: 1000, end: 1100 },
    { ok: true, start: 1000, end: 1009 },
    { ok: false, start: 1100, end: 1500 },
  ];
  const samples = [
    { time: 500, cpuTime: 0, memory: 0 },
    { time: 1000, cpuTime: 500, memory: 9 * 2 ** 20 },
    { time: 1500, cpuTime: 700, memory: 3 * 2 ** 20 },
    { time: 2000, cpuTime: 1200, memory: 9 * 2 ** 20 },
  ];
  const [, partial, unsent] = tabulate(
    [
      { label: 'partial', description: '', transactions: 4, outcomes },
      { label: 'unsent', description: '', transactions: 4, outcomes: [] },
    ],
    new Map([['peer', samples]]),
  );
  assert.deepEqual(partial, ['partial', '2', '2', '4.0', '9.0', '100.0', '100.0', '40% / 3']);
  assert.deepEqual(unsent, ['unsent', '0', '4', '-', '-', '-', '-', '-']);
});
