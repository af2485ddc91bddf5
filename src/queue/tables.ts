// The results as rows of text, for the terminal and for a page. The first row holds the headings.
import { counted, figure } from '../base/text.js';
import { rateText, shareText, timeOption, timeText } from '../base/units.js';
import type { Words } from '../trace/info.js';
import { amountIn, PACKET_WORDS, rateIn } from '../trace/words.js';
import type { DelayPercentiles } from './delay-histogram.js';
import type { QueueResult } from './queues.js';
import { isOverloaded } from './search.js';
import type { PoolResult } from './server-pool.js';
import type {
  BusyHour,
  DimensionResult,
  DimensionSummary,
  LeastServers,
  LeastServersSummary,
  Origin,
  ServersSummary,
  TraceSummary,
} from './summary.js';
import { limitsText, waitText } from './targets.js';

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
export function inputText({ input, seed }: TraceSummary | Omit<ServersSummary, 'warnings'>): string {
  const during = ` in ${figure(input.seconds)} s${seed === undefined ? '' : `, seed ${seed}`}`;
  if ('requests' in input) return counted(input.requests, 'request') + during;
  const { arrival, size } = input.words ?? PACKET_WORDS;
  return `${counted(input.packets, arrival)}${during}${size === 'byte' ? '' : `; flags and JSON take a ${size} for a byte`}`;
}

export function countedRateText(rate: number, unit: BusyHour['unit']): string {
  return unit === 'bits' ? rateText(rate) : `${figure(rate)} arrivals/s`;
}

function busyHourFacts({ offset, date, rate, captureRate, unit, scale }: BusyHour): Record<string, string> {
  const text = (value: number): string => countedRateText(value, unit);
  return {
    'Busy hour': `${text(rate)}, from ${date ?? `${offset > 0 ? timeOption(offset) : '0s'} into the counters`}`,
    Assumed: `${figure(scale)} times the users of the capture, which has ${text(captureRate)}`,
  };
}

/** What was assumed of the traffic, beyond what the input holds. */
export function assumedFacts({ busyHour, scale, growth }: Origin): Record<string, string> {
  return {
    ...(busyHour && busyHourFacts(busyHour)),
    ...(scale && { Scale: `${figure(scale)} times as many users, each with bursts of its own` }),
    ...(growth && { Growth: `each user sends ${figure(growth)} times as much, so every burst grows alike` }),
  };
}

function lostHeading({ size }: Words): string {
  return size === 'byte' ? 'Bytes lost' : 'Tokens lost';
}

function percentileColumns<Row>(what: string, cell: (row: Row, name: keyof DelayPercentiles) => string): Column<Row>[] {
  const headings = { p50: `${what}: p50`, p90: 'p90', p99: 'p99', p999: 'p99.9', max: 'max' };
  return Object.entries(headings).map(([name, heading]) => [
    heading,
    (row) => cell(row, name as keyof DelayPercentiles),
  ]);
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
  const percentiles = percentileColumns<NamedResult>('Delay (ms)', ({ delay }, name) => milliseconds(delay[name]));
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

function inputFacts(summary: Parameters<typeof inputText>[0] & { replications?: number }): Record<string, string> {
  const { replications } = summary;
  const input = inputText(summary);
  return {
    ...assumedFacts(summary),
    ...(replications ? { Runs: `${figure(replications)} of about ${input}` } : { Trace: input }),
  };
}

export function dimensionFacts(summary: Omit<DimensionSummary, 'warnings'>): Record<string, string> {
  const { traffic } = summary;
  const { words = PACKET_WORDS } = summary.input;
  return {
    ...inputFacts(summary),
    'Mean rate': rateIn(words, traffic.meanRate),
    ...(traffic.hurst !== null && {
      H: `${traffic.hurst.toFixed(2)}, of the ${words.size}s in bins of ${timeText(traffic.bin)}`,
    }),
  };
}

export function loadText({ meanService, load }: ServersSummary['input']): string {
  return `${timeText(meanService)} of service a request keeps ${figure(load)} servers busy on average`;
}

export function serversFacts(summary: Omit<LeastServersSummary, 'warnings'>): Record<string, string> {
  return { ...inputFacts(summary), Load: loadText(summary.input) };
}

const POOL_COLUMNS: Column<PoolResult>[] = [
  ['Utilisation', ({ utilization }) => figure(utilization, 3)],
  ['Waited', ({ waitedShare }) => shareText(waitedShare)],
  ['Mean wait', ({ meanWait }) => timeText(meanWait)],
];

export function poolTable(results: readonly (PoolResult & { trace?: string })[]): string[][] {
  return tableOf(results, [
    results[0].trace !== undefined && ['Trace', ({ trace }) => String(trace)],
    ['Servers', ({ servers }) => figure(servers)],
    ...POOL_COLUMNS,
    ...percentileColumns<PoolResult>('Wait', ({ wait }, name) => timeText(wait[name])),
  ]);
}

export function leastServersTable(results: readonly LeastServers[]): string[][] {
  return tableOf(results, [
    ['Target', ({ target }) => waitText(target)],
    [
      'Least servers',
      ({ atLeast, servers, utilization }) =>
        `${atLeast ? 'at least ' : ''}${figure(servers)}${utilization >= 1 ? ' (overloaded)' : ''}`,
    ],
    results[0].range !== undefined && ['90% of runs', ({ range = [] }) => range.map((end) => figure(end)).join(' to ')],
    ...POOL_COLUMNS,
    ['p99 wait', ({ wait }) => timeText(wait.p99)],
    ['Poisson', ({ poisson }) => figure(poisson.servers)],
    results[0].score !== undefined && ['Unscaled: log, twin', ({ score }) => `${score?.log}, ${score?.twin}`],
  ]);
}
