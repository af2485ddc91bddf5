import type { TraceInfo } from '../../trace/info.js';
import { COLUMN_OPTIONS, type Format } from '../format.js';

/** Eight or more packets, each of 1 to 65,535 bytes. Text in UTF-32 looks the same, but for its byte-order mark. */
const RECORDS = /^(?!0000feff)(.{8}0000(?!0000).{4}){8,}$/;

export const ns2: Format<'ns2'> = {
  name: 'ns2',
  extensions: ['ns2'],
  kinds: ['packets'],
  binary: true,
  restartsClock: true,
  resembles: ({ head, isNamedSo }) => (isNamedSo ? /^(..)*?00/ : RECORDS).test(head),
  refuses: COLUMN_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info: TraceInfo) => (await import('./writer.js')).ns2Writer(info),
};
