import type { Model } from './model.js';

/** Every model, under the name that users give as its `type`. */
export const MODELS = {} satisfies Record<string, Model>;
