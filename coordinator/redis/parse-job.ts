// What a worker checks in every job that comes from another machine.
import type * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { checkNesting } from '../../src/base/options/nesting.js';
import { type OptionsSchema, parseOptions } from '../../src/base/options/parse.js';
import { quote } from '../../src/base/text.js';
import { optionNamingFile } from '../../src/models/digests.js';

type JobVersions = { version: number; streamVersion: number };

/** Refuses a job from a release with another form of job, or with other traces. `sender` is such as "the sweep". */
function checkVersions(data: unknown, own: JobVersions, sender: string): void {
  for (const [name, version] of Object.entries(own)) {
    const given = (data as Record<string, unknown> | null)?.[name];
    if (given === version) continue;
    const what = name === 'version' ? 'job format' : 'stream version';
    const problem = `it has ${what} ${version} and ${sender} has ${quote(given)}`;
    throw invalidOption(`${problem}: install one release on all machines`);
  }
}

/** Also refuses a job whose model names a file, which would be one of the worker's own. */
export function parseJobData<
  Schema extends OptionsSchema & v.GenericSchema<unknown, { model: Record<string, unknown> }>,
>(schema: Schema, data: unknown, own: JobVersions, sender: string): v.InferOutput<Schema> {
  checkVersions(data, own, sender);
  checkNesting(data as object);
  const job = parseOptions(schema, data);
  const naming = optionNamingFile(job.model);
  if (naming) throw invalidOption(`\`${naming}\` names a file, and a job must carry its numbers`);
  return job;
}
