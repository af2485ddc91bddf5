// The least rate against the buffer, or against the delay if there is no loss target, for a report.
import { Bracket } from './least-value.js';
import { LANES } from './probes.js';
import { meanRate } from './queues.js';
import { testLinks } from './search.js';
import type { Limits, Target } from './targets.js';
import type { Workload } from './workload.js';

const MAX_CURVES = 4;
/** A curve reaches at least this factor to either side of the answers. */
const REACH = 16;
/** Rates are sought up to this many times the largest answer, and found within this share, which a chart cannot show. */
const RATE_REACH = 40;
const TOLERANCE = 0.02;

export interface CurvePlan {
  limits: Limits;
  /** What varies along the curve, and its values. */
  axis: 'buffer' | 'delay';
  values: number[];
  /** The buffer of a curve along which the delay varies. */
  buffer: number;
  maxRate: number;
}

/** A target with both the link and the buffer that meet it. */
type Answer = Limits & { link: number; buffer: number };

/** Whether the answer to `target` lies on the curve. */
export function isOnCurve({ axis, limits, buffer }: CurvePlan, target: Limits & { buffer?: number }): boolean {
  if (target.loss !== limits.loss || target.percentile !== limits.percentile) return false;
  return axis === 'buffer' ? target.delay === limits.delay : target.buffer === buffer;
}

/** One curve for each of the first few distinct targets. `largest` is the trace's largest packet. */
export function planCurves(answers: readonly Answer[], largest: number): CurvePlan[] {
  const plans: CurvePlan[] = [];
  for (const { link, buffer, ...limits } of answers) {
    if (plans.length === MAX_CURVES || plans.some((plan) => isOnCurve(plan, { ...limits, buffer }))) continue;
    const axis = limits.loss !== undefined && buffer < Infinity ? 'buffer' : 'delay';
    const given = answers.map((answer) => answer[axis] ?? NaN).filter(Number.isFinite);
    const low = Math.max(Math.min(...given) / REACH, axis === 'buffer' ? Math.min(2 * largest, ...given) : 0);
    const ratio = ((Math.max(...given) * REACH) / low) ** (1 / (LANES - 1));
    const values = Array.from({ length: LANES }, (_, step) => low * ratio ** step);
    plans.push({ limits, axis, values, buffer, maxRate: RATE_REACH * Math.max(...answers.map(({ link }) => link)) });
  }
  return plans;
}

export function targetAt({ limits, axis, buffer }: CurvePlan, value: number): Target & { buffer: number } {
  return { ...limits, buffer, [axis]: value };
}

/** The rate at each of the plan's values, or Infinity if it is above `maxRate`. All are bisected together, one to a lane. */
export function rateCurve(workload: Workload, plan: CurvePlan): number[] {
  const targets = plan.values.map((value) => targetAt(plan, value));
  const minRate = Math.min(meanRate(workload.totals) / 2, plan.maxRate / RATE_REACH ** 2);
  const steps = 2 ** Math.ceil(Math.log2(Math.log(plan.maxRate / minRate) / Math.log(1 + 2 * TOLERANCE)));
  const brackets = targets.map(() => new Bracket(minRate, plan.maxRate, steps));
  while (!brackets[0].isDone) {
    const links = brackets.map((bracket, point) => ({ ...targets[point], link: bracket.valueAt(bracket.next()) }));
    testLinks(workload, links).forEach((passes, point) => brackets[point].record(brackets[point].next(), passes));
  }
  return brackets.map((bracket) => (bracket.high < steps ? bracket.valueAt(bracket.high - 0.5) : Infinity));
}
