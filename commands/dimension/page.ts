import { basename } from 'node:path';
import { counted, figure } from '../../src/base/text.js';
import { timeText } from '../../src/base/units.js';
import { isOnCurve } from '../../src/queue/curves.js';
import { isOverloaded } from '../../src/queue/search.js';
import type { DimensionResult, DimensionSummary, RateCurve } from '../../src/queue/summary.js';
import { dimensionFacts, dimensionTable, leastServersTable, serversFacts, soughtText } from '../../src/queue/tables.js';
import { limitsText, waitText } from '../../src/queue/targets.js';
import { type Chart, type ChartPoint, FULL_WIDTH, type Layer } from '../../src/report/chart.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { GREY, INK, PALETTE } from '../../src/report/style.js';
import { amountIn, PACKET_WORDS, rateIn } from '../../src/trace/words.js';
import { notesForPage } from '../cli/input.js';
import { waitChart } from '../queue/servers-page.js';
import type { ServersStudy } from './servers.js';
import type { DimensionStudy } from './summarize.js';

/** The curve's rates are good to 2%. */
const MIN_CARRIED = 0.98;
/** Rates that span more than this factor get a logarithmic axis. */
const MAX_LINEAR_SPAN = 8;

function headline(result: DimensionResult, words = PACKET_WORDS): string {
  const { sought, target, buffer, link, delay, range, poisson } = result;
  const given =
    sought === 'buffer'
      ? ` at ${rateIn(words, link)}`
      : buffer === null
        ? ''
        : ` with a buffer of ${amountIn(words, buffer)}`;
  const answer = sought === 'link' ? rateIn(words, link) : `a buffer of ${amountIn(words, buffer)}`;
  const spread = range ? ` (${range.map((end) => soughtText(result, end, words)).join(' to ')} in 90% of runs)` : '';
  const baseline = poisson ? ` Poisson arrivals would need ${soughtText(result, poisson[sought], words)}.` : '';
  return `For ${limitsText(target)}${given}, this traffic needs ${result.atLeast ? 'at least ' : ''}${answer}${spread}. The p99 delay is then ${timeText(delay.p99)}.${baseline}`;
}

/** The rate against the buffer, or against the delay. */
export function rateChart(
  { plan, rates, ranges, poisson, norros }: RateCurve,
  summary: Omit<DimensionSummary, 'warnings'>,
): Chart {
  const { axis, values, limits, buffer } = plan;
  const { words = PACKET_WORDS } = summary.input;
  const along = (heights: number[]): ChartPoint[] => values.map((x, point) => ({ x, y: heights[point] }));
  // A rate below what must be carried only shows that so large a buffer holds much of this trace.
  const minRate = MIN_CARRIED * summary.traffic.meanRate * (1 - (limits.loss ?? 1));
  const measured = along(rates).flatMap((point, index) => {
    const [low, high] = ranges?.[index] ?? [];
    return rates[index] < minRate ? [] : Number.isFinite(high) ? { ...point, low, high } : point;
  });
  const answers = summary.results
    .filter((result) => isOnCurve(plan, { ...result.target, buffer: result.buffer ?? Infinity }))
    .map(({ buffer, target, link, sought, range }) => {
      const [low, high] = (sought === 'link' && range) || [];
      return { x: (axis === 'buffer' ? buffer : target.delay) ?? NaN, y: link, low, high };
    });
  const layers: Layer[] = [
    { mark: 'level', points: [{ x: values[0], y: summary.traffic.meanRate }], label: 'mean rate', color: GREY },
    { mark: 'line', points: along(poisson), label: 'Poisson arrivals', color: PALETTE[2] },
    { mark: 'dashes', points: along(norros), label: "Norros's formula", color: PALETTE[1] },
    {
      mark: 'line',
      points: [...measured, ...answers].sort((a, b) => a.x - b.x),
      label: ranges ? 'this model: median and 90% of runs' : 'this trace',
      color: PALETTE[0],
    },
    { mark: 'dots', points: answers, label: 'answer', color: INK },
  ];
  const heights = layers
    .flatMap(({ points }) => points.map(({ y, high }) => high ?? Number(y)))
    .filter(Number.isFinite);
  const highest = Math.max(...heights);
  const scale =
    highest > MAX_LINEAR_SPAN * summary.traffic.meanRate ? { log: true } : { domain: [0, highest] as [number, number] };
  const withBuffer = buffer < Infinity ? `, with ${amountIn(words, buffer)}` : '';
  return {
    title:
      axis === 'buffer'
        ? `Least rate for ${limitsText(limits)}`
        : `Least rate for a p${limits.percentile} delay${withBuffer}`,
    ...(measured.length < rates.length && { caption: 'The curve ends where the buffer would hold much of the trace.' }),
    x: { label: axis, log: true, format: axis === 'buffer' ? (tick) => amountIn(words, tick) : timeText },
    y: { label: 'link rate', ...scale, format: (tick) => rateIn(words, tick) },
    layers: layers.filter(({ points }) => points.some(({ y }) => Number.isFinite(y))),
  };
}

