// A source in memory: its random stream, and then two 64-bit words.

export const SOURCE_BYTES = 32;
/** The tick of its next burst or packet. */
export const NEXT = 16;
/** ON/OFF sources: the cells or packets left in the coming burst. Renewal sources: when the next packet was made. */
export const PENDING = 24;
