// The link models' hot loops.
export { splitNarrowPayloads, splitPayloads, toDurations } from './columns';
export { emitBursts, emitGaps, emitTrains, eventsEnd } from './emit';
export { fixedUntil, fixUpPackets } from './fixup';
export { foldTick, foldTrain, unfoldTrain } from './fold';
export { buildHeap, heapBytes } from './heap';
export { lawBytes, tabulate } from './law';
export { multiplexBursts, multiplexPackets } from './multiplex';
export { busyUntil, emptyLink, expectBursts, expectPackets, offeredWork } from './serve';
export { sortEvents } from './sort';
export { startGaps, startOnOff } from './start';

export function firstFreeByte(): usize {
  return __heap_base;
}
