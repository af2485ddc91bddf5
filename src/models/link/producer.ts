// Nikolaidis's time-slice algorithm, for every model whose sources share one link.
import type { Producer } from '../producer.js';
import { generateLists } from './generate.js';
import type { InitialLinkState, LinkSummary } from './hand-over.js';
import { beginTask } from './kernel.js';
import { fixUpPackets, fixUpRuns } from './fixup.js';
import { multiplexPackets, multiplexRuns } from './multiplex.js';
import type { LinkParameters } from './population.js';

export function createProducer(parameters: LinkParameters, key: Uint32Array): Producer<LinkSummary, InitialLinkState> {
  const multiplex = parameters.kind === 'runs' ? multiplexRuns : multiplexPackets;
  return {
    generate: (input, out, nextState) => generateLists(beginTask(parameters, key), input, out, nextState),
    merge: (input, out) => multiplex(beginTask(parameters, key), input, out),
    fixup: parameters.kind === 'runs' ? fixUpRuns : (input) => fixUpPackets(beginTask(parameters, key), input),
  };
}
