import type { InputFormat } from '../format.js';
import { parseLogLine } from './line.js';

export const accessLog: InputFormat = {
  name: 'access log',
  resembles: ({ lines, asksForTable }) => !asksForTable && lines.some(parseLogLine),
  refusal: ({ lines }) =>
    // Envoy's lines begin with the time, and have flags where the common format has the bytes.
    lines.some((line) => parseLogLine(line)?.prefix === '') &&
    "this log is not in the common format, and may be Envoy's: save each request's time and bytes as CSV or JSON Lines",
  reader: () => import('./reader.js'),
};
