// Stage 2 for runs. It writes the durations of the link's runs: busy, idle, …, busy, of which the first and the last may be 0.
import type { ByteSink } from '../../base/bytes.js';
import type { MergeInput } from '../producer.js';
import type { LinkSummary } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';
import { linkSummary, serveInSteps, STEP_EVENTS } from './multiplex.js';
import { RUNS_HEAD_BYTES } from './run-fixup.js';
import { WindowHeaps } from './window-heaps.js';

/** A burst adds at most an idle run and a busy one. */
const BYTES_PER_BURST = 8;

/** Returns the tick at which a burst last found the link idle, or 0 if none did. */
function serveWindows({ eventBytes }: KernelContext, heaps: WindowHeaps, out: ByteSink): number {
  const { multiplexBursts, toDurations } = kernel.call;
  const chunk = kernel.allocate((STEP_EVENTS + 2) * BYTES_PER_BURST);
  let idleUntil = 0;
  serveInSteps(heaps, (count, origin) => {
    const end = multiplexBursts(eventBytes, count, origin, chunk);
    idleUntil = origin + toDurations(chunk, end, idleUntil - origin);
    out.append(kernel.bytes(chunk, end - chunk));
  });
  return idleUntil;
}

export function multiplexRuns(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { resetLink, busyUntil } = kernel.call;
  const { span } = input;
  const length = span.to - span.from;
  const heaps = new WindowHeaps(context, input);
  out.reserve(RUNS_HEAD_BYTES + (heaps.maxEvents + 2) * BYTES_PER_BURST).fill(0, 0, RUNS_HEAD_BYTES);
  out.length += RUNS_HEAD_BYTES;
  resetLink();
  let idleUntil = serveWindows(context, heaps, out);
  if (busyUntil() < length) {
    out.append(Uint32Array.of(busyUntil() - idleUntil, length - busyUntil()));
    idleUntil = length;
  }
  const [lastIdle] = new Uint32Array(out.buffer, out.length - 4, 1);
  out.append(Uint32Array.of(length - idleUntil));
  return { ...linkSummary(span), lastIdle: idleUntil > 0 ? { from: idleUntil - lastIdle, to: idleUntil } : undefined };
}
