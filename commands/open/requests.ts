// A trace as requests that each have a service time.
import { invalidOption } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { figure } from '../../src/base/text.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { Offered } from '../../src/queue/queues.js';
import type { Requests } from '../../src/queue/server-pool.js';
import { MAX_POOL } from '../../src/queue/server-settings.js';
import { marksNamed, type RequestBlock, type Service, serviceTimer } from '../../src/queue/service.js';
import { rowRepeater } from '../../src/trace/growth.js';
import { type ArrivalSettings, withArrivals } from './arrivals.js';

/** Each takes 16 bytes of memory. */
const MAX_REQUESTS = 2 ** 26;

export interface ReadRequests extends Requests {
  read: string;
  seed?: string;
  notes: Note[];
  /** In seconds, if the input cannot show bursts of every length. */
  shortestBurst?: number;
}

function picked({ time, service }: RequestBlock, rows: number[]): RequestBlock {
  const at = Float64Array.from(rows);
  return { time: at.map((row) => time[row]), service: at.map((row) => service[row]) };
}

/** Reads the requests into memory, with the columns that `service` names. */
export function readRequests(traffic: Traffic, given: ArrivalSettings, service: Service): Promise<ReadRequests> {
  // Requests are repeated only once they are checked, so that a message numbers them as the log does.
  const { growth = 1, ...settings } = given;
  const marks = marksNamed(service);
  const options = marks.length > 0 ? { ...settings, marks, marksFor: 'service' } : settings;
  return withArrivals(traffic, options, { sizes: false }, async (arrivals) => {
    const { info, reading, seed, shortestBurst } = arrivals;
    const remedy = 'take a part of the log with `from` and `to`, or a shorter `duration` of a model';
    const tooMany = `\`service\` holds the requests in memory, up to ${figure(MAX_REQUESTS)} of them: ${remedy}`;
    if ('flow' in arrivals) throw reading.error(tooMany);
    const timed = serviceTimer(service, { ...info, sizeless: !arrivals.hasSizes }, reading);
    const [offered, repeat] = [new Offered(info), rowRepeater(growth)];
    const blocks = [];
    let work = 0;
    for await (const packets of arrivals.blocks) {
      if (offered.packets + growth * packets.time.length > MAX_REQUESTS) throw reading.error(tooMany);
      const own = timed(arrivals.areViews ? { ...packets, time: packets.time.slice() } : packets);
      const block = growth === 1 ? own : picked(own, repeat(own.time.length));
      offered.add({ time: block.time, size: new Uint32Array() });
      work += sumOf(block.service);
      blocks.push(block);
    }
    const { packets: requests, seconds } = offered;
    if (work === 0) throw invalidOption('the times of `service` add up to 0 s');
    if (work / seconds > MAX_POOL) {
      const says = `these times of \`service\` keep ${figure(work / seconds, 3)} servers busy, and the most is ${figure(MAX_POOL)}`;
      throw invalidOption(`${says}: check their units`);
    }
    const totals = { requests, seconds, meanService: work / requests, load: work / seconds };
    return { blocks, totals, read: reading.description, seed, notes: reading.notes, shortestBurst };
  });
}
