// A connector around Caliper's own for Fabric. Caliper counts a transaction before
// the workload sees its reply, so only a connector can fail a wrong answer; and the
// Fabric connector cannot choose a peer, so there is one of those for each.
'use strict';

const { createHash } = require('node:crypto');
const { setTimeout: sleep } = require('node:timers/promises');
const { CaliperUtils, ConfigUtil, ConnectorBase } = require('@hyperledger/caliper-core');
const fabric = require('@hyperledger/caliper-fabric');
const { now } = require('./clock');

/** @typedef {import('@hyperledger/caliper-core').TxStatus} TxStatus */
/** @typedef {import('@hyperledger/caliper-fabric').FabricConnector} Peer */
/** @typedef {import('./plan').Call} Call */

const logger = CaliperUtils.getLogger('verifuzzy');

/** @param {TxStatus} status */
const digest = (status) => createHash('sha256').update(status.GetResult()).digest('hex');

class CheckingConnector extends ConnectorBase {
  /**
   * @param {number} worker
   * @param {Peer[]} peers In the profile's order.
   * @param {string} chaincode
   * @param {number} maxLag Milliseconds that a peer may take to show a commit.
   */
  constructor(worker, peers, chaincode, maxLag = 10_000) {
    super(worker, 'fabric');
    this.peers = peers;
    this.chaincode = chaincode;
    this.maxLag = maxLag;
  }

  async init() {}

  async installSmartContract() {}

  /**
   * Connects to each peer, so that no measured call pays for a handshake.
   * @param {number} round
   */
  async getContext(round) {
    for (const [index, peer] of this.peers.entries()) {
      await peer.getContext(round, {});
      if (!(await this.#ask(peer, 'verify:Ping', [])).IsCommitted()) {
        throw new Error(`peer ${index + 1} of the profile does not answer`);
      }
    }
    return {};
  }

  async releaseContext() {
    await Promise.all(this.peers.map((peer) => peer.releaseContext()));
  }

  /** @param {Call} call */
  async _sendSingleRequest(call) {
    // Buffers pass through the Fabric connector unchanged; strings would become UTF-8.
    const transient = Object.entries(call.transient).map(([key, value]) => [key, Buffer.from(value, 'base64')]);
    const start = now();
    const status = await this.peers[call.peer].sendRequests({
      contractId: this.chaincode,
      contractFunction: call.function,
      contractArguments: call.args,
      transientMap: Object.fromEntries(transient),
      readOnly: !call.head,
    });
    status.Set('start', start);
    status.Set('end', now());

    const fault = status.IsCommitted() && (await this.#fault(call, status));
    if (fault) {
      logger.error(`Wrong answer to ${call.function} in transaction ${status.GetID()}: ${fault}`);
      status.SetStatusFail();
    }
    return status;
  }

  /**
   * Says what is wrong with the result of a call, if anything. After a commit it
   * waits for the other peers, which cannot endorse the next until they have this one.
   * @param {Call} call
   * @param {TxStatus} status
   */
  async #fault(call, status) {
    const reply = digest(status);
    if (reply !== call.reply) {
      return `the reply's SHA-256 is ${reply}, not ${call.reply}`;
    }
    for (const [index, peer] of this.peers.entries()) {
      if (call.head && index !== call.peer && !(await this.#reaches(peer, call))) {
        return `peer ${index + 1} of the profile does not have the committed head`;
      }
    }
    return undefined;
  }

  /**
   * @param {Peer} peer
   * @param {Call} commit
   */
  async #reaches(peer, commit) {
    const deadline = now() + this.maxLag;
    for (let pause = 2; now() < deadline; pause = Math.min(2 * pause, 200)) {
      const head = await this.#ask(peer, 'updatelog:Head', commit.args);
      if (head.IsCommitted() && digest(head) === commit.head) {
        return true;
      }
      await sleep(pause);
    }
    return false;
  }

  /**
   * Evaluates a function without Caliper counting it.
   * @param {Peer} peer
   * @param {string} contractFunction
   * @param {string[]} contractArguments
   */
  #ask(peer, contractFunction, contractArguments) {
    return peer.sendRequests({ contractId: this.chaincode, contractFunction, contractArguments, readOnly: true });
  }
}

/** @param {number} worker */
async function ConnectorFactory(worker) {
  const key = ConfigUtil.keys.NetworkConfig;
  const own = ConfigUtil.get(key);
  /** @type {{chaincode: string, peers: string[]}} */
  const network = CaliperUtils.parseYaml(own);
  const peers = [];
  for (const file of network.peers) {
    // The Fabric connector's factory takes its file from this setting alone.
    ConfigUtil.set(key, file);
    peers.push(await fabric.ConnectorFactory(worker));
  }
  ConfigUtil.set(key, own);
  return new CheckingConnector(worker, peers, network.chaincode);
}

module.exports = { CheckingConnector, ConnectorFactory };
