// Every library call opens its traffic through these.
export type { Traffic } from '../../src/io/input/memory.js';
export { withTraffic } from '../../src/io/input/open.js';
