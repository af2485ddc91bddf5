import * as v from 'valibot';
import { type ReadOptions, readOptionsSchema } from '../../formats/read-options.js';
import { signalField } from '../../base/options/call-options.js';

export const inputSchema = v.strictObject({ ...readOptionsSchema.entries, signal: signalField });

export type InputOptions = ReadOptions & { signal?: AbortSignal };
export type InputSettings = v.InferOutput<typeof inputSchema>;
