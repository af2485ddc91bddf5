// The page of `compare --report` and of `fit --report`.
import { figure } from '../../src/base/text.js';
import { timeText } from '../../src/base/units.js';
import type { Chart, ChartPoint, Layer } from '../../src/report/chart.js';
import type { Content } from '../../src/report/markup.js';
import { facts, grid, groupedTable, panels, plot, renderPage, section, table } from '../../src/report/page.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import { FLOW_PROBABILITIES, TABLE_SIZES } from '../../src/twin/flow-score.js';
import type { Comparison, Figure, Figures } from '../../src/twin/scorecard/result.js';
import { binLabel, describeUse, legend, omissions, scorecard, verdictOn } from '../../src/twin/scorecard/scorecard.js';
import { withFlags } from '../cli/flags.js';
import type { PicturedComparison } from './compare.js';
import { colorOf, zoomFigure } from './zoom-figure.js';

/** The chart of the busiest bins begins at this quantile. */
const TAIL_FROM = 0.5;

export interface CompareExtras {
  title?: string;
  /** Shown in a strip under the headline, such as those of a fitted model. */
  facts?: Record<string, string>;
  warnings?: readonly string[];
}

type Curve = (figures: Figures) => readonly Figure[] | undefined;

/** Each other trace as a line, a model's within the band of its seeds, under the real trace's dots. NaN in `places` skips a point. */
function layersOf({ real, others }: Comparison, places: readonly number[], curve: Curve): Layer[] {
  const pointsOf = (figures: Figures, low?: Figures, high?: Figures): ChartPoint[] => {
    const [values, lows, highs] = [figures, low, high].map((each) => each && curve(each));
    return places.flatMap((x, index) => {
      const y = values?.[index] ?? NaN;
      return Number.isNaN(x + y) ? [] : { x, y, low: lows?.[index] ?? undefined, high: highs?.[index] ?? undefined };
    });
  };
  const lines = others
    .map(({ name, figures, low, high }, index): Layer => ({
      mark: 'line',
      label: name,
      color: colorOf(index + 1),
      points: pointsOf(figures, low, high),
    }))
    .filter(({ points }) => points.length > 0);
  const dots = pointsOf(real.figures);
  return lines.length > 0 && dots.length > 0
    ? [...lines, { mark: 'dots', label: real.name, color: colorOf(0), points: dots }]
    : [];
}

/** Charts with nothing to compare are left out. */
function plots(charts: Chart[]): Content {
  const shown = charts.filter(({ layers }) => layers.length > 0);
  return shown.length > 0 && grid(shown.map(plot));
}

function linkSection(comparison: Comparison): Content {
  const { link, axes, words = PACKET_WORDS } = comparison;
  if (!link) return false;
  const bitUnit =
    Number(comparison.real.figures.link?.rate[0]) >= 1e6 ? (['Mbit/s', 1e6] as const) : (['bit/s', 1] as const);
  const [unit, worth] =
    link.unit !== 'bit/s' ? [`${words.arrival}s/s`, 1] : words.size === 'byte' ? bitUnit : [`${words.size}s/s`, 8];
  const delayChart = (title: string, caption: string, curve: Curve): Chart => ({
    title,
    caption,
    x: { label: "the real trace's utilisation", ticks: axes.utilizations },
    y: { label: 'mean delay', log: true, format: timeText },
    layers: layersOf(comparison, axes.utilizations, curve),
  });
  const charts = plots([
    {
      title: `Link rate for ${100 * link.loss}% loss`,
      caption: link.meanSize
        ? `A mean ${words.arrival} has ${figure(link.meanSize)} ${words.size}s.`
        : `Every ${words.arrival} takes the same time.`,
      x: { label: `buffer (mean ${words.arrival}s)`, log: true, ticks: link.buffers },
      y: { label: `least rate (${unit})`, fromZero: true },
      layers: layersOf(comparison, link.buffers, (each) => each.link?.rate.map((rate) => rate / worth)),
    },
    delayChart(
      `Delay with a buffer of ${link.delayBuffer} ${words.arrival}s`,
      'Drops cut off the effect of long bursts.',
      (each) => each.link?.boundedDelay,
    ),
    delayChart(
      'Delay with an unbounded buffer',
      'The longest burst decides this, so traces scatter widely.',
      (each) => each.link?.unboundedDelay,
    ),
  ]);
  const arrivals = link.placed
    ? "The real trace is a series, so every trace's packets are placed at random within its bins."
    : 'It gets the arrival times of each trace.';
  return (
    charts && section('On a link', `One link, first come, first served, the same for all traces. ${arrivals}`, charts)
  );
}

function flowSection(comparison: Comparison): Content {
  const percentiles = FLOW_PROBABILITIES.map((probability) => 100 * probability);
  const sizeChart = (title: string, what: 'packets' | 'bytes' | 'duration', y: Chart['y']): Chart => ({
    title,
    x: { label: 'percentile of the flows' },
    y: { ...y, log: true },
    layers: layersOf(comparison, percentiles, (each) => each.flows?.[what].quantiles),
  });
  const charts = plots([
    sizeChart('Packets in a flow', 'packets', { label: 'packets' }),
    sizeChart('Bytes in a flow', 'bytes', { label: 'bytes' }),
    {
      ...sizeChart("A flow's duration", 'duration', { label: 'duration', format: timeText }),
      caption: 'Flows of one packet are not drawn.',
    },
    {
      title: 'Misses of a flow table',
      caption:
        'The table drops the flow that it used least recently. Misses show how finely the flows are interleaved.',
      x: { label: 'entries', log: true, ticks: TABLE_SIZES },
      y: { label: 'share of the packets that miss', log: true },
      layers: layersOf(comparison, TABLE_SIZES, (each) => each.flows?.misses),
    },
  ]);
  return (
    charts && section('Flows', 'A flow is both directions of one protocol, pair of hosts and pair of ports.', charts)
  );
}

