// htsim's connection matrix: `Nodes N`, `Connections M`, then `source->destination id I start TIME size BYTES`.
import { SelfsimError } from '../../base/errors.js';
import type { TraceInfo } from '../../trace/info.js';
import type { FlowsSlice } from '../../trace/slice.js';
import { checkFlowLimits, type Writer } from '../writer.js';

/**
 * Sizes and hosts are signed 32-bit integers, and htsim keeps the ids from 10^9 on for itself. It reads a start as a
 * 32-bit float, which past 2^24 µs no longer tells one microsecond from the next.
 */
const LIMITS = { bytes: 2 ** 31 - 1, host: 2 ** 31 - 2, flows: 1e9 - 1, seconds: 2 ** 24 / 1e6 };

export function htsimWriter({ hosts }: Pick<TraceInfo, 'hosts'>, unit?: string): Writer {
  if (!hosts) throw new SelfsimError('UNREPRESENTABLE', 'htsim needs the number of hosts, which this trace lacks');
  function start(seconds: number): string {
    const nanoseconds = Math.round(seconds * 1e9);
    return unit === 'us' ? (nanoseconds / 1000).toFixed(3) : String(1000 * nanoseconds);
  }
  return {
    // htsim passes over a comment only above the first flow.
    header: (rows) => Buffer.from(`Nodes ${hosts}\nConnections ${rows}\n# starts in ${unit}\n`),
    encode(flows: FlowsSlice, out, _countWarning, before) {
      checkFlowLimits('htsim', LIMITS, flows, before);
      const { time, source, destination, size } = flows;
      // Ids count from 1: htsim refuses 0.
      const line = (seconds: number, row: number): string =>
        `${source[row]}->${destination[row]} id ${before.rows + row + 1} start ${start(seconds)} size ${size[row]}\n`;
      out.append(Buffer.from(Array.from(time, line).join(''), 'latin1'));
    },
    looksBack: true,
    bytesPerRow: () => 48,
  };
}
