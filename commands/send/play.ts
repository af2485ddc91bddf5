// One run of the sending thread. However it ends, the packets that were sent are counted and their rows are kept.
import { messageOf } from '../../src/base/errors.js';
import type { Encoding } from '../../src/formats/choose.js';
import type { Batch } from '../../src/wire/batch.js';
import type { Columns } from '../../src/wire/http/placeholders.js';
import type { SendPlan } from '../../src/wire/plan.js';
import { ResultRows } from '../../src/wire/results.js';
import { type SendSummary, unreachableText } from '../../src/wire/summary.js';
import type { Tally } from '../../src/wire/tally.js';
import type { SendJob } from '../../workers/wire-messages.js';
import { Recorder } from './recorder.js';
import type { Schedule } from './schedule.js';
import { SenderThread } from './sender-thread.js';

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

export interface Played extends Pick<SendSummary, 'ended' | 'problem' | 'seconds' | 'warnings'> {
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
  const warnings = await recorder?.finish().catch((error) => void (problem ??= messageOf(error)));

  const played = { seconds: report?.seconds ?? seconds, inputDelay: report?.inputDelay ?? 0, warnings: warnings ?? [] };
  if (problem !== undefined) return { ...played, ended: 'failed', problem };
  if (report?.unreachable) {
    return { ...played, ended: 'unreachable', problem: unreachableText(plan.to, report.unreachable) };
  }
  return { ...played, ended: isComplete && !wasHalted ? 'complete' : 'interrupted' };
}
