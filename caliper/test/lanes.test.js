'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { Lanes } = require('../lib/lanes');

test('lanes overlap, and the items of one lane do not', async () => {
  /** @type {InstanceType<typeof Lanes<string>>} */
  const lanes = new Lanes();
  lanes.load([['a1', 'a2', 'a3'], [], ['b1']]);
  /** @type {string[]} */
  const events = [];
  const sent = [];
  for (let i = 0; i < 4; i++) {
    await lanes.ready();
    sent.push(
      lanes.next(async (item) => {
        events.push(`+${item}`);
        await sleep(1);
        events.push(`-${item}`);
      }),
    );
  }
  await Promise.all(sent);
  assert.deepEqual(events.slice(0, 2), ['+a1', '+b1']);
  assert.equal(events.filter((event) => event.includes('a')).join(' '), '+a1 -a1 +a2 -a2 +a3 -a3');
});
