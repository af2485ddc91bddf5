// Stage 2 for packets. It writes their departures in seconds, and then their payloads.
import { OVERRUN_BYTES } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import type { MergeInput } from '../producer.js';
import type { LinkSummary } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';
import { linkSummary, serveInSteps, STEP_EVENTS } from './multiplex.js';
import { TIME_BYTES } from './packet-fixup.js';
import { WindowHeaps } from './window-heaps.js';

export function multiplexPackets(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { resetLink, expectPackets, multiplexPackets } = kernel.call;
  const { eventBytes, shift, works, tableMask, payloadBytes, parameters } = context;
  const heaps = new WindowHeaps(context, input);
  const departures = kernel.allocate(STEP_EVENTS * TIME_BYTES);
  const payloads = kernel.allocate(heaps.maxEvents * payloadBytes + OVERRUN_BYTES);
  out.reserve(heaps.maxEvents * (TIME_BYTES + payloadBytes));

  resetLink();
  expectPackets(payloadBytes, input.span.from, shift, works, tableMask, parameters.ticksPerSecond);
  let done = 0;
  serveInSteps(heaps, (count, origin) => {
    multiplexPackets(eventBytes, count, origin, departures, payloads + done * payloadBytes);
    out.append(kernel.bytes(departures, count * TIME_BYTES));
    done += count;
  });
  out.append(kernel.bytes(payloads, done * payloadBytes));
  return linkSummary(input.span);
}
