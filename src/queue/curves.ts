// The curves of a report: loss against the buffer, and the least rate against the buffer or the delay.
import { sumSizes } from './kernel.js';
import { Bracket } from './least-value.js';
import { LANES, type Probe, type ProbeResult, Probes } from './probes.js';
import { type Server, type Totals, meanRate } from './queues.js';
import { testLinks } from './search.js';
import type { Arrivals } from './servers.js';
import type { Limits, Target } from './targets.js';
import type { Workload } from './workload.js';

/** Each buffer is twice the one before, and the first just holds the largest packet seen at the start. */
const BUFFERS = 2 * LANES;
/** A report has charts for this many of the servers' speeds. */
export const MAX_CHARTED_SPEEDS = 6;

/** `x` is the buffer in bytes and `y` the share of bytes lost. With constant service, both count packets. */
export type LossCurve = { x: number; y: number }[];

/** Constant service is a link on which every packet has the same size. Any would do. */
const NOMINAL_SIZE = 1024;

/** `size` is that of the largest packet, or with constant service that of every packet. */
function curveProbes(speeds: readonly Server[], size: number): Probe[] {
  return speeds.flatMap(({ link, serviceTime = NaN }) => {
    const first = link === undefined ? size : 2 ** Math.ceil(Math.log2(Math.max(1, size)));
    const buffers = Array.from({ length: BUFFERS }, (_, step) => first * 2 ** step);
    return buffers.map((buffer) => ({ link: link ?? (8 * size) / serviceTime, buffer }));
  });
}

function lossCurves(
  speeds: readonly Server[],
  size: number,
  results: readonly ProbeResult[],
  bytes: number,
): LossCurve[] {
  const unit = speeds[0].link === undefined ? size : 1;
  const points = curveProbes(speeds, size).map(({ buffer }, index) => ({
    x: buffer / unit,
    y: results[index].lostBytes / bytes,
  }));
  return speeds.map((_, curve) => points.slice(curve * BUFFERS, (curve + 1) * BUFFERS));
}

/** One curve for each of `speeds`, from packets that pass once. */
export class LossCurves {
  private readonly bySize: boolean;
  private size = NOMINAL_SIZE;
  private probes?: Probes;

  constructor(private readonly speeds: readonly Server[]) {
    this.bySize = speeds[0].link !== undefined;
  }

  add({ time, size }: Arrivals): void {
    if (this.bySize && !this.probes) this.size = sumSizes(size).largest;
    this.probes ??= new Probes(curveProbes(this.speeds, this.size));
    this.probes.add({ time, size: this.bySize ? size : new Uint32Array(time.length).fill(NOMINAL_SIZE) });
  }

  curves({ packets, bytes }: Totals): LossCurve[] {
    if (!this.probes) return [];
    return lossCurves(this.speeds, this.size, this.probes.results(), this.bySize ? bytes : packets * NOMINAL_SIZE);
  }
}

/** The same for a workload whose packets all have one size. */
export function lossCurvesOfFlow(flow: Workload, speeds: readonly Server[]): LossCurve[] {
  const { largest, bytes } = flow.totals;
  return lossCurves(speeds, largest, flow.probe(curveProbes(speeds, largest)), bytes);
}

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
