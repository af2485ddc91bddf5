// Makes one finite trace meet its load. Every source keeps its random numbers, and all OFF periods are stretched by one
// factor, so the bursts only slide along the time axis and the load falls steadily as the factor grows.
import { invalidOption, SelfsimError } from '../../base/errors.js';
import { note } from '../../base/notes.js';
import { figure } from '../../base/text.js';
import type { Plan, PlanContext } from '../model.js';

const TOLERANCE = 0.001;
/** Beyond this factor, either way, the load would be met by a trace that is no longer the model's. */
const FURTHEST_STRETCH = 8;
const NOTABLE_STRETCH = 1.5;
const MAX_TRIALS = 60;

interface Trial {
  stretch: number;
  load: number;
}

/** The words of a model's messages. */
interface Advice {
  /** Why the load cannot be met: it moves in steps that are too large, or it stays too high at any stretch. */
  tooFew: string;
  giant?: string;
  /** What is stretched. */
  stretched: string;
}

function failure(
  requested: number,
  nearest: Trial,
  bracketed: boolean,
  { tooFew, giant = tooFew }: Advice,
): SelfsimError {
  const reached = `\`calibrate\` cannot bring this trace's load to ${figure(requested)}: the nearest is ${figure(nearest.load)}`;
  return new SelfsimError(
    'CALIBRATION_FAILED',
    `${reached}, because ${!bracketed && nearest.load > requested ? giant : tooFew}`,
  );
}

/** Returns the plan whose window has the load that it requests. `planWith` makes the plan for a stretch. */
export async function calibrateLoad<Parameters>(
  { window, measureLoad }: PlanContext,
  planWith: (stretch: number) => Plan<Parameters>,
  advice: Advice,
): Promise<Plan<Parameters>> {
  if (window.to === Infinity) throw invalidOption('`calibrate` needs a trace that ends: give its length');
  const requested = Number(planWith(1).load?.requested);
  const miss = ({ load }: Trial): number => Math.abs(load / requested - 1);
  let tooHigh: Trial | undefined;
  let tooLow: Trial | undefined;
  let nearest: Trial | undefined;
  let stretch = 1;
  for (let trials = 1; ; trials++) {
    const plan = planWith(stretch);
    const trial = { stretch, load: await measureLoad(plan) };
    if (miss(trial) < TOLERANCE) {
      const notable = Math.max(stretch, 1 / stretch) > NOTABLE_STRETCH;
      const says = `\`calibrate\` had to make ${advice.stretched} ${figure(stretch, 3)} times as long, so this trace is not a typical one.`;
      const far = note('calibrated-far', says, { remedy: 'Consider a longer trace or another `seed`' });
      return { ...plan, details: { calibration: { stretch, trials } }, notes: notable ? [far] : [] };
    }
    if (!nearest || miss(trial) <= miss(nearest)) nearest = trial;
    if (trial.load > requested) tooHigh = trial;
    else tooLow = trial;

    let next: number;
    if (tooHigh && tooLow) {
      // Interpolation is quick where the load is smooth; every other step halves the range in case it is not.
      const share = trials % 2 === 0 ? (tooHigh.load - requested) / (tooHigh.load - tooLow.load) : 0.5;
      next = tooHigh.stretch + share * (tooLow.stretch - tooHigh.stretch);
    } else {
      // The load is about inverse to the stretch. Steps grow, since the part that giant bursts carry does not move.
      next = stretch;
      for (let step = 0; step < 2 ** (trials - 1) && step < 1000; step++) next *= trial.load / requested;
      next = Math.min(Math.max(next, 1 / FURTHEST_STRETCH), FURTHEST_STRETCH);
    }
    if (next === stretch || trials === MAX_TRIALS)
      throw failure(requested, nearest, Boolean(tooHigh && tooLow), advice);
    stretch = next;
  }
}
