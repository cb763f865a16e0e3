'use strict';

/** Returns the milliseconds since 1970, with a fraction. */
const now = () => performance.timeOrigin + performance.now();

module.exports = { now };
