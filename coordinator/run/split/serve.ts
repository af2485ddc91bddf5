// A worker's side of a split trace. It makes a part in a temporary file, and sends the bytes back through Redis.
import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { outputFailed } from '../../../src/io/output/output.js';
import type { Log } from '../../../src/base/log.js';
import type { Connection } from '../../redis/connection.js';
import { FileSender } from '../../redis/file-sender.js';
import type { JobHandler } from '../../redis/worker.js';
import { parsePartJob, type PartResult, UNWANTED } from './job.js';
import type { Task } from './run-job.js';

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
