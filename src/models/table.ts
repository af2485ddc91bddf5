import { mginf } from './mginf/model.js';
import type { Model } from './model.js';

/** Every model, under the name that users give as its `type`. */
export const MODELS = { mginf } satisfies Record<string, Model>;
