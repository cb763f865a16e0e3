// A closed-loop rate controller. Caliper's fixed-load only estimates how long to
// sleep, and so would start a commit before the one that it builds on has ended.
'use strict';

const { workerLanes } = require('./lanes');

const createRateController = () => ({
  applyRateControl: () => workerLanes.ready(),
  end: async () => {},
});

module.exports = { createRateController };
