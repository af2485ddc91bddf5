// One run of the sending thread. However it ends, the packets that were sent are counted and their rows are kept.
import type { Worker } from 'node:worker_threads';
import { startTimingThread } from '../../coordinator/pool/timing-thread.js';
import { messageOf, SelfsimError } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import type { Encoding } from '../../src/formats/choose.js';
import type { Batch, Outcomes, SendPlan } from '../../src/wire/batch.js';
import type { Columns } from '../../src/wire/http/placeholders.js';
import { ResultRows } from '../../src/wire/results.js';
import { type SendSummary, unreachableText, type Tally } from '../../src/wire/summary.js';
import type { FromSender, SenderReport, SendJob, Start, ToSender } from '../../workers/wire-messages.js';
import { Recorder } from './recorder.js';
import type { Schedule } from './schedule.js';

/** Up to 262,144 packets: over a second at any rate that can be sent. */
const BATCHES_AHEAD = 256;

/** Keeps the sending thread supplied with batches, a bounded number ahead, and hands on what comes back. */
class SenderThread {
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

export interface SendProgress {
  /** The packets or requests whose outcome is known, and the due time of the latest. */
  done: number;
  seconds: number;
  /** From 0 to 1, once the length of the trace is known. */
  fraction?: number;
}

export interface Playing {
  job: SendJob;
  schedule: Schedule;
  plan: SendPlan;
  columns: Columns;
  tally: Tally;
  results?: { path: string; encoding: Encoding };
  /** Aborting it ends the reading of the trace, and the sending. */
  halt: AbortController;
  onStart?(plan: SendPlan): void;
  onProgress?(progress: SendProgress): void;
}

export interface Played extends Pick<SendSummary, 'ended' | 'problem' | 'seconds'> {
  notes: Note[];
  inputDelay: number;
}

export async function play(playing: Playing): Promise<Played> {
  const { job, schedule, plan, tally, results, halt } = playing;
  let problem: string | undefined;
  const fail = (error: unknown): void => {
    if (!halt.signal.aborted) problem = messageOf(error);
    halt.abort();
  };
  const rows = new ResultRows(playing.columns, job.protocol === 'http');
  const recorder = results && (await Recorder.open(results.path, results.encoding, rows.info, fail));
  try {
    playing.onStart?.(plan);
  } catch (error) {
    await recorder?.finish();
    throw error;
  }

  let isComplete = false;
  let seconds = 0;
  const progress = (batch: Batch): SendProgress => {
    const fraction = plan.isWhole ? batch.time[batch.time.length - 1] / plan.seconds || 1 : undefined;
    return { done: tally.due, seconds, fraction: fraction && Math.min(1, fraction) };
  };
  const thread = new SenderThread(job, (batch, outcomes) => {
    tally.add(outcomes);
    seconds = batch.time[outcomes.rows - 1] ?? seconds;
    isComplete = batch.isLast && outcomes.rows === batch.time.length;
    recorder?.add(rows.of(batch, outcomes));
    if (recorder?.isOverrun) fail(`${results?.path} is written more slowly than the results come`);
    try {
      playing.onProgress?.(progress(batch));
    } catch (error) {
      fail(error);
    }
  });
  if (halt.signal.aborted) thread.stop();
  halt.signal.addEventListener('abort', () => thread.stop());
  const feeding = thread.feed(schedule.batches(), plan).catch(fail);
  const report = await thread.report.catch(fail);
  const wasHalted = halt.signal.aborted;
  halt.abort();
  await feeding;
  const notes = await recorder?.finish().catch((error) => void (problem ??= messageOf(error)));

  const played = { seconds: report?.seconds ?? seconds, inputDelay: report?.inputDelay ?? 0, notes: notes ?? [] };
  if (problem !== undefined) return { ...played, ended: 'failed', problem };
  if (report?.unreachable) {
    return { ...played, ended: 'unreachable', problem: unreachableText(plan.to, report.unreachable) };
  }
  return { ...played, ended: isComplete && !wasHalted ? 'complete' : 'interrupted' };
}
