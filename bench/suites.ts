import type { Suite } from './suite.js';

export const SUITES: Record<string, () => Promise<{ suite: Suite }>> = {
  onoff: () => import('./suites/onoff.js'),
  packets: () => import('./suites/packets.js'),
  footprint: () => import('./suites/footprint.js'),
  scaling: () => import('./suites/scaling.js'),
  sweep: () => import('./suites/sweep.js'),
  read: () => import('./suites/read.js'),
};
