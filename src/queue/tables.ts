// The results as rows of text, for the terminal and for a page. The first row holds the headings.
import { counted, figure } from '../base/text.js';
import type { QueueResult } from './queues.js';
import { isOverloaded } from './search.js';
import type { DimensionResult, DimensionSummary, TraceSummary } from './summary.js';
import { shareText, timeText } from '../base/units.js';
import { limitsText } from './targets.js';
import { amountIn, PACKET_WORDS, rateIn } from '../trace/words.js';
import type { Words } from '../trace/info.js';

type Column<Row> = [heading: string, cell: (row: Row) => string];
type NamedResult = QueueResult & { trace?: string };

function tableOf<Row>(rows: readonly Row[], columns: (Column<Row> | false)[]): string[][] {
  const shown = columns.filter((column) => column !== false);
  return [shown.map(([heading]) => heading), ...rows.map((row) => shown.map(([, cell]) => cell(row)))];
}

function milliseconds(seconds: number): string {
  return Number.isNaN(seconds) ? '-' : figure(1e3 * seconds);
}

/** "1,000 packets in 3 s, seed 1". */
export function inputText({ input, seed }: TraceSummary): string {
  const { arrival, size } = input.words ?? PACKET_WORDS;
  const amount = `${counted(input.packets, arrival)} in ${figure(input.seconds)} s`;
  return `${amount}${seed === undefined ? '' : `, seed ${seed}`}${size === 'byte' ? '' : `; flags and JSON take a ${size} for a byte`}`;
}

function lostHeading({ size }: Words): string {
  return size === 'byte' ? 'Bytes lost' : 'Tokens lost';
}

/** The percentiles of the delay; then the population, the mean delay and the loss. */
export function queueTables(results: readonly NamedResult[], words = PACKET_WORDS): string[][][] {
  const [linkUnit, bitsPerUnit] = words.size === 'byte' ? ['Mbit/s', 1e6] : [`${words.size}s/s`, 8];
  const hasBuffer = results.some(({ buffer }) => buffer !== null);
  const server: (Column<NamedResult> | false)[] = [
    results[0].trace !== undefined && ['Trace', ({ trace }) => String(trace)],
    ['Utilisation', ({ utilization }) => figure(utilization)],
    (!hasBuffer || results.some(({ capacity }) => capacity !== null)) && [
      'Capacity',
      ({ capacity }) => (capacity === null ? 'unbounded' : figure(capacity)),
    ],
    hasBuffer && ['Buffer', ({ buffer }) => amountIn(words, buffer)],
    results.some(({ serviceTime }) => serviceTime) && [
      'Service (ms)',
      ({ serviceTime = NaN }) => milliseconds(serviceTime),
    ],
    results.some(({ link }) => link) && [`Link (${linkUnit})`, ({ link }) => (link ? figure(link / bitsPerUnit) : '-')],
  ];
  const headings = { p50: 'Delay (ms): p50', p90: 'p90', p99: 'p99', p999: 'p99.9', max: 'max' };
  const percentiles = Object.entries(headings).map(([name, heading]): Column<NamedResult> => [
    heading,
    ({ delay }) => milliseconds(delay[name as keyof typeof headings]),
  ]);
  return [
    tableOf(results, [...server, ...percentiles]),
    tableOf(results, [
      ...server,
      ['Mean population', ({ meanPopulation }) => meanPopulation.toFixed(3)],
      ['Most', ({ maxPopulation }) => figure(maxPopulation)],
      ['Mean delay (ms)', ({ meanDelay }) => milliseconds(meanDelay)],
      ['Dropped', ({ dropRate }) => shareText(dropRate)],
      hasBuffer && [lostHeading(words), ({ byteLossRate }) => shareText(byteLossRate)],
    ]),
  ];
}

/** A value of the quantity that was sought. */
export function soughtText({ sought }: DimensionResult, value: number | null | undefined, words: Words): string {
  if (value === undefined) return '-';
  return sought === 'link' ? rateIn(words, Number(value)) : amountIn(words, value);
}

export function dimensionTable(results: readonly DimensionResult[], words = PACKET_WORDS): string[][] {
  const [{ sought, range, target }] = results;
  return tableOf(results, [
    ['Target', ({ target }) => limitsText(target)],
    sought === 'link'
      ? ['Buffer', ({ buffer }) => amountIn(words, buffer)]
      : ['Link', ({ link }) => rateIn(words, link)],
    [
      sought === 'link' ? 'Least rate' : 'Least buffer',
      (result) =>
        `${result.atLeast ? 'at least ' : ''}${soughtText(result, result[sought], words)}${isOverloaded(result) ? ' (overloaded)' : ''}`,
    ],
    range !== undefined && [
      '90% of runs',
      (result) => (result.range ?? []).map((end) => soughtText(result, end, words)).join(' to '),
    ],
    ['Utilisation', ({ utilization }) => figure(utilization, 3)],
    target.lossOf === 'packets'
      ? ['Dropped', ({ dropRate }) => shareText(dropRate)]
      : [lostHeading(words), ({ byteLossRate }) => shareText(byteLossRate)],
    ['p99 delay', ({ delay }) => timeText(delay.p99)],
    ['Poisson', (result) => soughtText(result, result.poisson?.[sought], words)],
    ['Norros', (result) => soughtText(result, result.norros?.[sought], words)],
  ]);
}

export function dimensionFacts(summary: DimensionSummary): Record<string, string> {
  const { traffic, replications } = summary;
  const { words = PACKET_WORDS } = summary.input;
  return {
    ...(replications === undefined
      ? { Trace: inputText(summary) }
      : { Runs: `${figure(replications)} of about ${inputText(summary)}` }),
    'Mean rate': rateIn(words, traffic.meanRate),
    ...(traffic.hurst !== null && {
      H: `${traffic.hurst.toFixed(2)}, of the ${words.size}s in bins of ${timeText(traffic.bin)}`,
    }),
  };
}
