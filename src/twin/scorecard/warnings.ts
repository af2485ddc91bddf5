// What a reader of a comparison should know before trusting its figures.
import { counted, figure } from '../../base/text.js';
import { describePart } from './part.js';
import type { Comparison, OtherTrace } from './result.js';

/** Under long-range dependence a longer trace has larger bursts, so lengths further apart than this do not compare well. */
const MAX_LENGTH_RATIO = 2;
/** Mean rates further apart than this more likely come from a wrong unit than from the traffic. */
const MAX_RATE_RATIO = 100;
/** With fewer packets than this many times the largest buffer, that buffer alone holds a noticeable part of the trace. */
const MIN_BUFFERS_OF_TRAFFIC = 2;

function isFarFromOne(ratio: number, limit: number): boolean {
  return ratio > limit || ratio < 1 / limit;
}

function warningsOf({ real }: Comparison, { name, used, figures }: OtherTrace): string[] {
  const warnings = [];
  const length =
    real.used.seconds && used.seconds !== undefined ? used.seconds / real.used.seconds : used.rows / real.used.rows;
  if (isFarFromOne(length, MAX_LENGTH_RATIO)) {
    const advice = used.whole ? '`duration` compares equal lengths' : 'raise `limit`, or give a `duration`';
    warnings.push(
      `${name}: ${figure(length, 2)} times as long as the real trace, and longer traffic has larger bursts; ${advice}`,
    );
  }
  const rate = (['packetRate', 'bitRate'] as const)
    .map((key) => Number(figures[key] ?? NaN) / Number(real.figures[key] ?? NaN))
    .find((ratio) => isFarFromOne(ratio, MAX_RATE_RATIO));
  if (rate !== undefined)
    warnings.push(`${name}: its mean rate is ${figure(rate, 2)} times the real one; check the units of both`);
  return warnings;
}

/** `binsOnLink` is Infinity unless only the first bins of a series went on the link. */
export function comparisonWarnings(comparison: Comparison, binsOnLink: number): string[] {
  const { real, others, link } = comparison;
  const warnings = others.flatMap((other) => warningsOf(comparison, other));
  if (!real.used.whole) {
    warnings.unshift(
      `${real.name}: compared ${describePart(real.used)}, and as long a part of the others; \`limit\` and \`duration\` set how much`,
    );
  }
  if (binsOnLink < Infinity)
    warnings.push(`only the first ${counted(binsOnLink, 'bin')} went on the link; \`limit\` sets how many packets do`);
  const largest = Math.max(...(link?.buffers ?? []));
  if (real.used.kind === 'packets' && real.used.rows < MIN_BUFFERS_OF_TRAFFIC * largest) {
    warnings.push(
      `${real.name}: ${counted(real.used.rows, 'packet')} hardly fill a buffer of ${figure(largest)}, so the rate for that buffer says little`,
    );
  }
  return warnings;
}
