// One run as plain data, and the check that a worker makes of it.
import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { optionNamingFile } from '../../src/models/named-file.js';
import { field } from '../../src/base/options/fields.js';
import { checkNesting } from '../../src/base/options/nesting.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { STREAM_VERSION } from '../../src/base/random/key.js';
import { RUN_SEED, SWEEP_VERSION } from './identity.js';
import { checkJobVersions } from '../../coordinator/redis/versions.js';
import { methodEntries, objectField, type Options } from './spec.js';

/** The name of a sweep's jobs in the queue on Redis. */
export const JOB_NAME = 'run';
/** A new field needs no new version, because a worker refuses any field that it does not know. */
export const JOB_VERSIONS = { version: 2, streamVersion: STREAM_VERSION };

const jobSchema = v.strictObject({
  version: v.number(),
  streamVersion: v.number(),
  specVersion: v.optional(v.picklist([1, SWEEP_VERSION]), SWEEP_VERSION),
  model: objectField('{ "type": "onoff" }'),
  trace: objectField('{ "slots": 1e7 }'),
  // Strict, because it becomes the file name of a kept trace.
  seed: field<string, string>({ help: '', accepts: "a run's seed" }, (value) =>
    typeof value === 'string' && RUN_SEED.test(value) ? value : undefined,
  ),
  ...methodEntries,
});

export type Job = v.InferOutput<typeof jobSchema>;

/** The result of a run: a value for each column, and the reason for any that is null. */
export const outcomeSchema = v.strictObject({
  values: v.array(v.nullable(v.pipe(v.number(), v.finite()))),
  note: v.string(),
});

export type Outcome = v.InferOutput<typeof outcomeSchema>;

export function parseJob(data: unknown): Job {
  checkJobVersions(data, JOB_VERSIONS, 'the sweep');
  checkNesting(data as Options);
  const job = parseOptions(jobSchema, data);
  const naming = optionNamingFile(job.model);
  if (naming) throw invalidOption(`\`${naming}\` names a file, and a job must carry its numbers`);
  return job;
}
