// The last bit of Math.pow and its kin depends on the platform and the Node version. These give the same bits
// everywhere, so whatever decides a seed's trace is computed with them.
import { Kernel } from '../kernel.js';

type Functions = Record<'exp' | 'expm1' | 'log' | 'log1p' | 'sin', (x: number) => number> & {
  pow(x: number, y: number): number;
};

export const { exp, expm1, log, log1p, pow, sin } = new Kernel<Functions>('math').call;
