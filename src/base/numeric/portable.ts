// The last bit of Math.pow and the like depends on the platform and the Node version. These functions return the same
// bits everywhere, so everything that decides a seed's trace must use them.
import { Kernel } from '../kernel.js';

type Functions = Record<'exp' | 'expm1' | 'log' | 'log1p' | 'sin', (x: number) => number> & {
  pow(x: number, y: number): number;
};

export const { exp, expm1, log, log1p, pow, sin } = new Kernel<Functions>('math').call;
