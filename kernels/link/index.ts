// The link models' hot loops. An event is one 64-bit word: its tick within the slice, above a payload, which is the
// length of a burst, or the source and population of a packet. Words therefore sort by time, and then by source.
export { emitBursts, emitGaps, emitTrains, eventsEnd } from './emit';
export { fixUpPackets, fixUpRuns, splitNarrowPayloads, splitPayloads, toSeconds } from './fixup';
export { foldTick, foldTrain, unfoldTrain } from './fold';
export { buildHeap, heapBytes } from './heap';
export { lawBytes, tabulate } from './law';
export { busyUntil, multiplexBursts, multiplexPackets, offeredWork } from './multiplex';
export { sortEvents } from './sort';
export { startGaps, startOnOff } from './start';

export function firstFreeByte(): usize {
  return __heap_base;
}
