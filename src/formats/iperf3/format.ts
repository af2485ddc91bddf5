import { TABLE_OPTIONS, type InputFormat } from '../format.js';

export const iperf3: InputFormat = {
  name: 'iperf3',
  signature:
    /^\s*\{\s*("event"\s*:\s*"start"[^]{0,40}"connected"|"(start|end|intervals)"\s*:\s*[{[][^]*"(connected|cpu_utilization_percent|omitted)"\s*:)/,
  refuses: TABLE_OPTIONS,
  reader: () => import('./reader.js'),
};
