// What `send` and `receive` return, and the notes that say in words what went wrong.
import { shareText, timeText } from '../base/units.js';
import { counted, figure } from '../base/text.js';
import type { SendPlan } from './plan.js';
import { MAX_SENDERS, type ReceptionCounts } from './reception.js';
import type { SendCounts } from './tally.js';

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
export function sendWarnings(counts: SendCounts, tolerance: number, inputDelay: number): string[] {
  const { sent, failed, skipped, late, lateness, statuses } = counts;
  const noun = statuses ? 'request' : 'packet';
  const warnings = [];
  if (!isMostlyOnTime(counts)) {
    const advice = statuses
      ? 'The rate is too high, the machine is busy, or new connections are slow to open'
      : 'The rate is too high or the machine is busy; tcpreplay sends a pcap file faster';
    warnings.push(
      `could not keep up: ${shareText(late / (sent + failed))} of the ${noun}s left over ${timeText(tolerance)} late, ` +
        `and one ${timeText(lateness.max ?? NaN)} late, so what went out differs from the trace. ${advice}`,
    );
  }
  if (inputDelay > tolerance) warnings.push(`the trace was read or generated up to ${timeText(inputDelay)} too late`);
  if (skipped > 0) {
    warnings.push(
      `could not keep up: skipped ${counted(skipped, noun)}, because \`maxInFlight\` were unanswered. ` +
        'The server had less load than the trace holds, and the latency leaves these out',
    );
  }
  const redirects = [301, 302, 303, 307, 308].reduce((sum, status) => sum + (statuses?.[status] ?? 0), 0);
  if (redirects > 0) warnings.push(`did not follow ${counted(redirects, 'redirect')}: give the final URL as \`to\``);
  return warnings;
}

export function receiveWarnings({ senders, finishedSenders, ignored, lost }: ReceptionCounts): string[] {
  const whose = senders === 1 ? 'the sender' : `${figure(senders - finishedSenders)} of the ${senders} senders`;
  const orSurplus = senders === MAX_SENDERS ? `, or that came from senders after the first ${MAX_SENDERS}` : '';
  return [
    senders === 0 && 'no packet from selfsim send came',
    finishedSenders < senders &&
      `the last packet of ${whose} did not come, so any loss at the end is not counted: compare with the number sent`,
    ignored > 0 && `ignored ${counted(ignored, 'datagram')} that selfsim send did not make${orSurplus}`,
    lost > 0 && 'the loss includes any packets that this machine dropped from a full socket buffer (see netstat -su)',
  ].filter((warning) => warning !== false);
}
