// A comparison from its inputs to its result: read the traces, choose the bins, and measure each against the real one.
import { published } from '../../src/base/notes.js';
import { quantileOfEach } from '../../src/base/numeric/quantile.js';
import { parseOptions } from '../../src/base/options/parse.js';
import {
  DELAY_BUFFER,
  linkScore,
  SCORE_BUFFERS,
  SCORE_LOSS,
  SCORE_UTILIZATIONS,
  unreachedRateNotes,
} from '../../src/queue/link-score.js';
import { flowScore } from '../../src/twin/flow-score.js';
import { type Binning, defaultWidth, halvingsFor } from '../../src/twin/scorecard/bins.js';
import type { Part } from '../../src/twin/scorecard/part.js';
import { type Comparison, type Figures, type OtherTrace, comparisonWarnings } from '../../src/twin/scorecard/result.js';
import { judge } from '../../src/twin/scorecard/scorecard.js';
import { asPoisson, type View, zoomInto, type ZoomPlan } from '../../src/twin/scorecard/zoom.js';
import { type Compared, deferFailure, type Loaded, loadTraces } from './load.js';
import { measure, type Measurement, type Reference, referenceOf } from './measure.js';
import { measureModel } from './seeds.js';
import { type CompareOptions, compareSchema, type CompareSettings } from './settings.js';

export interface PicturedComparison {
  comparison: Comparison;
  zoom: ZoomPlan;
  /** Of the real trace and then of each other one, where it has bins. A model's are of its first seed. */
  views: (View[] | undefined)[];
  /** The views of Poisson arrivals like the real ones, unless it is a series or a Poisson model is among the others. */
  poissonViews?: () => View[];
}

/** A series cannot be cut finer or counted in another way, so the series among the traces decide what the options leave open. */
function chooseBinning(real: Part, traces: Loaded[], { bin, count }: CompareSettings): Binning {
  const forms = traces.map((trace) => ('part' in trace ? trace.part : trace.recipe.series));
  const series = forms.flatMap((form) => (form && !('time' in form) ? form : []));
  const widest = Math.max(0, ...series.map(({ interval = 0 }) => interval));
  if (real.kind === 'series') return { width: real.interval && widest, count: real.count, halvings: 0 };
  const hasSizes = forms.every((form) => !form || !('time' in form) || form.size);
  const width = bin?.amount ?? (widest || defaultWidth(real));
  const unit = count ?? series.find((each) => each.count)?.count ?? (hasSizes ? 'bytes' : 'packets');
  return { width, count: unit, halvings: halvingsFor(real, width) };
}

function otherTrace({ name, read }: Loaded, measured: Measurement[], real: Figures, firstSeed?: number): OtherTrace {
  const all = measured.map(({ figures }) => figures);
  const figures = quantileOfEach(all, 0.5);
  const flows = real.flows && figures.flows && { flows: flowScore(real.flows, [figures.flows]) };
  const links = all.flatMap(({ link }) => link ?? []);
  const byRows = measured.toSorted((a, b) => a.used.rows - b.used.rows);
  const reasons = new Map(measured.flatMap(({ notCompared }) => notCompared).map((reason) => [reason.what, reason]));
  const score = real.link && figures.link && { ...linkScore(real.link, links), ...flows };
  return {
    name,
    read,
    verdict: judge(score),
    used: byRows[measured.length >> 1].used,
    ...(firstSeed !== undefined && { seeds: { first: firstSeed, count: measured.length } }),
    ...(score && { score }),
    figures,
    ...(firstSeed !== undefined && { low: quantileOfEach(all, 0.05), high: quantileOfEach(all, 0.95) }),
    notCompared: [...reasons.values()].filter(({ what }) => !figures[what]),
  };
}

function describeLink({ service, scale, unit }: NonNullable<Reference['link']>): Comparison['link'] {
  return {
    unit: unit === 1 ? 'packets/s' : 'bit/s',
    loss: SCORE_LOSS,
    buffers: [...SCORE_BUFFERS],
    utilizations: [...SCORE_UTILIZATIONS],
    delayBuffer: DELAY_BUFFER,
    ...(unit !== 1 && { meanSize: (scale.meanSize * unit) / 8 }),
    placed: service.by === 'bin',
  };
}

/** The others are awaited only when the real trace has been read, so they may still be in the making. */
export async function runComparison(
  realGiven: Compared,
  othersGiven: readonly Compared[],
  options: CompareOptions,
): Promise<PicturedComparison> {
  [realGiven, ...othersGiven].forEach(deferFailure);
  const loaded = await loadTraces(realGiven, othersGiven, parseOptions(compareSchema, options));
  const { real, others, notes, settings } = loaded;
  // Files share one seed for the packets that are placed in their bins, so equal series get equal figures.
  const placingSeed = settings.seed - 1;
  const binning = chooseBinning(real.part, [real, ...others], settings);
  const reference = await referenceOf(real.part, binning, settings.limit, placingSeed);
  const { used, figures, views } = await measure(real.part, reference, placingSeed, real.offered);
  const { axes, link, zoom } = reference;
  const comparison: Comparison = {
    version: 1,
    real: { name: real.name, read: real.read, used, figures },
    others: [],
    ...(binning.width !== undefined && { bin: binning.width }),
    ...(binning.count && { count: binning.count }),
    ...(real.words && { words: real.words }),
    ...(link && { link: describeLink(link) }),
    axes: structuredClone(axes),
    warnings: [],
  };
  const pictures = [views];
  for (const other of others) {
    const measured =
      'recipe' in other
        ? await measureModel(other, reference, used, settings)
        : [await measure(other.part, reference, placingSeed)];
    comparison.others.push(otherTrace(other, measured, figures, 'recipe' in other ? settings.seed : undefined));
    pictures.push(measured[0].views);
  }
  notes.push(...comparisonWarnings(comparison, link?.service.by === 'bin' ? link.service.bins : Infinity));
  if (link && figures.link) {
    notes.push(
      ...unreachedRateNotes(figures.link, { ...link.scale, meanRate: link.scale.meanRate * link.unit }, real.words),
    );
  }
  const { part } = real;
  const hasPoisson = others.some(
    (other) => 'recipe' in other && (other.recipe.model as { type: string }).type === 'poisson',
  );
  return {
    comparison: { ...comparison, warnings: published({ notes }).warnings },
    zoom,
    views: pictures,
    poissonViews: part.kind === 'packets' && !hasPoisson ? () => zoomInto(asPoisson(part), zoom) : undefined,
  };
}

/** A list of numbers is one series, and any other list holds several traces. */
function isListOfTraces(others: Compared | readonly Compared[]): others is readonly Compared[] {
  return Array.isArray(others) && typeof others[0] !== 'number';
}

/**
 * Measures how alike traces are: on a link that serves by size, in their distributions, and at each time scale.
 * A model or a model file stands for many of its traces, each as long as the real one.
 *
 * @example
 * const { others } = await compare('capture.pcap', ['twin.json', 'replay.pcap']);
 * console.log(others[0].score?.delay);
 */
export async function compare(
  real: Compared,
  others: Compared | readonly Compared[],
  options: CompareOptions = {},
): Promise<Comparison> {
  return (await runComparison(real, isListOfTraces(others) ? others : [others], options)).comparison;
}
