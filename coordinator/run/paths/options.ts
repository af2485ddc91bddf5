import * as v from 'valibot';
import { integer } from '../../../src/base/options/fields.js';
import type { GenerateOptions } from '../options.js';

export const pathsSchema = v.strictObject({
  paths: v.optional(
    integer('this many independent paths of a series, as the rows of one npy matrix', { min: 1, max: 1e9 }),
  ),
});

export type PathsOptions = GenerateOptions & { paths: number | string };
