// A comparison in words and rows, as the terminal and the page both show it.
import { counted, figure, percent, signed } from '../../base/text.js';
import { timeText } from '../../base/units.js';
import { type LinkScore, SCORE_TOLERANCE } from '../../queue/link-score.js';
import type { Words } from '../../trace/info.js';
import { PACKET_WORDS, rateIn } from '../../trace/words.js';
import { SCORED_TABLES, TABLE_SIZES } from '../flow-score.js';
import { describePart } from './part.js';
import type { ComparedTrace, Comparison, Figure, Figures, OtherTrace } from './result.js';

export interface Verdict {
  text: string;
  /** The traces are not alike, or could not be judged on the link. */
  caution: boolean;
}

export interface Group {
  title: string;
  /** A label, the real trace's figure, and a cell for each other trace. */
  rows: string[][];
}

interface Row {
  label: string;
  of(figures: Figures): Figure | undefined;
  text?(value: number): string;
  /** How another trace's figure is shown: as a relative error (the default), as a difference, or as the distance that it is. */
  as?: 'difference' | 'distance';
}

/** Of the time scales, the table shows about this many. */
const SCALE_ROWS = 5;
const WHAT = { sizes: 'sizes', gaps: 'gaps', bins: 'bins, time scales and H', link: 'the link' };

/** Such as "bytes in 100 ms". */
export function binLabel({ bin, count, words = PACKET_WORDS }: Comparison): string {
  const amount = count ? { packets: `${words.arrival}s`, bytes: `${words.size}s`, bits: 'bits' }[count] : 'values';
  return bin === undefined ? amount : `${amount} in ${timeText(bin)}`;
}

function linkGroups({ link, words = PACKET_WORDS }: Comparison): [string, Row[]][] {
  if (!link) return [];
  const text = (rate: number): string =>
    link.unit === 'bit/s' ? rateIn(words, rate) : `${figure(rate)} ${words.arrival}s/s`;
  return [
    [
      `Link rate for ${100 * link.loss}% loss`,
      link.buffers.map((buffer, index) => ({
        label: `buffer of ${buffer} ${words.arrival}s`,
        of: (each) => each.link?.rate[index],
        text,
      })),
    ],
    [
      'Mean delay on a link',
      link.utilizations.map((load, index) => ({
        label: `utilisation ${load}`,
        of: (each) => each.link?.delay[index],
        text: timeText,
      })),
    ],
  ];
}

const FLOW_ROWS: Row[] = [
  { label: 'flows for each packet', of: (each) => each.flows?.flowsPerPacket },
  ...SCORED_TABLES.map((entries): Row => ({
    label: `misses of a table of ${entries} flows`,
    of: (each) => each.flows?.misses[TABLE_SIZES.indexOf(entries)],
  })),
  ...(['packets', 'bytes', 'duration'] as const).map((name): Row => ({
    label: `distance in ${name}`,
    of: (each) => each.flows?.[name].distance,
    as: 'distance',
  })),
  { label: 'share of bytes in TCP', of: (each) => each.flows?.tcp, as: 'difference' },
  { label: 'share of bytes going forward', of: (each) => each.flows?.forward, as: 'difference' },
  { label: 'share of bytes in the largest 1%', of: (each) => each.flows?.largest, as: 'difference' },
];

function distanceRows(what: 'sizes' | 'gaps' | 'bins'): Row[] {
  return [
    { label: 'Kolmogorov–Smirnov distance', of: (each) => each[what]?.ks, as: 'distance' },
    { label: 'Wasserstein distance ÷ mean', of: (each) => each[what]?.wasserstein, as: 'distance' },
  ];
}

function scaleGroups({ axes, bin }: Comparison): [string, Row[]][] {
  const stride = Math.ceil(axes.scales.length / SCALE_ROWS);
  const shown = axes.scales
    .map((scale, index) => ({ index, label: bin === undefined ? counted(scale, 'value') : timeText(scale * bin) }))
    .filter(({ index }) => (axes.scales.length - 1 - index) % stride === 0);
  return [
    [
      'Variance at each scale',
      shown.map(({ label, index }) => ({ label, of: (each) => each.scales?.variance[index] })),
    ],
    [
      'Wavelet energy at each scale, log₂',
      shown.map(({ label, index }) => ({ label, of: (each) => each.scales?.waveletEnergy[index], as: 'difference' })),
    ],
  ];
}

