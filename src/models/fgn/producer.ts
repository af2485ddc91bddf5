import { withFftKernel } from '../../base/numeric/fft.js';
import { createTransfer } from '../marginal/transfer.js';
import type { Producer } from '../producer.js';
import { type Circulant, eigenvaluesOf, synthesize } from './circulant.js';
import { accumulate, type PostProcessing } from './post-processing.js';
import { createProducer as createStreamProducer, type StreamParameters } from './stream-producer.js';

export type WholeParameters = Circulant & PostProcessing;

/** One worker makes the whole series; all of them then encode its slices. */
function createWholeProducer(parameters: WholeParameters, key: Uint32Array): Producer {
  const { length, mean, sd, mapping, cumulative } = parameters;
  return {
    prepare: (out) =>
      withFftKernel((kernel) => {
        const values = synthesize(eigenvaluesOf(parameters, kernel), key, sd).subarray(0, length);
        for (let index = 0; index < length; index++) values[index] += mean;
        if (mapping) createTransfer(mapping)(values, 0);
        if (cumulative) accumulate(values, 0);
        out.append(values);
      }),

    fixup({ wanted: { from, to }, prepared }) {
      const value = new Float64Array(prepared.buffer, prepared.byteOffset + 8 * from, to - from);
      return { block: { kind: 'series', start: from, value } };
    },
  };
}

export function createProducer(parameters: StreamParameters | WholeParameters, key: Uint32Array): Producer {
  return 'bank' in parameters ? createStreamProducer(parameters, key) : createWholeProducer(parameters, key);
}
