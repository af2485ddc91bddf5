// Twins of a model on the link, for any thread.
import { type LinkFigures, linkFigures, type LinkScale } from '../../queue/link-score.js';
import type { TwinOptions } from '../../models/twin/options.js';
import { prepareTwin } from '../../models/twin/traffic.js';
import { deriveKey } from '../../base/random/key.js';

export interface Trials {
  model: TwinOptions;
  /** The length of each twin. */
  bins: number;
  seeds: string[];
  /** The real trace's. */
  scale: LinkScale;
}

export function runTrials({ model, bins, seeds, scale }: Trials, throwIfStopped: () => void): LinkFigures[] {
  const twin = prepareTwin(model);
  return seeds.map((seed) => {
    throwIfStopped();
    return linkFigures(twin(deriveKey(seed)).packets(0, bins, model.interval as number), scale);
  });
}
