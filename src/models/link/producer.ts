// Nikolaidis's time-slice algorithm, for every model whose sources share one link.
import type { Producer } from '../producer.js';
import { fixUpPackets, fixUpRuns } from './fixup.js';
import { generateLists } from './generate.js';
import type { InitialLinkState, LinkSummary } from './hand-over.js';
import { runInKernel } from './kernel.js';
import { multiplexPackets, multiplexRuns } from './multiplex.js';
import type { LinkParameters } from './population.js';

export function createProducer(parameters: LinkParameters, key: Uint32Array): Producer<LinkSummary, InitialLinkState> {
  const multiplex = parameters.kind === 'runs' ? multiplexRuns : multiplexPackets;
  return {
    generate: (input, out, nextState) =>
      runInKernel(parameters, key, (context) => generateLists(context, input, out, nextState), out),
    merge: (input, out) => runInKernel(parameters, key, (context) => multiplex(context, input, out), out),
    fixup:
      parameters.kind === 'runs'
        ? fixUpRuns
        : (input) => runInKernel(parameters, key, (context) => fixUpPackets(context, input)),
  };
}
