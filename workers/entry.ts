// What piscina runs in each worker thread.
import { ByteSink, copyOf } from '../src/bytes.js';
import { messageOf, SelfsimError } from '../src/errors.js';
import { type Envelope, pack, type Reply, type TaskMessage, unpack } from './envelope.js';
import type { Job } from './messages.js';
import { type JobContext, openJob, runTask } from './tasks.js';

/** Traces that run at the same time share the workers. */
const JOBS_KEPT = 8;

const jobs = new Map<number, Promise<JobContext>>();

function contextOf({ jobId, jobLength }: TaskMessage, packed: SharedArrayBuffer): Promise<JobContext> {
  const context = jobs.get(jobId) ?? openJob(unpack<Job>(copyOf(new Uint8Array(packed, 0, jobLength))));
  jobs.delete(jobId);
  jobs.set(jobId, context);
  if (jobs.size > JOBS_KEPT) jobs.delete(jobs.keys().next().value as number);
  return context;
}

export default async function work(envelope: Envelope): Promise<Reply> {
  const task = unpack<TaskMessage>(envelope.message);
  const inputs = envelope.inputs.map((buffer, index) => new Uint8Array(buffer, 0, task.inputLengths[index]));
  const outputs = envelope.outputs.map((buffer) => new ByteSink(buffer));
  try {
    const done = runTask(await contextOf(task, envelope.job), task.name, task.request as never, inputs, outputs);
    return {
      message: pack({ ...done, outputLengths: outputs.map(({ length }) => length) }),
      grown: outputs.map(({ buffer }, index) => (buffer === envelope.outputs[index] ? undefined : buffer)),
    };
  } catch (error) {
    const code = error instanceof SelfsimError ? error.code : 'WORKER_FAILED';
    return { message: pack({ failure: { code, message: messageOf(error) } }), grown: [] };
  }
}
