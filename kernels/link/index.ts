// The link models' hot loops. They are built twice: with a memory of their own, and for the one that the workers share.
export { splitNarrowPayloads, splitPayloads } from './columns';
export { eventsEnd } from './emit';
export { fixedUntil, delayPackets } from './fixup';
export { takenTrainRun } from './train-run';
export { startDrawnGaps } from './gaps';
export { addSubgroup, beginGroup, beginSlice, emitSlice } from './group';
export { distributionBytes, tabulate } from './distribution';
export { busyUntil, resetLink, expectPackets, offeredWork } from './serve';
export {
  expectLists,
  expectSpan,
  idleUntil,
  measureSpan,
  multiplexBursts,
  multiplexPackets,
  scratchBytes,
  serveSpan,
} from './windows';
export { OWN_BYTES, useOwnBlock } from './own';
export { startGaps, startOnOff } from './start';

export function firstFreeByte(): usize {
  return __heap_base;
}
