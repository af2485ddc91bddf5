// The twin of packets: tries models of them on the link, and writes the best.
import { Series } from '../../analysis/hurst/series.js';
import { withoutCycle } from '../../analysis/profile.js';
import {
  linkFigures,
  type LinkFigures,
  type LinkScore,
  linkScale,
  unreachedRateNotes,
} from '../../queue/link-score.js';
import { invalidInput, invalidOption } from '../../base/errors.js';
import { binIndex } from '../../trace/bins.js';
import type { TraceInfo } from '../../trace/info.js';
import { figure, quote } from '../../base/text.js';
import { adjusted } from './adjustments.js';
import { decimals } from './digits.js';
import { checkVaries, describeCounts, extended, type TwinModel } from './fit.js';
import type { FitSettings } from './options.js';
import { PacketModels, type Recipe } from './packet-models.js';
import { guessedCycleWarning } from './period.js';
import { planRecipes } from './recipes.js';
import { MAX_WHOLE_PACKETS, type Recording } from './recording.js';
import { type Candidate, type Outcome, Search, type TrialRunner } from './search.js';
import { describeWorst, isPoor, poorFitWarning, worstError } from './verdict.js';
import { countsWarnings, driftWarnings, fewBinsWarning, stationarityWarnings } from './warnings.js';

/** A long trace is read at the speed of a disk, and its trials should not take much longer. */
const LONG_TRACE_EFFORT = 0.25;
/** In tolerances. Wide bins make a coarse series of counts, joint halving keeps less of the sizes' runs, and `frames` keeps a clock. */
const HANDICAP = { fewBins: 0.05, joint: 0.02, frames: -0.3 };
/** The most models that are adjusted. */
const FINALISTS = 3;
const FEW_BINS = 128;

export interface PacketTrace {
  name: string;
  recording: Recording;
  /** The user's, in seconds. */
  bin?: number;
  /** Without sizes, the recording's are those of the mark `weighedBy`, or all alike. */
  hasSizes: boolean;
  weighedBy?: string;
  headings?: TraceInfo['headings'];
  /** The reading's notes. They may quote the trace, so no model holds them. */
  warnings: string[];
}

type Tried = Candidate & { recipe: Recipe };

function candidateOf(models: PacketModels, recipe: Recipe): Tried {
  const bins = binIndex(models.sampleDuration, 0, recipe.interval);
  const handicap =
    (bins < FEW_BINS ? HANDICAP.fewBins : 0) +
    (recipe.isJoint ? HANDICAP.joint : 0) +
    (recipe.method === 'frames' ? HANDICAP.frames : 0);
  return { recipe, model: models.model(recipe, 'sample'), bins, handicap };
}

function storedScore(score: LinkScore & { twins: number }, packets: number): NonNullable<TwinModel['fitted']['score']> {
  const stored = ({ rate, delay }: LinkFigures): LinkFigures => ({
    rate: rate.map((error) => decimals(error, 3)),
    delay: delay.map((error) => decimals(error, 3)),
  });
  return { ...stored(score), low: stored(score.low), high: stored(score.high), twins: score.twins, packets };
}

/** What would do better than a poor fit. Resampling is tried, so that the advice rests on its score. */
async function adviceFor(
  trace: PacketTrace,
  settings: FitSettings,
  poor: LinkScore,
  tryResampling: () => Promise<LinkScore>,
): Promise<string> {
  if (settings.method !== 'auto') return '`method` auto tries the other methods';
  if (trace.bin) return 'without `bin`, other bins are tried';
  if (trace.recording.narrow) {
    return 'that is by a few twins of a part of the trace, so check it with "selfsim compare"; or size the link on the trace itself';
  }
  const score = await tryResampling();
  if (worstError(score).excess < 0.8 * worstError(poor).excess) {
    return `\`method\` resample, whose file holds the trace, does better: at worst it ${describeWorst(score)}`;
  }
  return 'a longer trace, or a steadier stretch of this one, would do better; or size the link on the trace itself';
}

function* notesOn({ recording, weighedBy }: PacketTrace, { method, verbatim }: FitSettings): Generator<string> {
  const { grid, tick } = recording;
  if (grid && !tick) {
    yield `the times lie on a grid of ${figure(grid)} s, which the twin keeps only if \`bin\` is a whole number of its steps, or is left out`;
  }
  if (weighedBy)
    yield `the arrivals have no sizes, so the link served their "${weighedBy}": \`sizeColumn\` chooses another`;
  if (method === 'resample') {
    yield "this model file holds the trace's own times, sizes and marks: share it only as you would share the trace";
  } else if (verbatim) {
    yield `this model file holds real values of ${verbatim.map((name) => quote(name)).join(', ')}: share it only as you would share those`;
  }
}