function groupsOf(comparison: Comparison): [string, Row[]][] {
  const [bins, { words = PACKET_WORDS }] = [binLabel(comparison), comparison];
  return [
    ...linkGroups(comparison),
    ['Flows', FLOW_ROWS],
    [
      'Mean rate',
      [
        {
          label: `${words.arrival}s`,
          of: (each) => each.packetRate,
          text: (rate) => `${figure(rate)} ${words.arrival}s/s`,
        },
        {
          label: words.size === 'byte' ? 'bits' : `${words.size}s`,
          of: (each) => each.bitRate,
          text: (rate) => rateIn(words, rate),
        },
      ],
    ],
    [
      'Sizes',
      [
        { label: 'mean', of: (each) => each.sizes?.mean, text: (size) => `${figure(size)} ${words.size}s` },
        ...distanceRows('sizes'),
      ],
    ],
    ['Gaps', [{ label: 'mean', of: (each) => each.gaps?.mean, text: timeText }, ...distanceRows('gaps')]],
    [
      bins[0].toUpperCase() + bins.slice(1),
      [
        // The relative error of a mean near 0 says nothing, and only plain values can have one.
        { label: 'mean', of: (each) => each.bins?.mean, as: comparison.count ? undefined : 'difference' },
        { label: 'standard deviation', of: (each) => each.bins?.sd },
        { label: 'skewness', of: (each) => each.bins?.skewness, as: 'difference' },
        { label: 'largest', of: (each) => each.bins?.max, as: comparison.count ? undefined : 'difference' },
        ...distanceRows('bins'),
      ],
    ],
    ...scaleGroups(comparison),
    [
      'H',
      [
        { label: 'Whittle', of: (each) => each.hurst?.whittle, text: (h) => h.toFixed(3), as: 'difference' },
        { label: 'local Whittle', of: (each) => each.hurst?.localWhittle, text: (h) => h.toFixed(3), as: 'difference' },
      ],
    ],
  ];
}

function otherCell({ of, as }: Row, real: number, { figures, low, high, seeds }: OtherTrace): string {
  const value = of(figures);
  if (typeof value !== 'number') return '–';
  const text = (each: number): string => {
    if (as === 'distance') return each.toFixed(3);
    if (as === 'difference' || real === 0) return signed(each - real, 3);
    return each / real >= 10 ? `×${figure(each / real, 3)}` : percent(each / real - 1);
  };
  const range = low && high && seeds?.count !== 1 ? ` (${text(of(low) ?? value)} to ${text(of(high) ?? value)})` : '';
  return text(value) + range;
}

/** The rows for which the real trace and at least one other have a figure. */
export function scorecard(comparison: Comparison): Group[] {
  const { real, others } = comparison;
  const cells = (row: Row): string[][] => {
    const value = row.of(real.figures);
    if (typeof value !== 'number' || !others.some(({ figures }) => typeof row.of(figures) === 'number')) return [];
    const own = row.as === 'distance' ? '' : (row.text ?? figure)(value);
    return [[row.label, own, ...others.map((other) => otherCell(row, value, other))]];
  };
  return groupsOf(comparison)
    .map(([title, rows]) => ({ title, rows: rows.flatMap(cells) }))
    .filter(({ rows }) => rows.length > 0);
}

/** How to read the scorecard's cells. */
export function legend({ others }: Comparison): string {
  const spread = others.some(({ seeds }) => seeds && seeds.count > 1);
  const models = " A model's figure is the median over its seeds, with the 5th to 95th percentiles in brackets.";
  return `Signed figures are differences from the real trace, and a distance of 0 means equal.${spread ? models : ''}`;
}

function largest(errors: number[]): number {
  return errors.reduce((worst, error) => (Math.abs(error) > Math.abs(worst) ? error : worst));
}

