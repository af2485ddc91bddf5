// The hot loops of the writers. Each routine takes the rows `row` to `end` of the columns, writes from the start of the
// output, and returns the first row that it did not write, because it cannot or because the output is full.
export {
  doublesAddress,
  flowColumnAddress,
  outputAddress,
  outputLength,
  ROWS,
  sizesAddress,
  sourcesAddress,
} from './buffers';
export { takeLowered, takeRaised } from './changes';
export { findBounds, findEntries, packIndexes } from './parquet';
export { interleave } from './interleave';
export { printBellcore, printJsonPackets, printPackets, printRuns, printSizes, printTimes, printValues } from './lines';
export { writeFrames } from './pcap';
export { writePacketRecords, writeRunRecords } from './records';
export { pendingBytes, printGaps, printMahimahi, printNs3, printPayloads, writeNs2 } from './replay';
export { scalesAddress } from './shortest';

export function firstFreeByte(): usize {
  return __heap_base;
}
