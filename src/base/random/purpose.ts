// Apart from key.ts, so that a worker need not load what derives a key.

/**
 * A stream is named by (key, purpose, index), where the index is a source or a block of a fixed grid, never a worker
 * or a slice. Each purpose owns the 256 values from its own. Purposes need differ only within one trace, so a new
 * model can take `source`.
 */
export const Purpose = {
  source: 0x000,
  gaussian: 0x100,
  customers: 0x200,
  arrivals: 0x300,
  poisson: 0x800,
  flows: 0x900,
} as const;
