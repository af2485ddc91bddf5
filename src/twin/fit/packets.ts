// The twin of packets: plans the models that are worth trying, tries them on the link, and writes the best.
import { invalidInput, invalidOption } from '../../base/errors.js';
import { type Note, note } from '../../base/notes.js';
import { figure, quote } from '../../base/text.js';
import type { Twin } from '../../models/twin/options.js';
import { linkFigures, type LinkScore, linkScale, unreachedRateNotes } from '../../queue/link-score.js';
import { binIndex } from '../../trace/bins.js';
import type { TraceInfo } from '../../trace/info.js';
import { adjusted } from './adjustments.js';
import { PacketModels, type Recipe } from './methods.js';
import { countsNotes, fewBinsNotes, sizesNotes, stationarityNotes } from './notes.js';
import { isScored, planRecipes } from './recipes.js';
import { MAX_WHOLE_PACKETS, type Recording } from './recording.js';
import { CLEARLY_BETTER, describeWorst, isPoor, poorFitNote, worstError } from './score.js';
import { type Candidate, type Outcome, Search, type TrialRunner } from './search.js';
import type { FitSettings } from './settings.js';
import { assembleTwinFile, describeCounts, type Score, type TwinModel } from './twin-file.js';

/** A long trace is read at the speed of a disk, and its trials should not take much longer. */
const LONG_TRACE_EFFORT = 0.25;
/** In tolerances. Wide bins make a coarse series of counts, joint halving keeps less of the sizes' runs, and `frames` keeps a clock. */
const HANDICAP = { fewBins: 0.05, joint: 0.02, frames: -0.3 };
/** The most models that are adjusted. */
const FINALISTS = 3;
const FEW_BINS = 128;

export interface PacketTrace {
  recording: Recording;
  /** Without sizes, the recording's are those of the mark `weighedBy`, or all alike. */
  hasSizes: boolean;
  weighedBy?: string;
  headings?: TraceInfo['headings'];
  words?: TraceInfo['words'];
}

function makeCandidate(models: PacketModels, recipe: Recipe): Candidate {
  const bins = binIndex(models.sampleDuration, 0, recipe.interval);
  const handicap =
    (bins < FEW_BINS ? HANDICAP.fewBins : 0) +
    (recipe.isJoint ? HANDICAP.joint : 0) +
    (recipe.method === 'frames' ? HANDICAP.frames : 0);
  return { recipe, model: models.model(recipe, 'sample'), bins, handicap };
}

/** The best of the recipes after its adjustment, and its score. */
async function chooseTwin(
  models: PacketModels,
  search: Search,
  recipes: Recipe[],
  finalists: number,
): Promise<Outcome & { score: Score }> {
  const candidates = recipes.map((recipe) => () => makeCandidate(models, recipe));
  const best = await search.choose(candidates, finalists);
  return { ...best, score: await search.score(best) };
}

function isBetter(score: LinkScore, than: LinkScore): boolean {
  return worstError(score).excess < CLEARLY_BETTER * worstError(than).excess;
}

/** The recipes again, with the trace's slow profile as their cycle. None, if they have a cycle to keep already. */
function withSlowProfile(recipes: Recipe[]): Recipe[] {
  return recipes.flatMap((recipe) =>
    recipe.period || recipe.method === 'frames' ? [] : { ...recipe, period: 'trace' },
  );
}

/** What would do better than a poor fit. Resampling is tried, so that the advice rests on its score. */
async function adviceFor(
  { bin, narrow }: Recording,
  settings: FitSettings,
  poor: LinkScore,
  tryResampling: () => Promise<{ score: LinkScore }>,
): Promise<string> {
  if (settings.method !== 'auto') return '`method` auto tries the other methods';
  if (bin) return 'without `bin`, other bins are tried';
  if (narrow) {
    return 'that is by a few twins of a part of the trace, so check it with "selfsim compare"; or size the link on the trace itself';
  }
  const { score } = await tryResampling();
  if (isBetter(score, poor)) {
    return `\`method\` resample, whose file holds the trace, does better: at worst it ${describeWorst(score)}`;
  }
  return 'a longer trace, or a steadier stretch of this one, would do better; or size the link on the trace itself';
}

