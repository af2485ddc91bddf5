import type { TraceInfo } from '../../trace/info.js';
import type { Block } from '../../trace/slice.js';
import type { Writer } from '../format.js';

const HEADINGS = { runs: 'state,duration\n', packets: 'time,size\n', series: 'value\n' };
const BYTES_PER_ROW = { runs: 6, packets: 18, series: 20 };

function lines(block: Block, separator: string, epoch: number): string[] {
  if (block.kind === 'series') return Array.from(block.value, String);
  if (block.kind === 'runs') {
    return Array.from(block.duration, (duration, row) => `${(block.firstState + row) & 1}${separator}${duration}`);
  }
  return Array.from(block.time, (time, row) => {
    const [whole, fraction] = time.toFixed(9).split('.');
    return `${Number(whole) + epoch}.${fraction}${separator}${block.size[row]}`;
  });
}

function textWriter({ kind, epoch = 0 }: TraceInfo, separator: string): Writer {
  return {
    encode: (block, out) => out.append(Buffer.from(`${lines(block, separator, epoch).join('\n')}\n`)),
    bytesPerRow: () => BYTES_PER_ROW[kind],
  };
}

export function csvWriter(info: TraceInfo): Writer {
  return { ...textWriter(info, ','), header: () => Buffer.from(HEADINGS[info.kind]) };
}

export function txtWriter(info: TraceInfo): Writer {
  return textWriter(info, ' ');
}
