'use strict';

const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { test } = require('node:test');
const { Constants, TxStatus } = require('@hyperledger/caliper-core');
const { CheckingConnector } = require('../lib/connector');

const binary = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
const empty = Buffer.alloc(0);

/** @param {Buffer} data */
const digest = (data) => createHash('sha256').update(data).digest('hex');

/**
 * A peer that gives these replies in turn, and then the last for ever.
 * @param {Buffer[]} replies
 */
function peer(...replies) {
  /** @type {import('@hyperledger/caliper-fabric').FabricRequest[]} */
  const requests = [];
  return {
    requests,
    getContext: async () => ({}),
    releaseContext: async () => {},
    /** @param {(typeof requests)[number]} request */
    async sendRequests(request) {
      const status = new TxStatus();
      status.SetResult(replies[Math.min(requests.push(request), replies.length) - 1]);
      status.SetStatusSuccess();
      return status;
    },
  };
}

/**
 * Returns what Caliper's statistics are told of a call.
 * @param {ReturnType<typeof peer>[]} peers
 * @param {Partial<import('../lib/plan').Call>} call
 */
async function counted(peers, call, maxLag = 10_000) {
  const connector = new CheckingConnector(0, peers, 'verifuzzy', maxLag);
  /** @type {boolean[]} */
  const seen = [];
  connector.on(Constants.Events.Connector.TxsFinished, (status) => seen.push(status.IsCommitted()));
  await connector.sendRequests({ function: 'f', args: ['c'], transient: { key: binary.toString('base64') }, peer: 0, ...call });
  return seen;
}

test('a call reaches its own peer with its bytes intact', async () => {
  const peers = [peer(empty), peer(binary)];
  assert.deepEqual(await counted(peers, { peer: 1, reply: digest(binary) }), [true]);
  assert.deepEqual(peers[1].requests[0].transientMap, { key: binary });
  assert.equal(peers[0].requests.length, 0);
});

test('each half of a private read reaches its own peer alone, even if its reply is wrong', async () => {
  const peers = [peer(binary), peer(empty)];
  const halves = [binary, Buffer.from(binary).reverse()];
  for (const [index, half] of halves.entries()) {
    const call = { function: 'search:Read', transient: { read: half.toString('base64') }, peer: index, reply: digest(binary) };
    assert.deepEqual(await counted(peers, call), [index === 0]);
  }
  assert.deepEqual(
    peers.map(({ requests }) => requests.map((request) => [request.transientMap, request.readOnly])),
    halves.map((read) => [[{ read }, true]]),
  );
});

test('a wrong reply is counted as a failure', async () => {
  assert.deepEqual(await counted([peer(binary.subarray(1))], { reply: digest(binary) }), [false]);
});

test('a commit waits for a peer that lags', async () => {
  const peers = [peer(empty), peer(empty, empty, binary)];
  assert.deepEqual(await counted(peers, { reply: digest(empty), head: digest(binary) }), [true]);
  assert.equal(peers[0].requests[0].readOnly, false);
  assert.equal(peers[1].requests.length, 3);
});

test('a commit fails if another peer never has its head', async () => {
  assert.deepEqual(await counted([peer(empty), peer(empty)], { reply: digest(empty), head: digest(binary) }, 20), [false]);
});
