// The main thread's side of the task queue: it posts tasks, collects the replies, and keeps enough worker loops running.
import type { Piscina } from 'piscina';
import { ByteSink, wholeBuffer } from '../../src/base/bytes.js';
import { aborted, errorOf } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import { createSharedMemory } from '../../src/base/shared-memory.js';
import { type BufferName, BufferTable } from '../../workers/buffer-table.js';
import { namesIn, pack, type ReplyMessage, unpack, type WorkerLoop } from '../../workers/envelope.js';
import type { TaskName } from '../../workers/messages.js';
import { SharedTaskQueue } from '../../workers/task-queue.js';
import { HEAD_STARTS, type Timed, noteDeath } from './executor.js';

interface Task {
  jobId: number;
  name: TaskName;
  request: unknown;
  job: ByteSink;
  inputs: ByteSink[];
  outputs: ByteSink[];
  log: Log;
}

interface Pending {
  task: Task;
  deaths: number;
  reply: Promise<Timed<unknown>>;
  resolve(reply: Timed<unknown>): void;
  reject(error: unknown): void;
}

/** Workers wake the main thread for several answers at once. It looks this often anyway, in case their tasks are long. */
const LOOK_INTERVAL_MS = 100;

export class Dispatcher {
  private readonly queue: SharedTaskQueue;
  private readonly table = new BufferTable(`selfsim ${Math.random()}`);
  /** The name that each sink had when it was last shared. */
  private readonly shared = new WeakMap<ByteSink, BufferName>();
  private readonly entries: { message: ByteSink; pending?: Pending }[];
  private readonly freeEntries: number[];
  /** Tasks for which the queue has no free entry yet. */
  private backlog: Pending[] = [];
  private readonly loops = new Map<number, AbortController>();
  /** How many of the next loops are sent all the buffers, which takes long when there are many. */
  private loopsLackingBuffers: number;
  private memory?: WebAssembly.Memory;
  private lastId = 0;
  private listening = false;

  constructor(
    private readonly pool: { piscina: Piscina },
    private readonly workers: number,
  ) {
    this.loopsLackingBuffers = workers;
    this.queue = SharedTaskQueue.withCapacity(4 * workers + 24);
    this.entries = Array.from({ length: this.queue.capacity }, () => ({ message: new ByteSink() }));
    this.freeEntries = [...this.entries.keys()].reverse();
  }

  /** Fills the task's outputs. */
  run(task: Task): Promise<Timed<unknown>> {
    this.memory ??= createSharedMemory();
    const pending = { task, deaths: 0 } as Pending;
    pending.reply = new Promise((resolve, reject) => Object.assign(pending, { resolve, reject }));
    this.backlog.push(pending);
    this.dispatch();
    return pending.reply;
  }

  /**
   * Rejects the job's tasks that have not begun, and resolves when the others have ended. Of those, only `prepare` takes
   * long enough to interrupt.
   */
  async cancel(jobId: number): Promise<void> {
    for (const { task, reject } of this.backlog) if (task.jobId === jobId) reject(aborted());
    this.backlog = this.backlog.filter(({ task }) => task.jobId !== jobId);
    this.entries.forEach(({ pending }, entry) => {
      if (pending?.task.jobId !== jobId) return;
      if (
        this.queue.withdraw(entry) ||
        (pending.task.name === 'prepare' && this.terminateWorker(entry, pending.task))
      ) {
        this.vacate(entry).reject(aborted());
      }
    });
    this.dispatch();
    await Promise.allSettled(this.entries.map(({ pending }) => pending?.task.jobId === jobId && pending.reply));
  }

  /** Lets the process exit at once, unless another job has work. */
  stopIdleWorkers(): void {
    if (this.posted === 0) this.queue.stopWorkers();
  }

  close(): void {
    this.table.close();
  }

  private get posted(): number {
    return this.entries.length - this.freeEntries.length;
  }

  /** The name is valid until the next call for this sink. */
  private nameOf(sink: ByteSink): BufferName {
    const { capacity, length } = sink;
    let name = this.shared.get(sink);
    if (name?.size !== capacity) {
      name = this.table.share(name?.id ?? ++this.lastId, sink);
      this.shared.set(sink, name);
    }
    name.length = length;
    return name;
  }

  private dispatch(): void {
    while (this.backlog.length > 0 && this.freeEntries.length > 0)
      this.post(this.freeEntries.pop() as number, this.backlog.shift() as Pending);
    while (this.loops.size < Math.min(this.workers, this.posted)) this.startLoop();
    if (!this.listening && this.posted > 0) void this.listen();
  }

