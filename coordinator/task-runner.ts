import type { ByteSink } from '../src/base/bytes.js';
import type { TaskName, Tasks } from '../workers/messages.js';
import { BufferLoans } from './buffer-pool.js';
import type { Executor } from './pool/executor.js';

export type Phase = 'generate' | 'merge' | 'fixup' | 'encode';

/** Runs one job's tasks on an executor, lends them buffers, and adds up their time by phase. */
export class TaskRunner {
  readonly seconds: Record<Phase, number> = { generate: 0, merge: 0, fixup: 0, encode: 0 };
  readonly workers: number;
  readonly buffers: BufferLoans;

  constructor(private readonly executor: Executor) {
    this.workers = executor.workers;
    this.buffers = new BufferLoans(executor.buffers);
  }

  async run<Name extends TaskName>(
    phase: Phase,
    name: Name,
    request: Tasks[Name]['request'],
    inputs: ByteSink[],
    outputs: ByteSink[],
  ): Promise<Tasks[Name]['result']> {
    const { result, seconds } = await this.executor.run(name, request, inputs, outputs);
    this.seconds[phase] += seconds;
    return result;
  }

  async close(): Promise<void> {
    await this.executor.close();
    this.buffers.end();
  }
}
