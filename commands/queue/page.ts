import { basename } from 'node:path';
import { counted, figure } from '../../src/base/text.js';
import { timeText } from '../../src/base/units.js';
import type { LossCurve } from '../../src/queue/curves.js';
import type { QueueResult } from '../../src/queue/queues.js';
import { assumedFacts, inputText, queueTables } from '../../src/queue/tables.js';
import type { Chart, Layer } from '../../src/report/chart.js';
import type { Markup } from '../../src/report/markup.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { PALETTE } from '../../src/report/style.js';
import type { Words } from '../../src/trace/info.js';
import { amountIn, rateIn } from '../../src/trace/words.js';
import { notesForPage } from '../cli/input.js';
import { allResults, sharedWords, type NamedStudy } from './queue.js';

/** The most delay tails in one chart. */
const MAX_TAILS = 8;

/** A page gets passed on, so it names no folder. Files of one name are numbered. */
export function withShortNames<Study extends { name: string }>(studies: readonly Study[]): Study[] {
  const names = studies.map(({ name }) => basename(name));
  return names.map((name, index) => ({
    ...studies[index],
    name: names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (${index + 1})`,
  }));
}

function limitText({ buffer, capacity }: QueueResult, words: Words): string {
  const limits = [buffer !== null && amountIn(words, buffer), capacity !== null && counted(capacity, words.arrival)];
  return limits.filter(Boolean).join(', ') || 'unbounded';
}

/** The loss at the user's own limits, where those are in the curve's unit alone. */
function askedPoints(results: QueueResult[], bySize: boolean): LossCurve {
  return results.flatMap(({ buffer, capacity, byteLossRate, dropRate }) => {
    const [x, other] = bySize ? [buffer, capacity] : [capacity, buffer];
    return x === null || other !== null ? [] : { x, y: bySize ? byteLossRate : dropRate };
  });
}

/** Of the traces that were served by size, or else of the others: a buffer and a capacity share no axis. */
function lossChart(studies: readonly NamedStudy[], speed: number, rows: number[], bySize: boolean): Chart | undefined {
  const words = sharedWords(studies);
  const layers = studies.flatMap(({ name, summary, lossCurves = [] }, index): Layer | [] => {
    if ((summary.results[0].link !== undefined) !== bySize) return [];
    const asked = askedPoints(
      rows.map((row) => summary.results[row]),
      bySize,
    );
    const points = [...lossCurves[speed], ...asked].filter(({ y }) => y > 0).sort((a, b) => a.x - b.x);
    const label = points.length > 0 ? name : `${name}: no loss`;
    return { mark: 'curve', points, label, color: PALETTE[index % PALETTE.length] };
  });
  const buffers = [...new Set(layers.flatMap(({ points }) => points.map(({ x }) => x)))].sort((a, b) => a - b);
  if (buffers.length === 0) return undefined;
  const doubling = buffers.filter((buffer) => Number.isInteger(Math.log2(buffer)));
  const marked = doubling.length > 1 ? doubling : buffers;
  const ticks = marked.filter((_, index) => index % Math.ceil(marked.length / 6) === 0);
  const domain: [number, number] = [buffers[0] / Math.SQRT2, buffers[buffers.length - 1] * Math.SQRT2];
  const leastLoss = Math.min(...layers.flatMap(({ points }) => points.map(({ y }) => Number(y))));
  return {
    title: bySize ? 'Loss against buffer' : 'Loss against capacity',
    caption: 'At each power of two, and at the limits in the table. A loss of 0 is not drawn.',
    x: bySize
      ? { label: 'buffer', log: true, domain, ticks, format: (tick) => amountIn(words, tick) }
      : { label: `capacity (${words.arrival}s)`, log: true, domain, ticks },
    y: {
      label: `share of ${bySize ? words.size : words.arrival}s lost`,
      log: true,
      domain: [10 ** Math.floor(Math.log10(leastLoss / 2)), 1],
    },
    layers,
  };
}

/** One trace shows every limit. Several show only the last, so that each trace keeps its colour. */
function tailChart(studies: readonly NamedStudy[], rows: number[]): Chart {
  const words = sharedWords(studies);
  const shown = rows.slice(studies.length > 1 ? -1 : -MAX_TAILS);
  const layers = studies.flatMap(({ name, summary, delayTails = [] }) =>
    shown.map((row): Layer => {
      const label = studies.length > 1 ? name : limitText(summary.results[row], words);
      return { mark: 'line', points: delayTails[row], label };
    }),
  );
  const limit = studies.length > 1 ? ` (${limitText(studies[0].summary.results[shown[0]], words)})` : '';
  return {
    title: `The delay's tail${limit}`,
    caption: `The share of the served ${words.arrival}s that took at least this long, from arrival to the end of service.`,
    x: { label: 'delay', log: true, format: timeText },
    y: { label: `share of ${words.arrival}s`, log: true },
    layers,
  };
}

function speedSection(studies: readonly NamedStudy[], speed: number): Markup {
  const words = sharedWords(studies);
  const { results } = studies[0].summary;
  const { link, utilization, serviceTime } = results[speed];
  const rows = results.flatMap((result, row) =>
    result.link === link && result.serviceTime === serviceTime ? row : [],
  );
  const isOneLink = link !== undefined && studies.every(({ summary }) => summary.results[speed].link === link);
  const loads = studies.map(({ name, summary }) => {
    const own = summary.results[speed];
    const rate =
      own.link === undefined ? `${timeText(Number(own.serviceTime))} a ${words.arrival}` : rateIn(words, own.link);
    return `${name}: ${isOneLink ? `utilisation ${figure(own.utilization, 3)}` : rate}.`;
  });
  const losses = [true, false].flatMap((bySize) => lossChart(studies, speed, rows, bySize) ?? []);
  return section(
    isOneLink ? `At ${rateIn(words, link)}` : `At utilisation ${figure(utilization)}`,
    [...loads, ...(losses.length > 0 ? [] : [`Nothing is lost with any buffer that holds a ${words.arrival}.`])].join(
      ' ',
    ),
    grid(...losses.map((chart) => plot(chart)), plot(tailChart(studies, rows))),
  );
}

/** The page of `queue --report`. */
export function queueReport(given: readonly NamedStudy[]): string {
  const studies = withShortNames(given);
  const words = sharedWords(studies);
  const [delays, losses] = queueTables(allResults(studies), words);
  return renderPage({
    title: studies.map(({ name }) => name).join(', '),
    subtitle: 'Loss and delay in a first-come, first-served queue',
    warnings: studies.flatMap(({ name, summary }) => notesForPage(summary.notes, name, studies.length > 1)),
    body: [
      facts({
        ...assumedFacts(studies[0].summary),
        ...Object.fromEntries(studies.map(({ name, summary }) => [name, inputText(summary)])),
      }),
      (studies[0].lossCurves ?? []).map((_, speed) => speedSection(studies, speed)),
      section('Population and loss', `The population counts the ${words.arrival} in service.`, table(losses)),
      section(
        'Delay',
        `From arrival to the end of service, over the ${words.arrival}s that were served.`,
        table(delays),
      ),
    ],
  });
}
