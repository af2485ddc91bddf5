import * as v from 'valibot';
import { outputSchema } from '../../../src/formats/choose.js';
import { extent, text } from '../../../src/base/options/fields.js';

export const splitSchema = v.strictObject({
  split: extent('write numbered files of this length into the folder `output`; the same command resumes it'),
  redis: v.optional(text('with `split`: have "selfsim worker"s make the parts, through this Redis', 'url')),
});

export const folderSchema = v.strictObject({ ...splitSchema.entries, ...outputSchema.entries });

export type FolderOptions = v.InferInput<typeof folderSchema>;
