// The two files of D-ITG's ITGSend: the gaps in milliseconds (-Ft) and the payload sizes (-Fs), one a line.
import { figure } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { payloadCheck } from '../replay-checks.js';
import { type Writer, mistimed, refuseEmpty } from '../writer.js';

/** 50 days, in seconds: the kernel prints up to 2^52 ns. */
const MAX_GAP = 4_320_000;
const MIN_PAYLOAD = 16;
const MAX_PAYLOAD = 64_000;

export function ditgGapsWriter({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time }: PacketsSlice, out, countWarning, { lastTime }) {
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      const { raised } = encodeRows(out, {
        doubles: time,
        write: (call, row, end, first) => call.printGaps(row, end, start, previous(first + row), MAX_GAP * 1e9),
        fallback(row) {
          throw mistimed('ditg', time[row], previous(row), previous(row), MAX_GAP);
        },
      });
      if (raised > 0) countWarning('gaps of 0 were written as 1 ns, since D-ITG takes only gaps above 0', raised);
    },
    footer: refuseEmpty('ditg'),
    bytesPerRow: () => 9,
  };
}

export function ditgSizesWriter(): Writer {
  return {
    encode({ size }: PacketsSlice, out, countWarning) {
      const { raised, lowered } = encodeRows(out, {
        sizes: size,
        write: (call, row, end) => call.printPayloads(row, end, MIN_PAYLOAD, MAX_PAYLOAD),
      });
      if (raised > 0) countWarning(`sizes were raised to ${MIN_PAYLOAD} bytes, the least that D-ITG sends`, raised);
      if (lowered > 0)
        countWarning(`sizes were cut to ${figure(MAX_PAYLOAD)} bytes, the most that D-ITG sends`, lowered);
    },
    footer: refuseEmpty('ditg-sizes'),
    replayChecks: [payloadCheck('D-ITG')],
    bytesPerRow: () => 4,
  };
}
