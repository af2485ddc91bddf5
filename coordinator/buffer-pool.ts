import { ByteSink } from '../src/base/bytes.js';

/** Buffers of one role are about the same size, so a reused one seldom has to grow. */
type Role =
  'job' | 'prepared' | 'state' | 'lists' | 'merged' | 'columns' | 'bytes' | 'description' | 'member' | 'compressed';

/**
 * Shared buffers, kept for reuse. One is freed only when every thread that has seen it has collected its garbage,
 * which a busy worker seldom does, so a new buffer for each slice or each trace would pile up.
 */
export class BufferPool {
  private readonly free = new Map<Role, ByteSink[]>();

  take(role: Role): ByteSink {
    return this.free.get(role)?.pop() ?? new ByteSink();
  }

  give(role: Role, sink: ByteSink): void {
    sink.length = 0;
    sink.insertable = sink.insertion = undefined;
    if (!this.free.get(role)?.push(sink)) this.free.set(role, [sink]);
  }
}

/** The buffers that one job has taken, so that all of them return to the pool however the job ends. */
export class BufferLoans {
  private readonly roles = new Map<ByteSink, Role>();
  private ended = false;

  constructor(private readonly pool: BufferPool) {}

  take(role: Role): ByteSink {
    // A slice that was waiting may ask after the job has ended. Its task is refused, so it must not take from the pool.
    if (this.ended) return new ByteSink();
    const sink = this.pool.take(role);
    this.roles.set(sink, role);
    return sink;
  }

  give(sink: ByteSink): void {
    const role = this.roles.get(sink);
    if (role && this.roles.delete(sink)) this.pool.give(role, sink);
  }

  end(): void {
    this.ended = true;
    for (const sink of this.roles.keys()) this.give(sink);
  }
}
