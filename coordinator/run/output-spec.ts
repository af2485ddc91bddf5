import { invalidOption } from '../../src/base/errors.js';
import { alternatives, quote } from '../../src/base/text.js';
import { type Encoding, FORMATS, formatsThat } from '../../src/formats/choose.js';
import type { FlowOutput } from '../../src/models/producer.js';
import { type ArrivalSpec, unitOfValues } from '../../src/trace/arrival-spec.js';
import { planConversion } from '../../src/trace/conversion-plan.js';
import type { Conversion } from '../../src/trace/conversion.js';
import { FLOW_LIST_MARKS, FLOW_MARKS, HEADER_MARKS } from '../../src/trace/flows.js';
import type { TraceInfo } from '../../src/trace/info.js';
import type { TraceKind } from '../../src/trace/slice.js';
import type { Request } from './request.js';
import type { TraceOptions } from './trace-options.js';

/** How a model's trace is converted and encoded. */
export interface OutputSpec {
  conversion: Conversion;
  /** Of the trace after its conversion. */
  info: TraceInfo<TraceKind>;
  encoding?: Encoding;
  flowOutput?: FlowOutput;
}

/** Flows stay flows unless the options or the format need their packets, which only the model can make. */
function flowOutputFor({ kind, bin, count, interval, sizes }: TraceOptions, encoding?: Encoding): FlowOutput {
  const holdsFlows = !encoding || FORMATS[encoding.format].kinds.includes('flows');
  const isConverted = (bin ?? count ?? interval ?? sizes) !== undefined;
  if (kind === 'flows' && isConverted)
    throw invalidOption('`kind` flows takes no `bin`, `count`, `interval` or `sizes`');
  if (kind === 'flows' && !holdsFlows)
    throw invalidOption(
      `${encoding?.format} cannot hold flows: use ${formatsThat(({ kinds }) => kinds.includes('flows'))}`,
    );
  if (holdsFlows && !isConverted && (kind ?? 'flows') === 'flows') return 'flows';
  return encoding && FORMATS[encoding.format].addressesFlows ? 'addressed packets' : 'packets';
}

/** What a twin's packets show of their flows: the marks that are asked for, and the headers that a format can hold. */
function flowColumns({ marks }: TraceOptions, arrivals?: ArrivalSpec, encoding?: Encoding): Partial<TraceInfo> {
  const hasFlows = arrivals?.twin?.options.flows !== undefined;
  if (marks && !hasFlows) throw invalidOption('`marks` needs a twin with flows, and no `profile` or `calibrate`');
  const stray = marks?.find((name) => !(FLOW_MARKS as readonly string[]).includes(name));
  if (stray !== undefined) throw invalidOption(`\`marks\` takes ${alternatives(FLOW_MARKS)}, not ${quote(stray)}`);
  return {
    ...(marks && { marks: [...new Set(marks)].map((name) => ({ name, type: 'number' as const })) }),
    ...(hasFlows && encoding && FORMATS[encoding.format].addressesFlows && { hasFlows }),
  };
}

/** A twin's flows are listed from its packets. */
function twinFlowList({ options, ...request }: Request, encoding?: Encoding): OutputSpec {
  flowOutputFor({ ...options, kind: 'flows' }, encoding);
  if (options.marks) throw invalidOption('`marks` are columns of packets, not of a list of flows');
  const { conversion, info } = outputSpecOf({
    ...request,
    options: { ...options, kind: 'packets', marks: [...FLOW_MARKS] },
  });
  return {
    conversion: { ...conversion, listsFlows: true },
    info: {
      ...info,
      kind: 'flows',
      hosts: conversion.arrivals?.twin?.hosts,
      marks: !encoding || FORMATS[encoding.format].holdsMarks ? FLOW_LIST_MARKS : undefined,
    },
    encoding,
  };
}

export function outputSpecOf(request: Request, encoding?: Encoding): OutputSpec {
  const {
    resolved: { shape },
    timeline,
    options,
  } = request;
  const { window, exact, ticksPerUnit } = timeline;
  const { ticksPerSecond, cell, link, hosts, arrivals, startsAt } = shape;
  const span = {
    start: window.from / ticksPerUnit,
    end: Number.isFinite(window.to) ? window.to / ticksPerUnit : undefined,
  };
  const flowOutput = shape.kind === 'flows' ? flowOutputFor(options, encoding) : undefined;
  if (flowOutput === 'flows') return { conversion: {}, info: { kind: 'flows', ...span, hosts }, encoding, flowOutput };
  const holdsOnlyFlows = encoding && FORMATS[encoding.format].kinds[0] === 'flows';
  if (arrivals?.twin?.options.flows && (options.kind ? options.kind === 'flows' : holdsOnlyFlows)) {
    return twinFlowList(request, encoding);
  }
  if (options.kind === 'flows') {
    throw invalidOption('`kind` flows needs the model flows, or a twin with flows and no `profile` or `calibrate`');
  }

  const kind = shape.kind === 'flows' ? 'packets' : shape.kind;
  const own: TraceInfo = {
    kind,
    ...span,
    ...(kind === 'runs' && { slotsPerSecond: ticksPerSecond, cell }),
    ...(kind === 'series' && { interval: options.interval ?? arrivals?.interval }),
    ...(arrivals && unitOfValues(arrivals)),
    ...(startsAt && { startsAt }),
    ...(flowOutput === 'addressed packets' && { hasFlows: true }),
  };
  const target = encoding && { name: encoding.format, kinds: FORMATS[encoding.format].kinds };
  // Counts would lose the marks that the twin was fitted to keep.
  const keepsMarks =
    arrivals?.twin?.columns.marks && target?.kinds.includes('packets') && !(options.bin ?? options.samples);
  const wanted = options.kind ?? (keepsMarks || options.marks ? 'packets' : undefined);
  const { conversion, info } = planConversion(own, { ...options, kind: wanted }, target, arrivals, exact);
  const columns = flowColumns(options, arrivals, encoding);
  const twin = conversion.arrivals?.twin;
  if (twin) twin.flowMarks = columns.hasFlows ? HEADER_MARKS : options.marks;
  if (options.marks && info.kind !== 'packets') throw invalidOption('`marks` are columns of packets, not of a series');
  return {
    conversion,
    info: info.kind === 'packets' ? { ...info, ...(link && { link }), ...columns } : info,
    encoding,
    flowOutput,
  };
}
