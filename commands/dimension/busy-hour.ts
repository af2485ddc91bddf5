// Counters know the busy hour, and a capture knows the bursts. The hour is taken to differ only in its number of users.
import * as v from 'valibot';
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { type Note, note } from '../../src/base/notes.js';
import { quantile } from '../../src/base/numeric/quantile.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { field } from '../../src/base/options/fields.js';
import { figure } from '../../src/base/text.js';
import { timeOption } from '../../src/base/units.js';
import type { InputSettings } from '../../src/formats/read-options.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { seriesOf } from '../../src/io/input/series.js';
import { Offered } from '../../src/queue/queues.js';
import type { BusyHour } from '../../src/queue/summary.js';
import { countedRateText } from '../../src/queue/tables.js';
import { withArrivals } from '../open/arrivals.js';
import type { OpenSettings, TrafficOrModel } from '../open/inputs.js';
import { findModel } from '../open/open.js';

const HOUR = 3600;
/** A capture as long as an interval may be this factor above the busiest one, or below the quietest. */
const SLACK = { above: 1.5, below: 2 };
/** A shorter capture's mean scatters more, by this power of its length: 1 − H for H = 0.75. */
const SCATTER = { power: 0.25, most: 2 };
/** The quietest intervals may be outages, so this share of them is passed over. */
const OUTAGES = 0.01;
/** The input options that say how a series is read. A capture has no use for them, so they are the counters'. */
const FOR_COUNTERS = [
  'column',
  'input',
  'where',
  'count',
  'interval',
  'missing',
  'repeated',
  'separator',
  'decimal',
  'dateOrder',
  'skip',
];

type Counted = Traffic | PromiseLike<Traffic>;

export const countersSchema = v.strictObject({
  counters: v.optional(
    field<Counted, Counted>(
      {
        help: "the same link's traffic in each interval of some days; the answer is for their busiest hour",
        accepts: 'a file or a series',
        placeholder: 'file',
      },
      (value) => (value && ['string', 'object'].includes(typeof value) ? (value as Counted) : undefined),
    ),
  ),
});

interface Counters {
  name: string;
  /** In `unit` a second, one for each interval. */
  rates: Float64Array;
  unit: BusyHour['unit'];
  interval: number;
  /** In seconds since 1970. */
  startsAt?: number;
  notes: Note[];
}

function readCounters(given: Traffic, settings: InputSettings): Promise<Counters> {
  // A gap in the rows must not move the dates that follow it, and as 0 it cannot become the busy hour.
  return withTraffic(given, { missing: 'zero', ...settings }, async (input) => {
    const { reading } = input;
    if (input.kind !== 'series') {
      throw reading.error(
        '`counters` takes a series, with a value for each interval',
        undefined,
        '`column` chooses its values',
      );
    }
    const { name, values, interval, count, notes } = await seriesOf(input);
    if (!interval || input.unit)
      throw reading.error('these values are no amounts in a known time: give `interval` or `count`');
    reading.need('amounts');
    if (interval > HOUR || values.length * interval < HOUR) {
      const has = `${figure(values.length)} values ${timeOption(interval)} apart`;
      throw reading.error(`a busy hour needs an hour of counters or more, read at least hourly, and it has ${has}`);
    }
    const negative = values.findIndex((value) => value < 0);
    if (negative >= 0) throw reading.error(`traffic cannot be ${values[negative]}`, input.placeOf?.(negative));
    const rates = values.map((value) => ((count === 'bytes' ? 8 : 1) * value) / interval);
    return { name, rates, unit: count ? 'bits' : 'arrivals', interval, startsAt: input.startsAt, notes };
  });
}

/** The run of intervals, about an hour long, with the highest mean. */
function busiestHour({ rates, interval, startsAt }: Counters): Pick<BusyHour, 'offset' | 'date' | 'rate'> {
  const length = Math.round(HOUR / interval);
  let sum = sumOf(rates.subarray(0, length));
  let best = { sum, first: 0 };
  for (let first = 1; first + length <= rates.length; first++) {
    sum += rates[first + length - 1] - rates[first - 1];
    if (sum > best.sum) best = { sum, first };
  }
  const offset = best.first * interval;
  const date = startsAt && new Date(1000 * Math.round(startsAt + offset)).toISOString().replace('.000', '');
  return { offset, ...(date && { date }), rate: best.sum / length };
}

/** Refuses a capture whose mean rate the link never had. */
function checkSameLink({ name, rates, unit, interval }: Counters, rate: number, seconds: number): void {
  const sorted = rates.filter((each) => each > 0).sort();
  if (sorted.length === 0) throw invalidInput({ about: name, says: 'the counters show no traffic' });
  const [least, most] = [quantile(sorted, OUTAGES), quantile(sorted, 1)];
  const scatter = Math.min(SCATTER.most, Math.max(1, interval / seconds) ** SCATTER.power);
  if (rate >= least / SLACK.below / scatter && rate <= most * SLACK.above * scatter) return;
  const [own, low, high] = [rate, least, most].map((each) => countedRateText(each, unit));
  throw invalidInput({
    about: name,
    says: `these counters and the capture cannot be of the same link: the capture has ${own}, and they range from ${low} to ${high}`,
    remedy:
      'check their unit (`count`, `input`), their interface and direction (`column`, `where`), and that the capture was not filtered or sampled',
  });
}

/** The settings that read the capture, and scale it to the counters' busiest hour. */
export async function atBusyHour(
  capture: TrafficOrModel,
  given: Traffic,
  options: OpenSettings,
): Promise<{ settings: OpenSettings; busyHour: BusyHour; notes: Note[] }> {
  if (await findModel(capture)) throw invalidOption('`counters` scales a capture or a log, and this is a model');
  const isForCounters = ([name, value]: [string, unknown]): boolean =>
    FOR_COUNTERS.includes(name) && !(name === 'input' && (value === 'times' || value === 'gaps'));
  const entries = Object.entries(options);
  const settings: OpenSettings = Object.fromEntries(entries.filter((entry) => !isForCounters(entry)));
  const counters = await readCounters(given, {
    ...Object.fromEntries(entries.filter(isForCounters)),
    signal: options.signal,
  });
  const { unit } = counters;
  const reading = { ...settings, growth: undefined, seed: undefined };
  const totals = await withArrivals(capture as Traffic, reading, { sizes: unit === 'bits' }, async (arrivals) => {
    if ('flow' in arrivals || arrivals.shortestBurst) {
      throw arrivals.reading.error('`counters` needs the bursts of a capture or a log, and this does not show them');
    }
    const offered = new Offered(arrivals.info);
    for await (const block of arrivals.blocks) offered.add(block);
    return offered;
  });
  const captureRate = (unit === 'bits' ? 8 * totals.bytes : totals.packets) / totals.seconds;
  checkSameLink(counters, captureRate, totals.seconds);
  const hour = busiestHour(counters);
  const scale = Number((hour.rate / captureRate).toPrecision(4));
  const says =
    'the capture is busier than the busiest hour of the counters, so the answer is for less traffic than it holds';
  return {
    settings: { ...settings, scale: scale * (settings.scale ?? 1) },
    busyHour: { ...hour, captureRate, unit, scale },
    notes: [...counters.notes, ...(scale < 1 ? [note('capture-is-busier', says)] : [])],
  };
}
