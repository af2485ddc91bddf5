// A group of sources in the kernel's memory.
import { SOURCE_BYTES, SUBGROUP_BYTES } from '../../../kernels/link/layout.js';
import { Purpose } from '../../base/random/purpose.js';
import type { Span } from '../producer.js';
import { kernel, type KernelContext } from './kernel.js';
import type { Population } from './population.js';

/** The sources of one population that are in the group, from the address of the first up to `last`. */
interface Subgroup {
  index: number;
  population: Population;
  first: number;
  count: number;
  address: number;
  last: number;
}

function subgroupsOf(populations: Population[], { from, to }: Span, states: number): Subgroup[] {
  let next = 0;
  return populations.flatMap((population, index) => {
    const first = Math.max(from, next);
    const count = Math.min(to, (next += population.count)) - first;
    const address = states + (first - from) * SOURCE_BYTES;
    return count > 0 ? { index, population, first, count, address, last: address + count * SOURCE_BYTES } : [];
  });
}

function start({ key, distributions }: KernelContext, { index, population, first, count, address }: Subgroup): void {
  const { on, off } = distributions[index];
  const { onShare, spacing, gaps } = population;
  if (on) kernel.call.startOnOff(address, first, count, key, Purpose.source, on, off, onShare, spacing);
  else if (gaps)
    kernel.call.startDrawnGaps(address, first, count, key, Purpose.source, gaps.family, gaps.shape, gaps.scale);
  else kernel.call.startGaps(address, first, count, key, Purpose.source, off);
}

function describe({ distributions, populationBits }: KernelContext, subgroup: Subgroup): void {
  const { index, population, first, address, last } = subgroup;
  const { on, off } = distributions[index];
  const { family = 0, shape = 0, scale = 0 } = population.gaps ?? {};
  const payload = populationBits > 0 ? first * 2 ** populationBits + index : first;
  kernel.call.addSubgroup(address, last, on, off, population.spacing, payload, family, shape, scale);
}

export interface Group {
  /** The mean number of its events in a tick. */
  rate: number;
  state(): Uint8Array;
}

/** Makes these the sources that the kernel advances. Without a `state`, they are started. */
export function loadGroup(context: KernelContext, sources: Span, window: number, state?: Uint8Array): Group {
  const { parameters, eventBytes, shift, populationBits } = context;
  const bytes = (sources.to - sources.from) * SOURCE_BYTES;
  const states = state ? kernel.put(state) : kernel.allocate(bytes);
  const subgroups = subgroupsOf(parameters.populations, sources, states);
  const payloadStep = parameters.kind === 'runs' ? 0 : 2 ** populationBits;
  kernel.call.beginGroup(kernel.allocate(subgroups.length * SUBGROUP_BYTES), eventBytes, shift, payloadStep, window);
  for (const subgroup of subgroups) {
    if (!state) start(context, subgroup);
    describe(context, subgroup);
  }
  return {
    rate: subgroups.reduce((sum, { count, population }) => sum + count * population.rate, 0),
    state: () => kernel.bytes(states, bytes),
  };
}
