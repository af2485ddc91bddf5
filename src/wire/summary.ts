// What `send` and `receive` return: their counts, and the notes that say what went wrong.
import { type Note, notesWhere } from '../base/notes.js';
import { counted, figure } from '../base/text.js';
import { shareText, timeText } from '../base/units.js';
import { type Outcomes, SKIPPED, type SendPlan } from './batch.js';
import { MAX_SENDERS, type ReceptionCounts } from './reception.js';
import { type Percentiles, TimeHistogram } from './time-histogram.js';

export interface SendCounts {
  /**
   * Every packet or request that came due is in one of these three. A packet is `sent` once the system has taken it, and
   * a request once its whole response has come, whatever the status. Only requests are skipped.
   */
  sent: number;
  failed: number;
  skipped: number;
  /** Of those sent: the packets' sizes, or the requests' bodies. */
  bytes: number;
  /** From the due time until the packet went to the system, or the request onto a connection. */
  lateness: Percentiles;
  /** How many left more than the tolerance late. */
  late: number;
  /** The number that failed, by the reason. */
  failures: Record<string, number>;
  /** How many of those sent were answered with a status of 400 or above. */
  errors: number;
  /** HTTP: the number of whole responses, by their status. */
  statuses?: Record<string, number>;
  /** HTTP: from the due time to the response's end, or to the request's failure. */
  latency?: Percentiles;
  /** HTTP: from the due time to the first byte of the response's body. */
  firstByte?: Percentiles;
}

export class Tally {
  private readonly totals = { sent: 0, failed: 0, skipped: 0, errors: 0, bytes: 0, late: 0 };
  private readonly failures: Record<string, number> = {};
  private readonly statuses: Record<string, number> = {};
  private readonly lateness = new TimeHistogram();
  private readonly latency = new TimeHistogram();
  private readonly firstByte = new TimeHistogram();

  constructor(
    private readonly tolerance: number,
    private readonly isHttp: boolean,
  ) {}

  get due(): number {
    return this.totals.sent + this.totals.failed + this.totals.skipped;
  }

  add({ rows, lateness, bytes, errors, response }: Outcomes): void {
    const { totals } = this;
    for (let row = 0; row < rows; row++) {
      if (lateness[row] >= 0) this.lateness.add(lateness[row]);
      if (lateness[row] > this.tolerance) totals.late++;
      if (response && response.latency[row] >= 0) this.latency.add(response.latency[row]);
      if (response && response.firstByte[row] >= 0) this.firstByte.add(response.firstByte[row]);
      const error = errors.get(row);
      if (error === SKIPPED) totals.skipped++;
      else if (error) {
        totals.failed++;
        this.failures[error] = (this.failures[error] ?? 0) + 1;
      } else {
        totals.sent++;
        totals.bytes += bytes[row];
        const status = response?.status[row];
        if (status) this.statuses[status] = (this.statuses[status] ?? 0) + 1;
        if (status && status >= 400) totals.errors++;
      }
    }
  }

  counts(): SendCounts {
    const { totals, failures, statuses } = this;
    const counts = { ...totals, lateness: this.lateness.percentiles(), failures };
    if (!this.isHttp) return counts;
    return { ...counts, statuses, latency: this.latency.percentiles(), firstByte: this.firstByte.percentiles() };
  }
}

/** A run kept up if no more than this share of its packets was late. */
const MAX_LATE_SHARE = 0.01;

export interface SendSummary extends SendCounts {
  /** `unreachable` is a refused port, a server that died, or no route. With `failed`, the input or the output did. */
  ended: 'complete' | 'dry-run' | 'interrupted' | 'unreachable' | 'failed';
  /** What ended a run that is `unreachable` or `failed`. */
  problem?: string;
  /** From the first due time to the last packet or response. */
  seconds: number;
  /** None was skipped, and at most 1% left more than `tolerance` seconds late. */
  keptUp: boolean;
  tolerance: number;
  plan: Omit<SendPlan, 'read' | 'seed' | 'warnings'>;
  read: string;
  seed?: string;
  warnings: string[];
}

export interface ReceiveSummary extends ReceptionCounts {
  /** `complete` means that the last packet of every sender came. */
  ended: 'complete' | 'idle' | 'duration' | 'interrupted';
  warnings: string[];
}

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  EHOSTUNREACH: 'no route leads to that host',
  ENETUNREACH: 'no route leads to that network',
  ENOTFOUND: 'its name has no address',
  UND_ERR_CONNECT_TIMEOUT: 'it does not answer',
};

export function unreachableText(to: string, code: string): string {
  if (/CERT|SIGNATURE/.test(code)) {
    return `the certificate of ${to} is not trusted (${code}); NODE_EXTRA_CA_CERTS names a file of further authorities`;
  }
  const reason = code in REASONS ? `${REASONS[code]} (${code})` : code;
  return `cannot reach ${to}: ${reason}${code === 'ECONNREFUSED' ? '; `keepGoing` sends all the same' : ''}`;
}

function isMostlyOnTime({ late, sent, failed }: SendCounts): boolean {
  return late <= MAX_LATE_SHARE * (sent + failed);
}

export function keptUp(counts: SendCounts): boolean {
  return counts.skipped === 0 && isMostlyOnTime(counts);
}

/** `inputDelay` is the longest that the sender waited for a packet that was due. */
export function sendNotes(counts: SendCounts, tolerance: number, inputDelay: number): Note[] {
  const { sent, failed, skipped, late, lateness, statuses } = counts;
  const noun = statuses ? 'request' : 'packet';
  const advice = statuses
    ? 'The rate is too high, the machine is busy, or new connections are slow to open'
    : 'The rate is too high or the machine is busy';
  const redirects = [301, 302, 303, 307, 308].reduce((sum, status) => sum + (statuses?.[status] ?? 0), 0);
  return notesWhere({
    late:
      !isMostlyOnTime(counts) &&
      `could not keep up: ${shareText(late / (sent + failed))} of the ${noun}s left over ${timeText(tolerance)} late, ` +
        `and one ${timeText(lateness.max ?? NaN)} late, so what went out differs from the trace. ${advice}`,
    'slow-input': inputDelay > tolerance && `the trace was read or generated up to ${timeText(inputDelay)} too late`,
    skipped:
      skipped > 0 &&
      `could not keep up: skipped ${counted(skipped, noun)}, because \`maxInFlight\` were unanswered. ` +
        'The server had less load than the trace holds, and the latency leaves these out',
    redirected: redirects > 0 && `did not follow ${counted(redirects, 'redirect')}: give the final URL as \`to\``,
  });
}

export function receiveNotes({ senders, finishedSenders, ignored, lost }: ReceptionCounts): Note[] {
  const whose = senders === 1 ? 'the sender' : `${figure(senders - finishedSenders)} of the ${senders} senders`;
  const orSurplus = senders === MAX_SENDERS ? `, or that came from senders after the first ${MAX_SENDERS}` : '';
  return notesWhere({
    'no-sender': senders === 0 && 'no packet from selfsim send came',
    unfinished:
      finishedSenders < senders &&
      `the last packet of ${whose} did not come, so any loss at the end is not counted: compare with the number sent`,
    ignored: ignored > 0 && `ignored ${counted(ignored, 'datagram')} that selfsim send did not make${orSurplus}`,
    lost:
      lost > 0 && 'the loss includes any packets that this machine dropped from a full socket buffer (see netstat -su)',
  });
}
