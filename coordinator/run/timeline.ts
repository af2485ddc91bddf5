// Users' lengths and positions as ticks.
import { invalidOption } from '../../src/base/errors.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { alternatives, figure } from '../../src/base/text.js';
import type { TraceShape } from '../../src/models/model.js';
import type { Span } from '../../src/models/producer.js';
import { binIndex, firstTickFrom } from '../../src/trace/bins.js';
import type { Conversion } from '../../src/trace/conversion.js';
import type { Progress, TraceOptions } from './trace-options.js';

/** Ticks are whole doubles. Stopping short of 2^53 leaves room for a queue past the end. */
export const LAST_TICK = 9e15;

const UNITS = { runs: 'slots', series: 'samples', packets: 'seconds', flows: 'seconds' } as const;

export interface Timeline {
  /** `to` is Infinity for an endless trace. */
  window: Span;
  /** A series: the window as it was asked for, if that begins or ends inside a sample. Packets can fill it exactly. */
  exact?: Span;
  slice?: number;
  unit: Progress['unit'];
  ticksPerUnit: number;
  ticksPerSecond?: number;
}

export function endless(unit: Timeline['unit'], container: string): Error {
  const lengths = unit === 'seconds' ? '`duration`' : `\`${unit}\` or \`duration\``;
  return invalidOption(`an endless trace cannot go into ${container}: give its length as ${lengths}`);
}

function noWholeSample(ticksPerSecond = NaN): Error {
  return invalidOption(
    `\`duration\` must be at least one sample, ${figure(1 / ticksPerSecond)} s: for less, give \`kind\` packets or a narrower \`bin\``,
  );
}

/** A position that is a whole tick but for the rounding of decimal times becomes that tick. */
function snapped(ticks: number): number {
  return binIndex(ticks, 0, 1) === firstTickFrom(ticks) ? Math.round(ticks) : ticks;
}

export function timelineOf(shape: TraceShape, options: TraceOptions): Timeline {
  const { kind } = shape;
  const unit = UNITS[kind];
  const ticksPerSecond = kind === 'series' && options.interval ? 1 / options.interval : shape.ticksPerSecond;

  function ticksOf(name: string, { amount, isTime }: Extent): number {
    if (!isTime && unit !== 'seconds') {
      if (!Number.isInteger(amount)) throw invalidOption(`\`${name}\` must be whole ${unit} or a time, not ${amount}`);
      return amount;
    }
    if (!ticksPerSecond) {
      throw invalidOption(
        `\`${name}\` is a time, and this series has none: count in \`samples\`, or give \`interval\``,
      );
    }
    // A packet or cell belongs to the trace if it begins in time, but a count only if all of its interval does.
    const ticks = amount * ticksPerSecond;
    return kind === 'series' && name === 'duration' ? binIndex(ticks, 0, 1) : firstTickFrom(ticks);
  }

  const given = (['slots', 'samples', 'duration'] as const).filter((name) => options[name] !== undefined);
  const [name, another] = given;
  if (another) throw invalidOption(`give the length once, not as both \`${name}\` and \`${another}\``);
  if (name && name !== 'duration' && name !== unit && !(name === 'slots' && shape.cell)) {
    const fitting = unit === 'seconds' ? ['`duration`'] : [`\`${unit}\``, '`duration`'];
    throw invalidOption(`\`${name}\` does not measure a trace of ${kind}: use ${alternatives(fitting)}`);
  }
  const from = options.start ? ticksOf('start', options.start) : 0;
  const { start, slots, samples, duration } = options;
  const length = slots ?? samples ?? (duration ? ticksOf('duration', { amount: duration, isTime: true }) : Infinity);

  const ticksPerUnit = unit === 'seconds' ? Number(ticksPerSecond) : 1;
  if (from + (name ? length : 1) > LAST_TICK) {
    const culprits = [options.start && '`start`', name && `\`${name}\``].filter(Boolean).join(' plus ');
    throw invalidOption(`${culprits} must be at most ${figure(LAST_TICK / ticksPerUnit)} ${unit} for this model`);
  }
  const slice = options.slice && Math.max(1, ticksOf('slice', options.slice));
  const timeline = { window: { from, to: from + length }, slice, unit, ticksPerUnit, ticksPerSecond };
  if (kind !== 'series' || !ticksPerSecond) return timeline;
  const begin = start?.isTime ? snapped(start.amount * ticksPerSecond) : from;
  const exact = { from: begin, to: snapped(begin + (duration ? duration * ticksPerSecond : length)) };
  return exact.from === from && exact.to === from + length ? timeline : { ...timeline, exact };
}

/** The timeline of a trace that is converted in this way. Only the packets of a series can fill a part of a sample. */
export function convertedTimeline(timeline: Timeline, { arrivals }: Conversion): Timeline {
  const { exact, window, ticksPerSecond } = timeline;
  if (exact && arrivals) return { ...timeline, window: exact, exact: undefined };
  if (window.to === window.from) throw noWholeSample(ticksPerSecond);
  return timeline;
}
