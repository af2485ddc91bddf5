// The output of tools that is meant for people. It is refused with advice on what to export instead, unless it is
// known to be a table, or a column of it is asked for.
import type { ByteReader } from '../byte-reader.js';
import type { Table } from '../columns/table.js';
import type { Separator } from '../read-options.js';
import type { Reading } from '../reader.js';

/** What is known of a table that has no headings. */
export interface Preset extends Pick<Table, 'holds' | 'areRates'> {
  headings: string[];
  separator?: Separator;
  /** Each line that begins with a time is a row, whatever follows. */
  isLog?: boolean;
}

const PROBE_BYTES = 4096;
const SAMPLE_COUNTER = 'save a time and a counter on each line, and give `input` counter';

const TOOLS: [signature: RegExp, advice: string][] = [
  [
    /^\[ *(\d+|SUM)\] +[\d.]+ ?- ?[\d.]+ +sec /m,
    "iperf's text, whose numbers are rounded: iperf3 -J writes JSON, which is read in full",
  ],
  [
    /^ *\d+ +[\d.]+ +\S+ +(→|->) +\S+ +\S+ +\d+ /m,
    "tshark's summary: read the capture itself, or export -T fields -e frame.time_epoch -e frame.len",
  ],
  [
    /^\d{14}[\d.]*,([^,]+,\d+,){2}-?\d+,[\d.]+-[\d.]+,/m,
    "iperf's CSV, whose last line is the total of the others: remove that line, or use iperf3 -J",
  ],
  [
    /^[-+rd] [\d.e-]+ \/NodeList\//m,
    "ns-3's ASCII trace, with a line for each event: its pcap tracing writes a capture",
  ],
  [/^\| IO Statistics /m, "tshark's statistics: read the capture itself with `bin`"],
  [
    /^ +(time|hour|day|month|year) +rx +\| +tx +\| +total /m,
    "vnstat's text, whose numbers are rounded: export vnstat --json",
  ],
  [/^(\[[\d.]+\] )?\d+ bytes from .* time[=<]/m, "ping's output: save the round-trip times, one to a line"],
  [/^Date (first seen|flow start) +(Duration|Event) /m, "nfdump's text: export the flows with nfdump -o csv"],
  [/^# (HELP|TYPE) [\w:]+ /m, 'one scrape of Prometheus metrics: save the JSON of /api/v1/query_range'],
  [/^\S+ = (Counter(32|64)|Gauge32): \d/m, `snmpwalk's output: ${SAMPLE_COUNTER}`],
  [
    /^Inter-\| +Receive|^ +RX(:| packets)[ :]|^Kernel Interface table/m,
    `a list of interface counters: ${SAMPLE_COUNTER}`,
  ],
  [
    /^Running \S+ test @ |^This is ApacheBench/m,
    "a load test's summary: read the server's access log, which has each request",
  ],
];

const TCPDUMP = /^ ?(\d{4}-\d\d-\d\d )?[\d:]+\.\d+ (\S+ +(In|Out) +)?(IP6?|ARP,|[\da-f:]{17} >) /m;
/** What rrdtool fetch prints: the names of the sources, a blank line, and rates after a time and a colon. */
const RRD_FETCH = /^[\w\s]+\n\d{9,10}: +-?(\d|nan)/i;
/** A line of an ns-2 trace: event, time, from, to, type, size. */
const NS2_EVENT = /^([-+rd]) [\d.]+(?:e-\d+)? (\d+) (\d+) \S+ \d+ [-A-Z]{6,7} /gm;

/** A packet has a line for each event on each link, so reading them all counts it several times. */
function checkNs2(events: RegExpMatchArray[], reading: Reading): void {
  const isOpen = (part: number, names: string[]): boolean =>
    events.some((event) => event[part] !== events[0][part]) &&
    !reading.options.where?.some(({ column }) => names.includes(column));
  const remedies = [
    ...(isOpen(1, ['1', 'event']) ? ['`where` 1=r keeps those that were received'] : []),
    ...(isOpen(3, ['3', '4', 'from', 'to']) ? [`\`where\` 4=${events[0][3]} keeps those sent to one node`] : []),
  ];
  const says = 'this is an ns-2 trace, with a line for each event from line 1 on, so a packet counts several times';
  const remedy = `${remedies.join(', ')}, and \`keep\` rows keeps all`;
  if (remedies.length > 0 && !reading.keeps('rows')) reading.report({ code: 'several-series', says, remedy });
}

/** What is known of the table, if a known tool wrote it. */
export async function recognizeTool(input: ByteReader, reading: Reading): Promise<Preset | undefined> {
  await input.fill(PROBE_BYTES);
  const text = input.bytes.toString('utf8', 0, PROBE_BYTES);
  if (TCPDUMP.test(text)) {
    reading.describe("tcpdump's text, which lacks the sizes of frames (tcpdump -w writes a capture)");
    return { headings: [], separator: 'space', holds: 'times', isLog: true };
  }
  if (RRD_FETCH.test(text)) return { headings: ['time (s)'], separator: 'space', areRates: true };
  const [, advice] = TOOLS.find(([signature]) => signature.test(text)) ?? [];
  const remedy = '`skip` and `column` read a column of it all the same';
  if (advice && !reading.options.column) reading.report({ code: 'tool-output', says: `this is ${advice}`, remedy });
  const events = [...text.matchAll(NS2_EVENT)];
  if (events[0]?.index !== 0) return undefined;
  checkNs2(events, reading);
  return { headings: ['event', 'time', 'from', 'to', 'type', 'size'], separator: 'space' };
}
