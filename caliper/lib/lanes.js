'use strict';

/**
 * Queues that run side by side, each with at most one item in flight.
 * @template T
 */
class Lanes {
  /** @type {T[][]} */
  #idle = [];
  #wake = () => {};

  /** @param {T[][]} lanes */
  load(lanes) {
    this.#idle = lanes.filter((lane) => lane.length > 0).map((lane) => lane.toReversed());
  }

  /** Resolves once a lane can take its next item. */
  async ready() {
    if (this.#idle.length === 0) {
      await new Promise((resolve) => (this.#wake = () => resolve(undefined)));
    }
  }

  /**
   * Starts the next item of an idle lane at once, and holds the lane until it ends.
   * @param {(item: T) => Promise<void>} send
   */
  async next(send) {
    const lane = this.#idle.shift();
    if (!lane) {
      throw new Error('no lane is idle');
    }
    try {
      await send(/** @type {T} */ (lane.pop()));
    } finally {
      if (lane.length > 0) {
        this.#idle.push(lane);
        this.#wake();
      }
    }
  }
}

/**
 * This worker's lanes. Caliper gives a workload and a rate controller no way to meet.
 * @type {Lanes<import('./plan').Call>}
 */
const workerLanes = new Lanes();

module.exports = { Lanes, workerLanes };