/** The page of `dimension --report`. */
export function dimensionReport(path: string, { summary, curves }: DimensionStudy): string {
  const name = basename(path);
  const size = curves.length === 1 ? { width: FULL_WIDTH, height: 400 } : { height: 340 };
  return renderPage({
    title: name,
    subtitle: 'The link that this traffic needs',
    verdict: { text: headline(summary.results[0], summary.input.words), caution: isOverloaded(summary.results[0]) },
    warnings: notesForPage(summary.notes, name),
    body: [
      facts(dimensionFacts(summary)),
      grid(curves.map((curve) => plot({ ...rateChart(curve, summary), ...size }))),
      section(
        'Every target',
        'Poisson: the need of random arrivals with the same mean rate and sizes. Norros: a formula in the mean, variance and H.',
        table(dimensionTable(summary.results, summary.input.words)),
      ),
    ],
  });
}

/** The page of `dimension --service --report`, with a chart for each percentile. */
export function serversReport(path: string, { summary, curves }: ServersStudy): string {
  const name = basename(path);
  const [{ target, atLeast, servers, range, poisson, utilization }] = summary.results;
  const spread = range ? ` (${range.map((end) => figure(end)).join(' to ')} in 90% of runs)` : '';
  const text = `For a ${waitText(target)}, these requests need ${atLeast ? 'at least ' : ''}${counted(servers, 'server')}${spread}. Poisson arrivals would need ${figure(poisson.servers)}.`;
  const charts = curves.map(({ percentile, points, poisson }) => {
    const answers = summary.results.filter(({ target }) => target.percentile === percentile);
    const marks = answers.flatMap(({ target: { wait }, servers }, index): Layer[] => [
      { mark: 'level', points: [{ x: servers, y: wait }], label: index ? undefined : 'target', color: GREY },
      { mark: 'rule', points: [{ x: servers, y: wait }], label: index ? undefined : 'answer', color: INK },
    ]);
    return waitChart(`The p${percentile} wait against the servers`, [
      { mark: 'line', points, label: range ? 'this model: median and 90% of runs' : 'this trace', color: PALETTE[0] },
      { mark: 'line', points: poisson, label: 'Poisson arrivals', color: PALETTE[2] },
      ...marks,
    ]);
  });
  return renderPage({
    title: name,
    subtitle: 'The servers that these requests need',
    verdict: { text, caution: utilization >= 1 },
    warnings: notesForPage(summary.notes, name),
    body: [
      facts(serversFacts(summary)),
      grid(charts.map((chart) => plot(chart))),
      section(
        'Every target',
        'Waited: the share that found no server free. Poisson: the need of random arrivals with the same mean rate and service times.',
        table(leastServersTable(summary.results)),
      ),
    ],
  });
}
