// One pass over the traffic, which keeps what a fit needs of it.
import { invalidOption } from '../../src/base/errors.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { counted, quote } from '../../src/base/text.js';
import { secondsAfter } from '../../src/formats/columns/numerals.js';
import { peek } from '../../src/formats/reader.js';
import { arePlainCounts } from '../../src/io/input/amounts.js';
import type { Input, PacketsInput } from '../../src/io/input/input.js';
import { seriesOf } from '../../src/io/input/series.js';
import { ordered } from '../../src/io/input/time-order.js';
import { DEFAULT_SIZES } from '../../src/trace/conversion-plan.js';
import { cutPackets } from '../../src/trace/packet-rows.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { FlowKinds } from '../../src/twin/fit/flows.js';
import type { PacketTrace } from '../../src/twin/fit/packets.js';
import { Recorder } from '../../src/twin/fit/recording.js';
import { FlowScorer } from '../../src/twin/fit/score-flows.js';
import type { Measured } from '../../src/twin/fit/series.js';
import type { FitSettings } from '../../src/twin/fit/settings.js';
import { converted } from '../open/as-packets.js';

type Recorded = PacketTrace & { flows?: FlowKinds; scorer?: FlowScorer };

/** Keeps the values of a series, or the volumes of packets in their bins. */
async function measureSeries(input: Input, bin?: Extent): Promise<Measured> {
  const { name, values, interval, count, scaled, startsAt, input: totals } = await seriesOf(input, { bin });
  // Rows that were added up in bins are no longer in the file's unit.
  const own =
    scaled && interval === input.info.interval ? { heading: scaled.heading, factor: scaled.factor } : undefined;
  const inOwnUnit = own ? values.map((amount) => Number((amount / own.factor).toPrecision(12))) : values;
  // The twin must not claim to count packets where its file did not say so.
  const hasNoUnit = input.kind === 'series' && input.reading.doubts.some(({ code }) => code === 'no-unit');
  const isUnsaid = hasNoUnit && (input.clock ? interval : !arePlainCounts(values));
  return {
    name,
    values: inOwnUnit,
    startsAt,
    interval,
    count,
    scaled: isUnsaid ? { heading: 'value', factor: own?.factor ?? 1 } : own,
    packets: totals?.packets,
  };
}

/** A link needs a size for each arrival. Where there is none, a mark of numbers stands in, or all are alike. */
function sizesFor({ time, marks }: PacketsSlice, mark?: string): Uint32Array {
  if (mark === undefined) return new Uint32Array(time.length).fill(DEFAULT_SIZES[0][0]);
  return new Uint32Array(
    (marks?.[mark] as Float64Array).map((value) => Math.max(0, Math.min(2 ** 32 - 1, Math.round(value)))),
  );
}

async function recordPackets({ info, reading, blocks }: PacketsInput, bin?: Extent): Promise<Recorded> {
  const { sizeless } = info;
  const [head, packets] = await peek(blocks);
  const given = reading.options.origin;
  const origin = given === undefined ? (head?.time[0] ?? 0) : secondsAfter(info.epoch ?? 0, given);
  const recorder = new Recorder(reading.name, bin?.amount);
  const flows = info.hasFlows ? new FlowKinds() : undefined;
  const scorer = flows && new FlowScorer();
  let weighedBy: string | undefined;
  let [early, isFirst] = [0, true];
  for await (const whole of packets) {
    const first = whole.time.findIndex((time) => time >= origin);
    early += first < 0 ? whole.time.length : first;
    if (first < 0) continue;
    const block = cutPackets(whole, first);
    if (sizeless && isFirst)
      weighedBy = info.marks?.find(
        ({ name, type }) => type === 'number' && isWork(block.marks?.[name] as Float64Array),
      )?.name;
    isFirst = false;
    const time = block.time.slice();
    for (let at = 0; at < time.length; at++) time[at] -= origin;
    flows?.add(block);
    scorer?.add({ ...block, time });
    recorder.add({
      ...block,
      marks: flows ? undefined : block.marks,
      time,
      size: sizeless ? sizesFor(block, weighedBy) : block.size,
    });
  }
  const says = `left out ${counted(early, reading.words.arrival)} from before the origin`;
  if (early > 0) reading.report({ code: 'before-origin', says });
  const recording = recorder.finish(info.end === undefined ? 0 : info.end - origin);
  return { recording, flows, scorer, hasSizes: !sizeless, weighedBy, headings: info.headings, words: info.words };
}

/** Whether a column could be an amount of work, such as tokens: whole numbers, none below 0, and not all 0. */
function isWork(values: Float64Array): boolean {
  return (
    values.every((value) => Number.isNaN(value) || (Number.isInteger(value) && value >= 0)) &&
    values.some((value) => value > 0)
  );
}

function checkMarks(
  { info: { marks = [] }, reading }: Input,
  { verbatim = [] }: FitSettings,
  keepsMarks: boolean,
): void {
  const stray = verbatim.find((wanted) => !marks.some(({ name }) => name === wanted));
  if (stray !== undefined) {
    throw invalidOption(
      `\`verbatim\` takes the headings of columns that \`marks\` keeps, and ${quote(stray)} is not one`,
    );
  }
  if (keepsMarks || marks.length === 0) return;
  const says = 'a twin of counts keeps no marks';
  if (reading.options.marks)
    throw invalidOption({ says, remedy: 'leave out `marks`, or take `method` auto with no `count`' });
  reading.report({ code: 'marks-dropped', says });
}

/** The packets themselves, unless the input is a series or the options derive one from it. */
export async function measure(opened: Input, settings: FitSettings): Promise<Recorded | Measured> {
  const { count = 'packets', column, bin: given } = opened.reading.options;
  // Runs with a link rate are taken as their cells, so that the inside of a bin can be fitted.
  const cellRate = opened.kind === 'runs' && !column ? opened.info.slotsPerSecond : undefined;
  const input = await (cellRate ? converted(opened, { kind: 'packets' }) : ordered(opened));
  const bin = cellRate && given?.isTime === false ? { amount: given.amount / cellRate, isTime: true } : given;
  const keepsPackets =
    input.kind === 'packets' && count === 'packets' && (!column || input.table?.columnFound === true);
  checkMarks(input, settings, keepsPackets && settings.method !== 'counts');
  return keepsPackets ? recordPackets(input, bin) : measureSeries(input, bin);
}
