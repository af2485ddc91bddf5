// The worker entry for slices: a loop that takes tasks from the shared queue and runs them.
import { ByteSink, type Space, wholeBuffer } from '../src/base/bytes.js';
import { asFailure } from '../src/base/errors.js';
import { SharedMemory } from '../src/base/shared-memory.js';
import { type BufferName, BufferTable } from './buffer-table.js';
import { namesIn, pack, type TaskMessage, unpack, type WorkerLoop } from './envelope.js';
import type { Job } from './messages.js';
import { SharedTaskQueue } from './task-queue.js';
import { type JobContext, openJob, runTask } from './tasks.js';

/** Traces that run at the same time share the workers, so each worker keeps the most recently used jobs open. */
const JOBS_KEPT = 8;
/** A running loop keeps the process alive, so it ends when it has had no task for this long. */
const IDLE_TIMEOUT_MS = 200;

const jobs = new Map<number, JobContext>();
let threadTable: BufferTable | undefined;

async function contextOf(jobId: number, job: SharedArrayBuffer): Promise<JobContext> {
  const context = jobs.get(jobId) ?? (await openJob(unpack<Job>(job)));
  jobs.delete(jobId);
  jobs.set(jobId, context);
  if (jobs.size > JOBS_KEPT) jobs.delete(jobs.keys().next().value as number);
  return context;
}

/** Runs the task in `message`, which names these buffers, and puts the reply in its place. */
async function perform(
  message: ByteSink,
  [job, ...names]: BufferName[],
  table: BufferTable,
  memory: SharedMemory,
): Promise<ByteSink> {
  const [jobId, name, request, inputs] = unpack<TaskMessage>(message.buffer);
  const outputs = names.slice(inputs);
  const spaceOf = ({ id, address, size }: BufferName): Space =>
    address ? memory.spaceAt(address, size) : wholeBuffer(table.get(id));
  // Lists and merged slices pass only from one worker to another, so they can lie where the kernels run.
  const staysAmongWorkers = name === 'generate' || name === 'merge';
  const sinks = outputs.map(
    (output, index) => new ByteSink(spaceOf(output), staysAmongWorkers && index === 0 ? memory.claim : undefined),
  );
  try {
    const context = await contextOf(jobId, table.get(job.id));
    const bytes = names
      .slice(0, inputs)
      .map((input) => new Uint8Array(spaceOf(input).buffer, input.address, input.length));
    const { result, seconds } = runTask(context, name, request as never, bytes, sinks);
    const written = sinks.map((sink, index) => table.share(outputs[index].id, sink));
    return pack([result, seconds], written, message);
  } catch (error) {
    return pack(asFailure(error), [], message);
  }
}

export default async function runLoop(loop: WorkerLoop): Promise<boolean> {
  const queue = new SharedTaskQueue(loop.queue);
  const table = (threadTable ??= new BufferTable(loop.tableName));
  const memory = (SharedMemory.ofThread ??= new SharedMemory(loop.memory));
  for (const buffer of loop.buffers ?? []) table.learn(buffer);

  for (let entry; (entry = queue.take(loop.id, loop.stopRequests, IDLE_TIMEOUT_MS)) !== undefined;) {
    const message = queue.message(entry);
    const names = table.knows(message) && namesIn(table.get(message.id));
    // A new thread has missed the buffers that were broadcast while it started. The next loop is given all of them.
    if (!names || !names.every((name) => table.knows(name))) {
      queue.putBack(entry, loop.id);
      return true;
    }
    const reply = await perform(new ByteSink(wholeBuffer(table.get(message.id))), names, table, memory);
    if (!queue.answer(entry, loop.id, table.share(message.id, reply))) break;
  }
  return false;
}
