// Nikolaidis's time-slice algorithm, for every model whose sources share one link.
import type { Producer } from '../models/producer.js';
import { generateLists } from './generate.js';
import type { LinkCarry, LinkReport } from './hand-over.js';
import { beginTask } from './kernel.js';
import { finishPackets } from './packet-fixup.js';
import { multiplexPackets } from './packet-multiplex.js';
import type { LinkParameters } from './population.js';
import { finishRuns } from './run-fixup.js';
import { multiplexRuns } from './run-multiplex.js';

export function createProducer(parameters: LinkParameters, key: Uint32Array): Producer<LinkReport, LinkCarry> {
  const multiplex = parameters.kind === 'runs' ? multiplexRuns : multiplexPackets;
  return {
    generate: (input, out, nextState) => generateLists(beginTask(parameters, key), input, out, nextState),
    simulate: (input, out) => multiplex(beginTask(parameters, key), input, out),
    finish: parameters.kind === 'runs' ? finishRuns : (input) => finishPackets(beginTask(parameters, key), input),
  };
}
