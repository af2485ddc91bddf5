// One part of a split trace as a job for a Redis worker, which makes it in a temporary file and sends the bytes back.
// A job is plain data, and names no path.
import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as v from 'valibot';
import type { Log } from '../../../src/base/log.js';
import { STREAM_VERSION } from '../../../src/base/random/key.js';
import { outputFailed } from '../../../src/io/output/output.js';
import { digestEntries } from '../../../src/io/split/manifest.js';
import type { Connection } from '../../redis/connection.js';
import { parseJobData } from '../../redis/parse-job.js';
import { FileSender } from '../../redis/file-channel.js';
import type { JobHandler } from '../../redis/worker.js';

/** The name of these jobs in the queue on Redis. */
export const PART_JOB = 'part';
/** A new field needs no new version, because a worker refuses any field that it does not know. */
export const PART_VERSIONS = { version: 2, streamVersion: STREAM_VERSION };

const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const object = v.record(v.string(), v.unknown());

const jobSchema = v.strictObject({
  version: v.number(),
  streamVersion: v.number(),
  /** The arguments of `generate` and of `toFolder`. */
  model: object,
  options: object,
  output: object,
  split: v.union([v.number(), v.string()]),
  index: whole,
  /** Where the bytes go. */
  channel: v.pipe(v.string(), v.uuid()),
  /** Counts up if the bytes were lost on their way, which makes it another job. */
  attempt: whole,
});

export type PartJob = v.InferOutput<typeof jobSchema>;

export interface Task {
  job: PartJob;
  /** An open file for the part. */
  descriptor: number;
}

const noteSchema = v.strictObject({
  code: v.string(),
  says: v.string(),
  facts: v.optional(v.record(v.string(), v.union([v.number(), v.string()]))),
  remedy: v.optional(v.string()),
  about: v.optional(v.string()),
});

export const resultSchema = v.strictObject({
  outcome: v.strictObject({
    rows: whole,
    load: v.optional(v.pipe(v.number(), v.finite(), v.minValue(0))),
    notes: v.array(noteSchema),
  }),
  digest: v.strictObject(digestEntries),
});

export type PartResult = v.InferOutput<typeof resultSchema>;

/** The result of a job whose client was not listening. */
export const UNWANTED = 'unwanted';

export function parsePartJob(data: unknown): PartJob {
  return parseJobData(jobSchema, data, PART_VERSIONS, 'the split trace');
}

/** It has no name, so it is gone when it is closed, also if the worker is killed. */
async function openTemporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `selfsim-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600).catch((error) => Promise.reject(outputFailed(tmpdir(), error)));
  await rm(path);
  return file;
}

export function partHandler(
  connection: Connection,
  makePart: (task: Task) => Promise<PartResult>,
  signal: AbortSignal,
  log: Log,
): JobHandler {
  const sender = new FileSender(connection, signal);
  return async (data): Promise<PartResult | typeof UNWANTED> => {
    const job = parsePartJob(data);
    const { channel, index } = job;
    if (!(await sender.isOpen(channel))) return UNWANTED;
    log.debug({ index }, 'making a part');
    const file = await openTemporaryFile();
    try {
      const result = await makePart({ job, descriptor: file.fd });
      if (!(await sender.send(channel, { index, ...result.digest }, file))) return UNWANTED;
      log.debug({ index, ...result.digest }, 'part');
      return result;
    } finally {
      await file.close();
    }
  };
}