function distributionSection(comparison: Comparison): Content {
  const { axes, real, bin, words = PACKET_WORDS } = comparison;
  const percentiles = axes.probabilities.map((probability) => (probability <= 0.99 ? 100 * probability : NaN));
  const bins = bin && real.used.seconds ? real.used.seconds / bin : real.used.rows;
  const tail = axes.probabilities.map((share) => (share >= TAIL_FROM && (1 - share) * bins >= 1 ? 1 - share : NaN));
  const quantileChart = (title: string, what: 'sizes' | 'gaps' | 'bins', y: Chart['y']): Chart => ({
    title,
    x: { label: 'percentile' },
    y,
    layers: layersOf(comparison, percentiles, (each) => each[what]?.quantiles),
  });
  const charts = plots([
    quantileChart('Sizes', 'sizes', { label: `${words.size}s` }),
    {
      ...quantileChart('Gaps', 'gaps', { label: 'gap', log: true, format: timeText }),
      caption: 'Gaps of 0 are not drawn.',
    },
    quantileChart('Bins', 'bins', { label: binLabel(comparison) }),
    {
      title: 'The busiest bins',
      x: { label: 'share of the bins that hold more', log: true },
      y: { label: binLabel(comparison) },
      layers: layersOf(comparison, tail, (each) => each.bins?.quantiles),
    },
  ]);
  return charts && section('Distributions', 'Equal distributions have equal curves.', charts);
}

function scaleSection(comparison: Comparison): Content {
  const { axes, bin } = comparison;
  const along = (name: string): Chart['x'] =>
    bin ? { label: name, log: true, format: timeText } : { label: `${name} (values)`, log: true };
  const [scales, lags] = [axes.scales, axes.lags].map((list) => list.map((bins) => bins * (bin ?? 1)));
  const charts = plots([
    {
      title: 'Variance',
      caption: `Of the mean of ${binLabel(comparison)} over each time scale. It falls more slowly the higher H is.`,
      x: along('time scale'),
      y: { label: 'variance', log: true },
      layers: layersOf(comparison, scales, (each) => each.scales?.variance),
    },
    {
      title: 'Wavelet spectrum',
      caption:
        'The variation at each time scale alone. It is level for Poisson arrivals, and rises under long-range dependence.',
      x: along('time scale'),
      y: { label: 'log₂ energy' },
      layers: layersOf(comparison, scales, (each) => each.scales?.waveletEnergy),
    },
    {
      title: 'Autocorrelation',
      x: along('lag'),
      y: { label: 'correlation' },
      layers: layersOf(comparison, lags, (each) => each.bins?.autocorrelation),
    },
  ]);
  return (
    charts &&
    section(
      'Time scales',
      'All traces are measured alike, so traces of one length share the bias of a short sample.',
      charts,
    )
  );
}

function zoomSection(result: PicturedComparison): Content {
  const svg = zoomFigure(result);
  const sentences = [
    result.zoom.widths.length > 1 &&
      'Each row magnifies ten times the dark stretch of the row above, which has a typical load.',
    'As the bins widen, self-similar traffic stays bursty, where Poisson traffic would go flat.',
    result.poissonViews && "Poisson's column has the real trace's rate and sizes.",
  ];
  return svg && section('The traffic at each time scale', sentences.filter(Boolean).join(' '), grid(panels(svg)));
}

export function compareReport(result: PicturedComparison, extras: CompareExtras = {}): string {
  const { comparison } = result;
  const { real, others } = comparison;
  const traces = [real, ...others];
  const warnings = new Set([...(extras.warnings ?? []), ...comparison.warnings, ...omissions(comparison)]);
  return renderPage({
    title: extras.title ?? real.name,
    subtitle: `Compared with ${others.map(({ name }) => name).join(', ')}`,
    verdict: others
      .map((other) => verdictOn(comparison, other))
      .map(({ text, caution }) => ({ text: withFlags(text), caution })),
    warnings: [...warnings].map(withFlags),
    body: [
      zoomSection(result),
      extras.facts && section('The twin', 'What the fit found.', facts(extras.facts)),
      linkSection(comparison),
      section(
        'Scorecard',
        legend(comparison),
        groupedTable(['', ...traces.map(({ name }) => name)], scorecard(comparison)),
      ),
      flowSection(comparison),
      distributionSection(comparison),
      scaleSection(comparison),
      section(
        'What was compared',
        'How each trace was read, and how much of it was used.',
        table([
          ['Trace', 'Read as', 'Used'],
          ...traces.map((trace) => [trace.name, withFlags(trace.read), describeUse(trace, comparison.words)]),
        ]),
      ),
    ],
  });
}
