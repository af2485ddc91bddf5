import type { Format } from './format.js';

/** Every format that can be written. A writer's code is loaded when it is opened. */
export const FORMATS = {} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
