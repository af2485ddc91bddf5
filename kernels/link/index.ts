// The link models' hot loops. An event is one 64-bit word: its tick within the slice, above a payload, which is the
// length of a burst, or the source and population of a packet. Words therefore sort by time, and then by source.
export { splitNarrowPayloads, splitPayloads, toDurations } from './columns';
export { emitBursts, emitGaps, emitTrains, eventsEnd } from './emit';
export { fixedUntil, fixUpPackets } from './fixup';
export { foldTick, foldTrain, unfoldTrain } from './fold';
export { buildHeap, heapBytes } from './heap';
export { lawBytes, tabulate } from './law';
export { multiplexBursts, multiplexPackets } from './multiplex';
export { busyUntil, emptyLink, expectPackets, offeredWork } from './serve';
export { sortEvents } from './sort';
export { startGaps, startOnOff } from './start';

export function firstFreeByte(): usize {
  return __heap_base;
}
