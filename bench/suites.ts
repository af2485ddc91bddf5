import type { Suite } from './suite.js';

export const SUITES: Record<string, () => Promise<{ suite: Suite }>> = {
  sweep: () => import('./suites/sweep.js'),
};
