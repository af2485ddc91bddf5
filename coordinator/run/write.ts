// Writes a planned run as one whole file.
import { type Encoding, FORMATS } from '../../src/formats/choose.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import type { Output } from '../../src/io/output/output.js';
import { rowsOfBlocks, type WriteRows, writeTrace } from '../../src/io/output/write-trace.js';
import { type Block, type FlowsSlice, toBlock } from '../../src/trace/slice.js';
import { readColumns } from '../../workers/block-layout.js';
import type { Run } from './run.js';
import type { Summary } from './summary.js';
import { endless } from './timeline.js';

/** Each block is valid until the next is asked for. */
async function* blocksOf(run: Run): AsyncGenerator<Block | FlowsSlice> {
  for await (const { data, layout, rows } of run.deliveries('columns')) {
    if (data && layout) yield toBlock(readColumns(layout, data.buffer, rows, 'views'));
  }
}

/** The header of a list of flows states their number, which takes a pass of its own. */
async function countFlows(run: Run): Promise<number> {
  if (run.outputSpec.info.end === undefined) throw endless('seconds', 'a list that states its length');
  let rows = 0;
  for await (const delivery of run.deliveries('columns')) rows += delivery.rows;
  return rows;
}

/** `output` is committed, or discarded on any failure. */
export async function writeRun(run: Run, output: Output, encoding: Encoding): Promise<Summary> {
  const { sequential, statesRows } = FORMATS[encoding.format];
  const { info } = run.outputSpec;
  const counting = statesRows && info.kind === 'flows' ? countFlows(run) : undefined;
  const rows = await counting?.catch(async (error) => {
    await output.discard();
    throw error;
  });
  const warningCounts = new WarningCounts();
  const writeRows: WriteRows = sequential
    ? rowsOfBlocks(blocksOf(run), info, warningCounts.add)
    : (writer, target) => run.write(writer, target);
  await writeTrace(output, encoding, info, writeRows, rows);
  const summary = run.summary();
  summary.warnings.push(...warningCounts.warnings());
  return summary;
}
