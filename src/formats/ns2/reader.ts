// The file of ns-2's Application/Traffic/Trace: for each packet the microseconds before it and its size, big-endian.
import { counted } from '../../base/text.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { Reader } from '../reader.js';

const RECORD_BYTES = 8;
const PER_SECOND = 1e6;

export const read: Reader = async (input, reading) => {
  async function* blocks(): AsyncGenerator<PacketsSlice> {
    let microseconds = 0;
    while ((await input.more()) || input.bytes.length >= RECORD_BYTES) {
      const rows = Math.floor(input.bytes.length / RECORD_BYTES);
      const [time, size, view] = [new Float64Array(rows), new Uint32Array(rows), input.view()];
      for (let row = 0; row < rows; row++) {
        microseconds += view.getUint32(RECORD_BYTES * row);
        time[row] = microseconds / PER_SECOND;
        size[row] = view.getUint32(RECORD_BYTES * row + 4);
      }
      input.consume(RECORD_BYTES * rows);
      if (rows > 0) yield { kind: 'packets', start: time[0], time, size, source: new Uint32Array(rows) };
    }
    if (input.bytes.length > 0) reading.cutOff(`after ${counted(input.offset / RECORD_BYTES, 'packet')}`);
  }
  return { kind: 'packets', info: { kind: 'packets', start: 0 }, blocks: blocks() };
};