function errorText(error: number): string {
  if (error >= 9) return `${figure(error + 1, 3)} times the real one`;
  return `${Math.abs(100 * error).toFixed(0)}% too ${error < 0 ? 'low' : 'high'}`;
}

/** What stands for the headline where there is no link. Empty if the bins are no amounts, or there are none. */
function binsSentence(comparison: Comparison, { name, figures }: OtherTrace): string {
  const [mean, sd, max] = (['mean', 'sd', 'max'] as const).map(
    (key) => Number(figures.bins?.[key] ?? NaN) / Number(comparison.real.figures.bins?.[key] ?? NaN) - 1,
  );
  if (!comparison.count || !Number.isFinite(mean + sd + max)) return '';
  const errors = `${percent(mean)} in the mean, ${percent(sd)} in the standard deviation and ${percent(max)} in the largest`;
  return `By the ${binLabel(comparison)}, ${name} differs from the real trace by ${errors}. `;
}

/** The worst error of the rates and that of the delays, in tolerances, where they exceed one. */
function missesOf(score: LinkScore): number[] {
  const shares = [largest(score.rate) / SCORE_TOLERANCE.rate, largest(score.delay) / SCORE_TOLERANCE.delay];
  return shares.filter((share) => Math.abs(share) > 1);
}

export function judge(score?: LinkScore): OtherTrace['verdict'] {
  if (!score) return 'unknown';
  return missesOf(score).length === 0 ? 'close' : 'unlike';
}

/** The headline for one trace: the worst of its three rates and of its three delays. */
export function verdictOn(comparison: Comparison, other: OtherTrace): Verdict {
  const [{ link, words = PACKET_WORDS }, { name, score, notCompared }] = [comparison, other];
  if (!link || !score) {
    const why = notCompared.find(({ what }) => what === 'link')?.why;
    const bins = binsSentence(comparison, other);
    return { text: `${bins}${bins ? 'It' : name} could not be compared on a link: ${why}.`, caution: true };
  }
  const [rate, delay] = [largest(score.rate), largest(score.delay)];
  const service = link.placed
    ? `with ${words.arrival}s placed at random in each bin`
    : link.unit === 'bit/s'
      ? 'that serves by size'
      : `of equal ${words.arrival}s`;
  const misses = missesOf(score);
  if (misses.length === 0) {
    const [rates, delays] = [rate, delay].map((error) => `${Math.ceil(Math.abs(100 * error))}%`);
    return {
      text: `On a link ${service}, ${name} is close to the real trace: within ${rates} in the rate that it needs, and ${delays} in delay.`,
      caution: false,
    };
  }
  const effect = misses.every((miss) => miss < 0)
    ? 'A link that is sized by it would be too small.'
    : misses.every((miss) => miss > 0)
      ? 'A link that is sized by it would be larger than needed.'
      : 'It is no safe guide to the size of a link.';
  return {
    text: `On a link ${service}, ${name} is unlike the real trace: at worst the rate that it needs is ${errorText(rate)}, and its delay ${errorText(delay)}. ${effect}`,
    caution: true,
  };
}

/** What was used of a trace, such as "100 seeds; the median has 98,210 packets in 262 s". */
export function describeUse(trace: ComparedTrace | OtherTrace, words?: Words): string {
  if (!('seeds' in trace) || !trace.seeds) return describePart(trace.used, words);
  const { first, count } = trace.seeds;
  return `${count === 1 ? `seed ${first}` : `seeds ${first} to ${first + count - 1}; the median trace`}: ${describePart(trace.used, words)}`;
}

/** One line for each reason why something was not compared. The verdict already gives the reason for the link. */
export function omissions({ others }: Comparison): string[] {
  return others.flatMap(({ name, notCompared }) => {
    const shown = notCompared.filter(({ what }) => what !== 'link');
    return [...new Set(shown.map(({ why }) => why))].map((reason) => {
      const what = shown.filter(({ why }) => why === reason).map((each) => WHAT[each.what]);
      return `${name}: ${what.join(' and ')} are not compared, because ${reason}`;
    });
  });
}
