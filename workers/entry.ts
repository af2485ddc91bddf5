// What piscina runs in each worker thread.
import { ByteSink } from '../src/bytes.js';
import { asFailure } from '../src/errors.js';
import { Board } from './board.js';
import { BufferTable } from './buffer-table.js';
import { pack, type ReplyMessage, type Shift, type TaskMessage, unpack } from './envelope.js';
import type { Job } from './messages.js';
import { type JobContext, openJob, runTask } from './tasks.js';

/** Traces that run at the same time share the workers. */
const JOBS_KEPT = 8;
/** A shift keeps the process alive, so it ends when a consumer has taken nothing for this long. */
const PATIENCE_MS = 200;

const jobs = new Map<number, JobContext>();
let kept: BufferTable | undefined;

async function contextOf({ jobId, job }: TaskMessage, table: BufferTable): Promise<JobContext> {
  const context = jobs.get(jobId) ?? (await openJob(unpack<Job>(table.bytes(job))));
  jobs.delete(jobId);
  jobs.set(jobId, context);
  if (jobs.size > JOBS_KEPT) jobs.delete(jobs.keys().next().value as number);
  return context;
}

async function perform(task: TaskMessage, table: BufferTable): Promise<ReplyMessage> {
  const inputs = task.inputs.map((input) => table.bytes(input));
  const outputs = task.outputs.map(([id]) => new ByteSink(table.get(id)));
  try {
    const done = runTask(await contextOf(task, table), task.name, task.request as never, inputs, outputs);
    return { ...done, outputs: outputs.map((output, index) => table.share(task.outputs[index][0], output)) };
  } catch (error) {
    return asFailure(error);
  }
}

export default async function work({ number, dismissals, ...shift }: Shift): Promise<void> {
  const board = new Board(shift.board);
  const table = (kept ??= new BufferTable(shift.tableName));
  for (const entry of shift.buffers) table.learn(entry);

  for (let place; (place = board.take(number, dismissals, PATIENCE_MS)) !== undefined;) {
    table.catchUp();
    const message = board.message(place);
    const task = table.has(message) && unpack<TaskMessage>(table.bytes(message));
    // The next shift comes with the buffers that were broadcast before this thread listened.
    if (!task || ![task.job, ...task.inputs, ...task.outputs].every((name) => table.has(name))) {
      return board.putBack(place, number);
    }
    const [id] = message;
    const reply = pack(await perform(task, table), new ByteSink(table.get(id)));
    if (!board.answer(place, number, table.share(id, reply))) return;
  }
}
