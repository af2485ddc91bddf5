// Keeps the sending thread supplied with batches, a bounded number ahead, and hands on what comes back.
import type { Worker } from 'node:worker_threads';
import { messageOf, SelfsimError } from '../../src/base/errors.js';
import type { Batch, Outcomes } from '../../src/wire/batch.js';
import type { FromSender, SenderReport, SendJob, Start, ToSender } from '../../workers/wire-messages.js';
import { startTimingThread } from '../../coordinator/pool/timing-thread.js';

/** Up to 262,144 packets: over a second at any rate that can be sent. */
const BATCHES_AHEAD = 256;

export class SenderThread {
  /** Resolves when the thread has nothing left to send or to wait for. */
  readonly report: Promise<SenderReport>;
  private readonly worker: Worker;
  /** The batches whose outcomes have not come back, oldest first. */
  private readonly unanswered: Batch[] = [];
  private untaken = 0;
  private isStopped = false;
  private wake?: () => void;

  constructor(job: SendJob, onOutcomes: (batch: Batch, outcomes: Outcomes) => void) {
    this.worker = startTimingThread('send', job);
    this.report = new Promise<SenderReport>((resolve, reject) => {
      this.worker.on('message', (message: FromSender) => {
        if (message === 'taken') {
          this.untaken--;
          this.wake?.();
        } else if ('rows' in message) onOutcomes(this.unanswered.shift() as Batch, message);
        else resolve(message);
      });
      this.worker.on('error', (cause) => {
        reject(new SelfsimError('WORKER_FAILED', `the sending thread failed: ${messageOf(cause)}`, { cause }));
      });
    }).finally(async () => {
      this.stop();
      await this.worker.terminate();
    });
  }

  /** The clock starts when the thread has its first supply. Returns when all are handed over, or the run has stopped. */
  async feed(batches: AsyncIterable<Batch>, start: Start): Promise<void> {
    let isStarted = false;
    for await (const batch of batches) {
      if (this.isStopped) return;
      this.unanswered.push(batch);
      this.post(batch);
      if (++this.untaken < BATCHES_AHEAD) continue;
      if (!isStarted) this.post(start);
      isStarted = true;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (!isStarted) this.post(start);
    this.post('end');
  }

  stop(): void {
    this.post('stop');
    this.isStopped = true;
    this.wake?.();
  }

  private post(message: ToSender): void {
    if (!this.isStopped) this.worker.postMessage(message);
  }
}
