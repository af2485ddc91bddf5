// htsim's connection matrix: `Nodes N`, `Connections M`, then `source->destination id I start PICOSECONDS size BYTES`.
import { SelfsimError } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { FlowsSlice } from '../../trace/slice.js';
import type { Writer } from '../writer.js';

/** htsim reads a size as a signed 32-bit integer, and a start as a 32-bit float. */
const MAX_SIZE = 2 ** 31 - 1;
const NOTABLE_PICOSECONDS = 1e6;
const MOVED =
  'flows will start over 1 µs from their time, because htsim reads it as a 32-bit float; the first 17 s are within that';

export function htsimWriter({ hosts }: Pick<TraceInfo, 'hosts'>): Writer {
  return {
    header: (rows) => Buffer.from(`Nodes ${hosts}\nConnections ${rows}\n`),
    encode({ time, source, destination, size }: FlowsSlice, out, countWarning, before) {
      let moved = 0;
      const lines = Array.from(time, (seconds, row) => {
        if (size[row] > MAX_SIZE) {
          const problem = `htsim cannot hold the flow at ${figure(seconds, 9)} s: it has ${figure(size[row])} bytes`;
          throw new SelfsimError(
            'UNREPRESENTABLE',
            `${problem}, and the most is ${figure(MAX_SIZE)}. Give \`maxSize\` 2GB`,
          );
        }
        const nanoseconds = Math.round(seconds * 1e9);
        if (Math.abs(Math.fround(1e3 * nanoseconds) - 1e3 * nanoseconds) > NOTABLE_PICOSECONDS) moved++;
        // Ids count from 1: htsim refuses 0.
        return `${source[row]}->${destination[row]} id ${before.rows + row + 1} start ${1000n * BigInt(nanoseconds)} size ${size[row]}\n`;
      });
      countWarning(MOVED, moved);
      out.append(Buffer.from(lines.join(''), 'latin1'));
    },
    looksBack: true,
    bytesPerRow: () => 48,
  };
}