/** The whole file: the fields of version 1, the winner's tables, and the warnings. */
function modelOf(
  trace: PacketTrace,
  settings: FitSettings,
  models: PacketModels,
  recipe: Recipe,
  tables: Candidate['model'],
): TwinModel {
  const { name, recording, hasSizes, headings } = trace;
  const { interval, method } = recipe;
  const measured = { ...models.measured(interval, 'whole'), name, packets: recording.packets };
  if (method === 'counts') checkVaries(measured);
  const { model, evidence } = describeCounts(measured, { ...settings, lags: tables.lags });
  const { load, classes, frames, fragments, marks } = tables;
  const period = load?.cycle?.period;
  const loads = models.bytes(interval, 'whole');
  const rest = new Series(period && !frames ? withoutCycle(loads, period) : loads);
  const doubts = [
    ...(period && settings.period === 'auto'
      ? guessedCycleWarning(period, interval / (frames?.rate ?? 1), frames && 'frames')
      : []),
    ...(rest.variance === 0 ? [] : (settings.period === 'none' ? stationarityWarnings : driftWarnings)(rest, interval)),
    ...(method === 'counts' ? countsWarnings(evidence) : trace.bin && !frames ? fewBinsWarning(loads.length) : []),
  ];
  model.fitted.warnings.push(...notesOn(trace, settings), ...models.warnings, ...doubts);
  const sizes = hasSizes || marks ? tables.sizes : undefined;
  const columns = marks && { marks, headings, sizeless: hasSizes ? undefined : true };
  return extended(model, { sizes, method, load, classes, frames, fragments, ...columns });
}

export async function fitPackets(trace: PacketTrace, settings: FitSettings, run: TrialRunner): Promise<TwinModel> {
  const { name, recording, hasSizes } = trace;
  const { sample, measuredTimes, narrow } = recording;
  if (settings.method === 'resample' && narrow) {
    throw invalidOption(
      `\`method\` resample stores every packet, so it takes up to ${figure(MAX_WHOLE_PACKETS)}, not ${figure(recording.packets)}: choose a stretch with \`from\` and \`to\``,
    );
  }
  const arrivals = { time: measuredTimes, size: sample.size };
  const scale = linkScale(arrivals);
  if (!scale) throw invalidInput(`${name}: every size is 0, so there is no load to fit`);
  const link = { scale, real: linkFigures(arrivals, scale), packets: sample.time.length };
  const search = new Search(link, run, narrow ? LONG_TRACE_EFFORT : 1);
  const models = new PacketModels(recording, settings, hasSizes);
  const plan = planRecipes(name, recording, models, settings, trace.bin);
  async function bestOf(recipes: Recipe[], finalists: number): Promise<Outcome<Tried>> {
    const ranked = await search.rank(recipes.map((recipe) => () => candidateOf(models, recipe)));
    // Models in bins of one width respond alike to adjustments, so only the best of them goes on.
    const kinds = ranked.map(({ recipe }) => (recipe.method === 'frames' ? 0 : recipe.interval));
    return search.refine(ranked.filter((_, index) => kinds.indexOf(kinds[index]) === index).slice(0, finalists));
  }
  const best = await bestOf(plan.recipes, narrow ? 1 : FINALISTS);
  const score = await search.score(best);

  let { recipe, model: tables } = best.candidate;
  if (narrow) {
    const interval = plan.interval ?? recipe.interval;
    recipe = { ...recipe, interval, period: plan.period && plan.period >= 2 * interval ? plan.period : undefined };
    tables = models.model(recipe, 'whole');
  }
  const model = modelOf(trace, settings, models, recipe, adjusted(tables, best.adjustments));
  const { warnings, ...facts } = model.fitted;
  warnings.push(...unreachedRateNotes(link.real, scale));
  if (isPoor(score)) {
    const resampling = plan.recipes.flatMap(({ isJoint, ...own }): Recipe[] =>
      isJoint ? [{ ...own, method: 'resample' }] : [],
    );
    const advice = await adviceFor(trace, settings, score, async () => search.score(await bestOf(resampling, 1)));
    warnings.push(poorFitWarning(score, advice));
  }
  return { ...model, fitted: { ...facts, score: storedScore(score, link.packets), warnings } };
}
