// The threads share this module's memory, so nothing that changes has a fixed address. Each instance has a block of its own.

export const OWN_BYTES = 32832;
export let own: usize = memory.data(OWN_BYTES, 64);

/** The offsets in it of the sort's two tables of counters, of a random stream, and of a train run. */
export const LOW_COUNTS = 0;
export const HIGH_COUNTS = 16384;
export const STREAM = 32768;
export const TRAIN_RUN = 32784;

export function useOwnBlock(address: usize): void {
  own = address;
}
