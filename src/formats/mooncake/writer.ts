// Mooncake's request traces (Qin et al., FAST 2025), which the LLM benchmarks AIPerf, guidellm and vLLM replay.
import { SelfsimError } from '../../base/errors.js';
import { figure, quote } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { type OutputColumn, outputColumns } from '../output-columns.js';
import { millisecondCheck } from '../replay-checks.js';
import { type Writer, mistimed, refuseEmpty, unrepresentable } from '../writer.js';

/** A request has one hash id for each block of this many input tokens, or part of one. */
const TOKENS_PER_BLOCK = 512;
/** Past any model's context. It keeps a line under about 1 MB, which the reader of JSON Lines takes. */
const MAX_TOKENS = 2 ** 25;
/** Whole microseconds stay exact in a double up to here. */
const MAX_SECONDS = 9e9;
/** guidellm takes an id as a signed 32-bit integer. */
const MAX_IDS = 2 ** 31;
const BYTES_PER_ROW = 150;
const MERGED =
  'requests now share a millisecond with the one before, and will be sent together: for guidellm, `timestampUnit` s keeps microseconds';

const RAISED = 'token counts of 0 were written as 1, since a server refuses an empty prompt or answer';

/** Such as ContextTokens, prompt_tokens, num_prefill_tokens, "Request tokens" and input_length. */
const INPUT = /input|context|prompt|prefill|request.?tok|^isl$/i;
const OUTPUT = /output|generat|completion|decode|response.?tok|^osl$/i;

interface TokenColumns {
  input: OutputColumn;
  output: OutputColumn;
  /** The headings alone do not say which is which. */
  byOrder: boolean;
}

function tokenColumns(info: TraceInfo): TokenColumns {
  const numbers = outputColumns(info).filter(({ type }) => type !== 'time' && type !== 'text');
  const marks = numbers.filter(({ isMark }) => isMark);
  const [inputs, outputs] = [INPUT, OUTPUT].map((words) => numbers.filter(({ heading }) => words.test(heading)));
  if (inputs.length === 1 && outputs.length === 1 && inputs[0] !== outputs[0]) {
    return { input: inputs[0], output: outputs[0], byOrder: false };
  }
  if (marks.length === 2) {
    const [first, second] = marks.map(({ heading }) => Number(INPUT.test(heading)) - Number(OUTPUT.test(heading)));
    const [input, output] = second > first ? marks.reverse() : marks;
    return { input, output, byOrder: true };
  }
  const has =
    marks.length === 0
      ? 'has no marks that are numbers'
      : `has ${marks.map(({ heading }) => quote(heading)).join(', ')}`;
  throw new SelfsimError(
    'UNREPRESENTABLE',
    `mooncake needs each request's input and output tokens, and this trace ${has}: name those two columns with \`marks\` when the log is converted or fitted`,
  );
}

function tokens(count: number, { heading }: OutputColumn, time: number): number {
  if (Number.isInteger(count) && count >= 0 && count <= MAX_TOKENS) return Math.max(1, count);
  const found = `its ${quote(heading)} is ${Number.isNaN(count) ? 'missing' : count}`;
  throw unrepresentable(
    'mooncake',
    time,
    `${found}, and must be a whole number from 0 to ${figure(MAX_TOKENS)}`,
    'request',
  );
}

export function mooncakeWriter(info: TraceInfo, timestampUnit = 'ms'): Writer {
  const { input, output, byOrder } = tokenColumns(info);
  const used = [input.heading, output.heading, info.headings?.time];
  const lost = (info.marks ?? []).filter(({ name }) => !used.includes(name)).map(({ name }) => quote(name));
  const warnings = [
    'requests have fresh hash_ids, so none reuses a prefix, and a server with a prefix cache works harder than it would',
    ...(byOrder
      ? [`requests take ${quote(input.heading)} as input tokens and ${quote(output.heading)} as output tokens`]
      : []),
    ...(lost.length > 0 ? [`requests lost the marks ${lost.join(', ')}, which mooncake cannot hold`] : []),
  ];
  const millisecondOf = (time: number): number => Math.round(1000 * (time - info.start));
  const endOf = (millisecond: number): number => info.start + (millisecond + 0.5) / 1000;
  let nextId = 0;
  let previous = info.start;

  function timestamp(time: number): string {
    const elapsed = time - info.start;
    if (!(time >= previous && elapsed <= MAX_SECONDS))
      throw mistimed('mooncake', time, previous, info.start, MAX_SECONDS);
    previous = time;
    return timestampUnit === 's' ? elapsed.toFixed(6) : String(millisecondOf(time));
  }

  return {
    encode(block, out, countWarning) {
      const requests = block as PacketsSlice;
      const [inputs, outputs] = [input.values(requests), output.values(requests)] as Float64Array[];
      requests.time.forEach((time, row) => {
        const [read, written] = [tokens(inputs[row], input, time), tokens(outputs[row], output, time)];
        const ids = Array.from({ length: Math.ceil(read / TOKENS_PER_BLOCK) }, () => nextId++);
        if (nextId > MAX_IDS)
          throw unrepresentable('mooncake', time, `a file has ${figure(MAX_IDS)} hash ids at most`, 'request');
        const line = `{"timestamp":${timestamp(time)},"input_length":${read},"output_length":${written},"hash_ids":[${ids}]}\n`;
        const length = out.reserve(line.length).write(line, 'latin1');
        out.length += length;
      });
      for (const counts of [inputs, outputs]) countWarning(RAISED, counts.filter((count) => count === 0).length);
      for (const warning of warnings) countWarning(warning, requests.time.length);
    },
    footer: refuseEmpty('mooncake'),
    replayChecks: timestampUnit === 's' ? [] : [millisecondCheck(MERGED, { millisecondOf, endOf })],
    bytesPerRow: () => BYTES_PER_ROW,
  };
}