/** What the user should know of how the trace was taken, and of what the file holds of it. */
function* handlingNotes({ recording, weighedBy }: PacketTrace, settings: FitSettings): Generator<Note> {
  const [{ grid, tick }, { method, verbatim }] = [recording, settings];
  if (grid && !tick) {
    const kept = 'which the twin keeps only if `bin` is a whole number of its steps, or is left out';
    yield note('grid-lost', `the times lie on a grid of ${figure(grid)} s, ${kept}`);
  }
  if (weighedBy && isScored(recording, settings)) {
    const remedy = '`sizeColumn` chooses another';
    yield note('weighed-by-mark', `the arrivals have no sizes, so the link served their "${weighedBy}"`, { remedy });
  }
  if (method === 'resample') {
    const remedy = 'share it only as you would share the trace';
    yield note('holds-trace', "this model file holds the trace's own times, sizes and marks", { remedy });
  } else if (verbatim && !settings.isUnstored) {
    const says = `this model file holds real values of ${verbatim.map((name) => quote(name)).join(', ')}`;
    yield note('holds-marks', says, { remedy: 'share it only as you would share those' });
  }
}

export async function fitPackets(trace: PacketTrace, settings: FitSettings, run: TrialRunner): Promise<TwinModel> {
  const { recording, hasSizes, headings, words } = trace;
  const { name, bin, sample, measuredTimes, narrow, packets } = recording;
  if (settings.method === 'resample' && narrow) {
    const says = `\`method\` resample stores every packet, so it takes up to ${figure(MAX_WHOLE_PACKETS)}, not ${figure(packets)}`;
    throw invalidOption({ says, remedy: 'choose a stretch with `from` and `to`' });
  }
  const models = new PacketModels(recording, settings);
  const { recipes, forWhole } = planRecipes(recording, models, settings);

  function toFile(twin: Twin, score?: Score, scoreNotes: Note[] = []): TwinModel {
    const { method, interval = NaN, frames, marks } = twin;
    const counts = describeCounts(models.counts(interval, 'whole'));
    const notes = [...handlingNotes(trace, settings), ...models.notes];
    notes.push(...stationarityNotes(models.loads(interval), twin, settings));
    if (method === 'counts') notes.push(...countsNotes(counts, twin));
    else if (bin && !frames) notes.push(...fewBinsNotes(counts.summary.n));
    if (method === 'counts' && hasSizes) notes.push(...sizesNotes(counts.summary, twin.sizes, models.bytes(interval)));
    const columns = marks ? { headings, sizeless: !hasSizes || undefined } : !hasSizes && { sizes: undefined };
    return assembleTwinFile({ ...twin, ...columns, words }, counts, {
      packets,
      score,
      notes: [...notes, ...scoreNotes],
    });
  }
  if (!isScored(recording, settings)) return toFile(models.model(forWhole(recipes[0]), 'whole'));

  const arrivals = { time: measuredTimes, size: sample.size };
  const scale = linkScale(arrivals);
  if (!scale) throw invalidInput(`${name}: every size is 0, so there is no load to fit`);
  const real = linkFigures(arrivals, scale);
  const search = new Search({ scale, real, packets: sample.time.length }, run, narrow ? LONG_TRACE_EFFORT : 1);
  let best = await chooseTwin(models, search, recipes, narrow ? 1 : FINALISTS);
  // The sample of a long trace is stretches from along it, which do not follow its profile.
  const shaped = isPoor(best.score) && settings.period === 'auto' && !narrow ? withSlowProfile(recipes) : [];
  if (shaped.length > 0) {
    const other = await chooseTwin(models, search, shaped, FINALISTS);
    if (isBetter(other.score, best.score)) best = other;
  }
  const { candidate, adjustments, score } = best;
  const notes = unreachedRateNotes(real, scale, words);
  if (isPoor(score)) {
    const resampling = recipes.flatMap(({ isJoint, ...own }): Recipe[] =>
      isJoint ? [{ ...own, method: 'resample' }] : [],
    );
    const advice = await adviceFor(recording, settings, score, () => chooseTwin(models, search, resampling, 1));
    notes.push(poorFitNote(score, advice, words));
  }
  const twin = narrow ? models.model(forWhole(candidate.recipe), 'whole') : candidate.model;
  return toFile(adjusted(twin, adjustments), score, notes);
}
