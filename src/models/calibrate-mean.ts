// Makes one finite series meet its mean. The series keeps its random numbers, and one constant, the shift, is added to
// all of its standard normal scores before they are mapped to the marginal. No value falls when the shift rises, so a
// search can find the shift. The values keep their order, and stay among those that the marginal can take.
import { invalidOption, SelfsimError } from '../base/errors.js';
import { note } from '../base/notes.js';
import { figure } from '../base/text.js';
import type { Plan, PlanContext } from './model.js';

const TOLERANCE = 0.001;
/** A mean below this fraction of the series' spread counts as 0, and the tolerance is then relative to the spread. */
const ZERO_MEAN = 1e-6;
const ROUNDING = 1e-12;
/** In standard deviations. Only a mean that rests on values too rare to occur needs more. */
const MAX_SHIFT = 8;
const NOTABLE_SHIFT = 1;
const MAX_TRIALS = 60;

export interface MeanCalibration {
  requested: number;
  achieved: number;
  /** What was added to the series' standard normal scores. */
  shift: number;
  trials: number;
}

interface Trial {
  shift: number;
  /** The trial's mean minus the requested one. */
  miss: number;
}

/** The shift at which the line through two trials has no miss. */
function secant(first: Trial, second: Trial): number {
  return first.shift - (first.miss * (second.shift - first.shift)) / (second.miss - first.miss);
}

/** Tries shifts until one misses by at most `tolerance`, or none is left to try. Returns all the trials. */
async function search(missAt: (shift: number) => Promise<number>, slope: number, tolerance: number): Promise<Trial[]> {
  const trials: Trial[] = [];
  let [low, high] = [-MAX_SHIFT, MAX_SHIFT];
  for (let shift = 0; trials.length < MAX_TRIALS && shift > low && shift < high;) {
    const [previous, trial] = [trials.at(-1), { shift, miss: await missAt(shift) }];
    trials.push(trial);
    if (Math.abs(trial.miss) <= tolerance) break;
    if (trial.miss < 0) low = shift;
    else high = shift;
    const guess = previous ? secant(trial, previous) : -trial.miss / slope;
    // The secant is quick where the mean is smooth. Where it has steps, the range is halved instead.
    const isConverging = trials.length < 3 || Math.abs(trial.miss) < Math.abs(trials[trials.length - 3].miss) / 2;
    shift = isConverging && guess > low && guess < high ? guess : (low + high) / 2;
  }
  return trials;
}

/**
 * Returns the plan whose window has the mean `mean`. `slope` is roughly how much the mean rises with a shift of 1: the
 * standard deviation of a Gaussian series, or `slopeOf` a marginal. `planAt` makes the plan for a shift.
 */
export async function calibrateMean<Planned extends Plan>(
  context: PlanContext,
  { mean, slope }: { mean: number; slope: number },
  planAt: (shift: number, isTrial: boolean) => Planned,
): Promise<Planned> {
  if (context.window.to === Infinity) throw invalidOption('`calibrate` needs a trace that ends: give its length');
  const allowed = TOLERANCE * (Math.abs(mean) < ZERO_MEAN * slope ? slope : Math.abs(mean));
  // 0.1% of a large mean may be more than the whole spread, so the search aims closer where it can.
  const aim = Math.max(Math.min(allowed, TOLERANCE * slope), ROUNDING * Math.abs(mean));
  const trials = await search(async (shift) => (await context.measureMean(planAt(shift, true))) - mean, slope, aim);
  const { shift, miss } = trials.reduce((best, trial) => (Math.abs(trial.miss) < Math.abs(best.miss) ? trial : best));
  if (!(Math.abs(miss) <= allowed)) {
    throw new SelfsimError(
      'CALIBRATION_FAILED',
      `\`calibrate\` cannot bring this trace's mean to ${figure(mean)}: the nearest is ${figure(mean + miss)}, because the trace is too short for the values that it can take. Make it longer`,
    );
  }
  const plan = planAt(shift, false);
  const calibratedMean: MeanCalibration = { requested: mean, achieved: mean + miss, shift, trials: trials.length };
  const says = `\`calibrate\` had to shift the series by ${figure(shift, 3)} standard deviations, which may have changed the shape of its distribution.`;
  const far = note('calibrated-far', says, { remedy: 'Consider a longer trace or another `seed`' });
  return {
    ...plan,
    details: { ...plan.details, calibratedMean },
    notes: [...(plan.notes ?? []), ...(Math.abs(shift) > NOTABLE_SHIFT ? [far] : [])],
  };
}