  private post(entry: number, pending: Pending): void {
    const { jobId, name, request, job, inputs, outputs } = pending.task;
    const names = [job].concat(inputs, outputs).map((sink) => this.nameOf(sink));
    const message = pack([jobId, name, request, inputs.length], names, this.entries[entry].message);
    this.queue.post(entry, this.nameOf(message), HEAD_STARTS[name] * this.queue.capacity);
    this.entries[entry].pending = pending;
  }

  private vacate(entry: number): Pending {
    const pending = this.entries[entry].pending as Pending;
    this.entries[entry].pending = undefined;
    this.freeEntries.push(entry);
    // A listener that waited for ever would keep this dispatcher and all its buffers alive.
    if (this.posted === 0) this.queue.wakeMainThread();
    return pending;
  }

  private async listen(): Promise<void> {
    this.listening = true;
    const { queue } = this;
    const timer = setInterval(() => queue.wakeMainThread(), LOOK_INTERVAL_MS).unref();
    while (this.posted > 0) {
      queue.noteAnswers();
      for (let entry = 0; entry < queue.capacity; entry++) if (queue.collect(entry)) this.settle(entry);
      this.dispatch();
      await queue.moreAnswers();
    }
    clearInterval(timer);
    this.listening = false;
  }

  private settle(entry: number): void {
    const { task, resolve, reject } = this.vacate(entry);
    const { message } = this.entries[entry];
    this.adopt(message, this.queue.message(entry));
    const reply = unpack<ReplyMessage>(message.buffer);
    if (!Array.isArray(reply)) return reject(errorOf(reply));
    namesIn(message.buffer).forEach((name, index) => this.adopt(task.outputs[index], name));
    resolve({ result: reply[0], seconds: reply[1] });
  }

  /** The worker may have replaced the sink's buffer by a larger one. */
  private adopt(sink: ByteSink, name: BufferName): void {
    sink.length = name.length;
    if (name.size === this.shared.get(sink)?.size) return;
    this.table.knows(name);
    // This thread never looks at what lies at an address.
    sink.moveTo({ buffer: this.table.get(name.id), offset: name.address ?? 0, capacity: name.size });
  }

  private startLoop(): void {
    const { queue, table } = this;
    const id = ++this.lastId;
    const termination = new AbortController();
    const loop: WorkerLoop = {
      id,
      stopRequests: queue.stopRequests,
      queue: queue.buffer,
      tableName: table.name,
      memory: this.memory as WebAssembly.Memory,
    };
    if (this.loopsLackingBuffers > 0) {
      this.loopsLackingBuffers--;
      loop.buffers = table.known;
    }
    this.loops.set(id, termination);
    void this.pool.piscina
      .run(loop, { signal: termination.signal })
      .catch((cause) => void (termination.signal.aborted || this.recover(id, cause)))
      .then((missedBuffers) => {
        if (missedBuffers) this.loopsLackingBuffers++;
        this.loops.delete(id);
        this.dispatch();
      });
  }

  /** Terminates the worker that runs the task. Returns false if none does. */
  private terminateWorker(entry: number, { outputs }: Task): boolean {
    const [, termination] = [...this.loops].find(([id]) => this.queue.reclaim(entry, id)) ?? [];
    if (!termination) return false;
    termination.abort();
    this.abandonBuffers(entry, outputs);
    return true;
  }

  /** A worker that died or is being terminated may have replaced these buffers, or may still write to them. */
  private abandonBuffers(entry: number, outputs: ByteSink[]): void {
    for (const sink of [...outputs, this.entries[entry].message]) {
      this.shared.delete(sink);
      sink.moveTo(wholeBuffer(new SharedArrayBuffer(0)));
    }
  }

  /** A task leaves its inputs fit for another try, so one whose worker died is simply run again. */
  private recover(loopId: number, cause: unknown): void {
    let entry = this.entries.findIndex((_, entry) => this.queue.reclaim(entry, loopId));
    // If the worker had no task, its death counts against a waiting one. Workers that cannot start then fail the job.
    if (entry < 0) entry = this.entries.findIndex((_, entry) => this.queue.withdraw(entry));
    if (entry < 0) return;
    const pending = this.vacate(entry);
    this.abandonBuffers(entry, pending.task.outputs);
    try {
      noteDeath(++pending.deaths, cause, pending.task.log);
      this.backlog.unshift(pending);
    } catch (error) {
      pending.reject(error);
    }
  }
}
