// The sizes and offsets that the kernel and src/link must agree on. Both import this file, so it holds only constants
// that are valid in AssemblyScript and in TypeScript.

/**
 * An event is one word: a tick above a payload. The payload is the length of a burst, or a packet's source and perhaps its
 * population, so events sort by time and then by source. A long event uses 62 bits. Dense traffic takes short events, which
 * halves its lists and much of the cost of sorting and merging them.
 */
export const LONG_EVENT_BYTES = 8;
export const SHORT_EVENT_BYTES = 4;
/** The lowest bit of a burst's tick. */
export const LONG_BURST_SHIFT = 32;
export const SHORT_BURST_SHIFT = 8;

/** A source: the 16 bytes of its random stream, and then two 64-bit words. */
export const SOURCE_BYTES = 32;
/** The tick of its next burst or packet. */
export const NEXT = 16;
/** ON/OFF sources: the cells or packets left in the coming burst. Renewal sources: when the next packet was made. */
export const PENDING = 24;

/** The size of the record of a subgroup (group.ts), and of a list (windows.ts). */
export const SUBGROUP_BYTES = 56;
export const LIST_BYTES = 8;
/** A segment is two addresses: where some events begin, and where they end. The heap's bounds are segments too. */
export const SEGMENT_BYTES = 8;
/** A train run is so many doubles; src/models/link/list.ts names them. */
export const TRAIN_RUN_FIELDS = 4;

/** Why `emitSlice` stopped. */
export const SLICE_DONE = 0;
export const SPACE_FULL = 1;
export const TRAIN_RUN_TAKEN = 2;

/** The heap merges blocks of this size, and pads each list to whole blocks. */
export const BLOCK_BYTES = 64;
/** The routines that work on whole vectors may read or write this far past the end of their data. */
export const OVERRUN_BYTES = 64;

/** The families of gaps that gaps.ts draws. */
export const CONSTANT_GAPS = 0;
export const GAMMA_GAPS = 1;
export const LOGNORMAL_GAPS = 2;
export const WEIBULL_GAPS = 3;
