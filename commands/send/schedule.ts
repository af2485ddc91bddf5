// The batches of a run, with the beginning read ahead: that gives the rate to state, and finds a bad file before any is sent.
import { aborted, invalidInput } from '../../src/base/errors.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { type Batch, batchesOf, type Extent } from '../../src/wire/batch.js';
import { RateSurvey, type SendPlan } from '../../src/wire/plan.js';
import { checkSizes } from '../../src/wire/sizes.js';
import type { SendJob } from '../../workers/wire-messages.js';
import type { Packets } from './input.js';

/** The most that is read before the start. A sparse trace has few packets in a batch. */
const READ_AHEAD = { packets: 2 ** 20, batches: 2 ** 13 };

export class Schedule {
  private readonly source: AsyncGenerator<Batch>;
  private readonly ahead: Batch[] = [];
  private readonly survey = new RateSurvey();
  private readonly warningCounts = new WarningCounts();

  constructor(
    private readonly packets: Packets,
    private readonly job: SendJob,
    extent: Extent,
    private readonly signal: AbortSignal,
  ) {
    this.source = batchesOf(packets.blocks, extent);
  }

  /** A dry run reads all of the trace, and keeps none. */
  async readAhead(isDryRun: boolean): Promise<void> {
    let rows = 0;
    for (let batch; (batch = await this.next());) {
      rows += batch.time.length;
      if (!isDryRun && (this.ahead.push(batch) >= READ_AHEAD.batches || rows >= READ_AHEAD.packets)) break;
    }
    if (rows === 0) throw invalidInput('there is nothing to send: the trace has no packets');
  }

  /** Of all that has been read so far. */
  plan(to: string): SendPlan {
    const { job, packets } = this;
    return {
      to,
      ...(job.protocol === 'udp' ? { overhead: job.overhead } : { method: job.request.method }),
      ...this.survey.figures(),
      read: packets.read(),
      ...(packets.seed !== undefined && { seed: packets.seed }),
      warnings: [...packets.warnings(), ...this.warningCounts.warnings()],
    };
  }

  async *batches(): AsyncGenerator<Batch> {
    for (let batch; (batch = this.ahead.shift() ?? (await this.next()));) yield batch;
  }

  /** A generated trace holds its workers until this is called. */
  async close(): Promise<void> {
    await this.source.return(undefined);
  }

  private async next(): Promise<Batch | undefined> {
    if (this.signal.aborted) throw aborted(this.signal);
    const { value: batch, done } = await this.source.next();
    if (done) return undefined;
    const { job, warningCounts } = this;
    const isUdp = job.protocol === 'udp';
    this.survey.add(batch, isUdp ? checkSizes(batch.size, job.overhead, job.endpoint.family, warningCounts.add) : 0);
    return batch;
  }
}
