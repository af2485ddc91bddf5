// One trace through a set of queues.
import { GeneratedTrace } from '../../coordinator/run/trace.js';
import type { Noted } from '../../src/base/notes.js';
import { figure } from '../../src/base/text.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { LossCurves, lossCurvesOfFlow, MAX_CHARTED_SPEEDS, type LossCurve } from '../../src/queue/curves.js';
import { queueNotes } from '../../src/queue/notes.js';
import { needsSurvey, Offered, Queues, resultOf, type Server, serversOf, type Totals } from '../../src/queue/queues.js';
import { needsSizes, type ServerSettings } from '../../src/queue/server-settings.js';
import type { Arrivals, Outcome } from '../../src/queue/servers.js';
import type { QueueSummary } from '../../src/queue/summary.js';
import { Spacing } from '../../src/queue/upstream-link.js';
import { arrivalNotes, type Flow, type Packets, withArrivals, type ArrivalSettings } from '../open/arrivals.js';

/** A trace of up to this many packets is kept for the second pass. A longer one is read again, if it can be. */
const KEPT_PACKETS = 2 ** 22;
const MAX_PIPED_PACKETS = 2 ** 26;

export interface StudyRequest {
  servers: ServerSettings;
  /** Also measure what a report draws. */
  withCurves: boolean;
}

export interface QueueStudy {
  summary: Noted<QueueSummary>;
  /** One for each of the first few speeds. */
  lossCurves?: LossCurve[];
  /** One for each result: the share `y` of the served packets that took `x` seconds or more. */
  delayTails?: { x: number; y: number }[][];
}

/** The servers with the first buffer and capacity, of which there is one for each speed. */
function chartedSpeeds(servers: Server[], { utilization = [], link = [] }: ServerSettings): Server[] {
  return servers.slice(0, Math.min(MAX_CHARTED_SPEEDS, utilization.length + link.length));
}

interface Findings {
  servers: Server[];
  outcomes: Outcome[];
  totals: Totals;
  spacing?: Spacing;
  lossCurves?: LossCurve[];
}

function summarize({ servers, outcomes, totals, spacing, lossCurves }: Findings, pass: Packets | Flow): QueueStudy {
  const { reading, seed } = pass;
  const { packets, bytes, seconds, words } = totals;
  const results = outcomes.map((outcome, row) => resultOf(servers[row], outcome, totals));
  const notes = [...arrivalNotes(pass, results, totals, spacing), ...queueNotes(results, totals)];
  const input = { packets, bytes, seconds, ...(words && { words }) };
  return {
    summary: { results, input, read: reading.description, ...(seed !== undefined && { seed }), notes },
    ...(lossCurves && { lossCurves, delayTails: outcomes.map(({ delays }) => delays.tail()) }),
  };
}

/** Packets that were only counted have a size by default, which says nothing of a link's rate. */
export function serversFor(servers: ServerSettings, hasSizes: boolean): ServerSettings {
  return hasSizes || needsSizes(servers) ? servers : { ...servers, bySize: false };
}

function serveFlow(pass: Flow, request: StudyRequest): QueueStudy {
  const { flow, hasSizes } = pass;
  const { totals } = flow;
  const servers = serversOf(serversFor(request.servers, hasSizes), totals);
  const outcomes = servers.map(({ link, serviceTime = NaN, ...limits }) =>
    flow.serve({ ...limits, link: link ?? (8 * totals.largest) / serviceTime }),
  );
  const lossCurves = request.withCurves ? lossCurvesOfFlow(flow, chartedSpeeds(servers, request.servers)) : undefined;
  return summarize({ servers, outcomes, totals, lossCurves }, pass);
}

async function servePackets(
  pass: Packets,
  request: StudyRequest,
  survey: Totals = new Offered(pass.info),
  kept?: Arrivals[],
): Promise<QueueStudy> {
  const queues = new Queues(serversFor(request.servers, pass.hasSizes), pass.info, survey);
  const { servers, offered: totals } = queues;
  const spacing = servers[0].link === undefined ? undefined : new Spacing();
  const curves = request.withCurves ? new LossCurves(chartedSpeeds(servers, request.servers)) : undefined;
  for await (const block of kept ?? pass.blocks) {
    queues.add(block);
    spacing?.add(block);
    curves?.add(block);
  }
  return summarize({ servers, outcomes: queues.outcomes(), totals, spacing, lossCurves: curves?.curves(totals) }, pass);
}

/** Adds up the traffic, and keeps its packets unless they are too many. */
async function survey(pass: Packets): Promise<[Totals, Arrivals[] | undefined]> {
  const { info, blocks, areViews, repeatable, reading } = pass;
  const offered = new Offered(info);
  let kept: Arrivals[] | undefined = [];
  for await (const { time, size } of blocks) {
    offered.add({ time, size });
    if (repeatable && offered.packets > KEPT_PACKETS) kept = undefined;
    if (!repeatable && offered.packets > MAX_PIPED_PACKETS) {
      const problem = `\`utilization\` needs the mean rate first, and only ${figure(MAX_PIPED_PACKETS)} packets of a stream can be held until then`;
      throw reading.error(`${problem}: give \`rate\` or \`link\`, or read from a file`);
    }
    kept?.push(areViews ? { time: time.slice(), size: size.slice() } : { time, size });
  }
  return [offered, kept];
}

export async function studyTrace(
  traffic: Traffic,
  settings: ArrivalSettings,
  request: StudyRequest,
): Promise<QueueStudy> {
  const needs = { sizes: needsSizes(request.servers) };
  const first = await withArrivals(traffic, settings, needs, async (arrivals) => {
    if ('flow' in arrivals) return serveFlow(arrivals, request);
    if (!needsSurvey(request.servers)) return servePackets(arrivals, request);
    const [totals, kept] = await survey(arrivals);
    return kept ? servePackets(arrivals, request, totals, kept) : { totals, seed: arrivals.seed };
  });
  if ('summary' in first) return first;
  // The second pass must place a series' packets as the first did. A generated trace brings its own seed.
  const seed = traffic instanceof GeneratedTrace ? undefined : first.seed;
  return withArrivals(traffic, { ...settings, seed }, needs, (arrivals) =>
    servePackets(arrivals as Packets, request, first.totals),
  );
}
