// The workload of every round: it sends the calls that the seeder prepared.
'use strict';

const { workerLanes } = require('./lanes');
const { readLanes, writeOutcomes } = require('./plan');

/** @typedef {InstanceType<typeof import('./connector').CheckingConnector>} Connector */

class Replay {
  /** @type {import('./plan').Outcome[]} */
  #outcomes = [];
  /** @type {{work: string, label: string, worker: number, connector: Connector} | undefined} */
  #round;

  /**
   * @param {number} worker
   * @param {number} workers
   * @param {number} _roundIndex
   * @param {{work: string, label: string}} args
   * @param {Connector} connector
   */
  async initializeWorkloadModule(worker, workers, _roundIndex, { work, label }, connector) {
    this.#round = { work, label, worker, connector };
    workerLanes.load(readLanes(work, label).filter((_, lane) => lane % workers === worker));
  }

  async submitTransaction() {
    const round = this.#round;
    if (!round) {
      throw new Error('the workload is not initialised');
    }
    await workerLanes.next(async (call) => {
      const status = await round.connector.sendRequests(call);
      this.#outcomes.push({ ok: status.IsCommitted(), start: status.Get('start'), end: status.Get('end') });
    });
  }

  async cleanupWorkloadModule() {
    if (this.#round) {
      writeOutcomes(this.#round.work, this.#round.label, this.#round.worker, this.#outcomes);
    }
  }
}

module.exports = { createWorkloadModule: () => new Replay() };
