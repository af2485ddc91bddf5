import { TABLE_OPTIONS, type InputFormat } from '../format.js';

export const prometheus: InputFormat = {
  name: 'Prometheus',
  signature:
    /^\s*\{\s*("status"\s*:\s*"\w+"\s*,\s*("isPartial"\s*:\s*\w+\s*,\s*)?)?("data"\s*:\s*\{\s*"result(Type)?"|"errorType")/,
  refuses: TABLE_OPTIONS,
  reader: () => import('./reader.js'),
};
