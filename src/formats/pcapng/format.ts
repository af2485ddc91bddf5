import { COLUMN_OPTIONS, type InputFormat } from '../format.js';

export const pcapng: InputFormat = {
  name: 'pcapng',
  binary: true,
  // Its first four bytes are also blank lines, so the byte-order mark counts too.
  signature: /^0a0d0d0a.{8}(1a2b3c4d|4d3c2b1a)/,
  refuses: COLUMN_OPTIONS,
  reader: () => import('./reader.js'),
};
