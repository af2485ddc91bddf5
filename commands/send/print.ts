// What `send` and `receive` print for people.
import { counted, figure } from '../../src/base/text.js';
import { bytesText, rateText, shareText, timeText } from '../../src/base/units.js';
import { PEAK_INTERVAL } from '../../src/wire/batch.js';
import type { ReceiveSummary, SendSummary } from '../../src/wire/summary.js';
import type { Percentiles } from '../../src/wire/time-histogram.js';
import { formatTable } from '../cli/print.js';

function percentileTable(rows: Record<string, Percentiles | undefined>): string {
  const cells = Object.entries(rows).flatMap(([name, times]) =>
    times && times.max !== null ? [[name, ...Object.values(times).map((time) => (time ? timeText(time) : '0'))]] : [],
  );
  return cells.length > 0 ? formatTable([['', 'p50', 'p90', 'p99', 'p99.9', 'max'], ...cells]) : '';
}

function countsLine(heading: string, counts: Record<string, number> = {}): string {
  const parts = Object.entries(counts).map(([name, count]) => `${name} × ${figure(count)}`);
  return parts.length > 0 ? `${heading}: ${parts.join(', ')}\n` : '';
}

/** It follows "sending" or "would send". */
export function describePlan(plan: SendSummary['plan'], seed?: string): string {
  const { to, method, overhead, isWhole, packets, seconds, rate, peakRate, bitRate } = plan;
  const request = method?.startsWith('{{') ? 'request' : `${method} request`;
  const amount = `${counted(packets, method ? request : 'packet')} in ${figure(seconds)} s`;
  const mean = rate === null ? 'all at once' : `${figure(rate)} a second${bitRate ? ` (${rateText(bitRate)})` : ''}`;
  const peak =
    seconds > PEAK_INTERVAL ? `, and ${figure(peakRate)} a second in the busiest ${timeText(PEAK_INTERVAL)}` : '';
  return [
    `to ${to}${seed === undefined ? '' : `, with seed ${seed}`}`,
    `  ${isWhole ? amount : `a trace that begins with ${amount}`}: ${mean}${peak}`,
    ...(overhead === undefined
      ? []
      : [`  each UDP payload is its packet's size less an --overhead of ${overhead} bytes`]),
    '',
  ].join('\n');
}

export function describeSent(summary: SendSummary): string {
  const { sent, failed, skipped, bytes, seconds, statuses, errors, failures, ended, lateness, firstByte, latency } =
    summary;
  const losses = statuses
    ? `${figure(errors)} had an error status, ${figure(failed)} failed, ${figure(skipped)} skipped`
    : `${figure(failed)} failed`;
  const amount = `${counted(sent, statuses ? 'request' : 'packet')} (${bytesText(bytes)}${statuses ? ' of bodies' : ''})`;
  return [
    `${ended === 'complete' ? '' : 'stopped early: '}sent ${amount} in ${figure(seconds)} s; ${losses}\n`,
    countsLine('statuses', statuses),
    countsLine('failures', failures),
    percentileTable({ lateness, 'first byte': firstByte, latency }),
  ].join('');
}

const RECEIVER_ENDS = {
  complete: '',
  idle: 'stopped after a silence: ',
  duration: 'stopped at the end of --duration: ',
  interrupted: 'stopped early: ',
};

export function describeReceived(summary: ReceiveSummary): string {
  const { received, bytes, seconds, senders, lost, lossRate, reordered, duplicates, delayVariation, ended } = summary;
  const from = senders > 1 ? ` from ${senders} senders` : '';
  return [
    `${RECEIVER_ENDS[ended]}received ${counted(received, 'packet')} (${bytesText(bytes)})${from} in ${figure(seconds)} s\n`,
    `${figure(lost)} lost (${shareText(lossRate)}), ${figure(reordered)} reordered, ${counted(duplicates, 'duplicate')}\n`,
    percentileTable({ 'delay variation': delayVariation }),
  ].join('');
}
