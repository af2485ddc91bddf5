import { MAX_ROWS } from '../../formats/reader.js';
import { sumOf } from '../../base/numeric/sum.js';
import { counted, figure } from '../../base/text.js';
import { BinSeam, runsToSeries, firstTickFrom } from '../../trace/bins.js';
import { planConversion } from '../../trace/conversion-plan.js';
import type { Conversion } from '../../trace/conversion.js';
import type { CompactRuns } from '../../trace/slice.js';
import { tooManyBins } from './bin-packets.js';
import type { Input } from './open.js';
import { Values } from './values.js';

export function needsLink({ reading }: Input, purpose: string): Error {
  return reading.error(`the file does not tell how long a slot is: give \`link\`, such as 155Mbps, ${purpose}`);
}

/** The cells or bytes in each whole bin, as `generate` counts them. */
export async function binRuns(input: Input): Promise<{ values: Float64Array; interval?: number }> {
  const { info, reading } = input;
  const { bin, count } = reading.options;
  if (bin?.isTime && !info.slotsPerSecond) throw needsLink(input, 'or `bin` in slots');
  if (count && count !== 'packets' && !info.cell)
    throw reading.error(`\`count\` ${count} needs the size of a cell: give \`cell\``);
  const plan = planConversion(info, { bin, count });
  const { origin, width, bytes, bits, cell = 1 } = plan.conversion.bins as NonNullable<Conversion['bins']>;
  function checkReach(slot: number): void {
    const bins = Math.floor((slot - origin) / width);
    if (bins > MAX_ROWS) throw tooManyBins(input, `${figure(slot - origin)} slots`, bins);
  }
  checkReach(info.end ?? origin);

  const [values, seam] = [new Values(reading), new BinSeam()];
  let end = origin;
  for await (const block of input.blocks as AsyncIterable<CompactRuns>) {
    checkReach((end += sumOf(block.duration)));
    values.append(seam.join(runsToSeries(block, end, origin, width, bytes ? cell * (bits ? 8 : 1) : 1).value));
  }
  const left = end - origin - firstTickFrom(values.length * width);
  if (left > 0) reading.warn(`left out the last bin, which is partial, with ${counted(left, 'slot')}`);
  return { values: values.all().slice(), interval: plan.info.interval };
}
