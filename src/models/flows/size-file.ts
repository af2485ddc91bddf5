import { invalidInput, type SelfsimError } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import type { PlanContext } from '../model.js';
import { MAX_TABLE_ROWS, readSizeTable, SIZE_TABLE_RULE } from './options.js';
import type { SizeTable } from './sizes.js';

/** The table with a step at each size of the sample. */
function stepsOf(sample: Float64Array): SizeTable {
  const table: SizeTable = [];
  let below = 0;
  sample.sort().forEach((bytes, row) => {
    if (bytes === sample[row + 1]) return;
    table.push([bytes, below], [bytes, (below = (row + 1) / sample.length)]);
  });
  return table;
}

/** Reads lines of `bytes percent`, as HPCC's files have them, or one size a line. */
export async function readSizeFile(path: string, { readSeries }: PlanContext): Promise<SizeTable> {
  const rule = `the file of \`flowSizes\` must hold one size a line (up to ${figure(MAX_TABLE_ROWS / 2)} different ones), or ${SIZE_TABLE_RULE}`;
  const bytes = await readSeries(path, rule, 1);
  const shares = await readSeries(path, rule, 2).catch((error: SelfsimError) => {
    if (error.problem?.cause !== 'no-such-column') throw error;
  });
  const table = readSizeTable(shares ? Array.from(bytes, (size, row) => [size, shares[row]]) : stepsOf(bytes));
  if (!table) throw invalidInput({ about: path, says: rule });
  return table;
}
