import type { InputFormat, Probe } from '../format.js';
import type { PacketContents } from '../reader.js';
import type { readTextTable } from './reader.js';

/** What text is taken for when it is in no format of the table. */
export const textTable: InputFormat = { name: 'table', reader: () => import('./reader.js') };

/** The reader of a format that is a table without headings. `known` is what else the format says of its files. */
export function headlessTable(
  columns: Parameters<typeof readTextTable>[2],
  known?: Pick<PacketContents, 'defaultSize'>,
): InputFormat['reader'] {
  return async () => {
    const { readTextTable } = await import('./reader.js');
    return { read: async (input, reading) => ({ ...(await readTextTable(input, reading, columns)), ...known }) };
  };
}

/** One column of numbers could be anything, so only the file's name tells its format. */
export function isNamedColumn({ lines, isNamedSo }: Probe): boolean {
  return isNamedSo && lines.every((line) => /^[\d.]+$/.test(line));
}
