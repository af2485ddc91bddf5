// The part of `open` that settles how a model is run, and says so.
import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { type Note, note } from '../../src/base/notes.js';
import { inFile, parseOptions } from '../../src/base/options/parse.js';
import { figure } from '../../src/base/text.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { resolveModel } from '../../src/models/resolve.js';
import { asOffered } from '../../src/models/table.js';
import { checkFlows } from './arrivals.js';
import { defaultDuration, type TwinFields } from './model-run.js';
import {
  arrivalsSchema,
  type FoundModel,
  type Opened,
  type OpenModel,
  type OpenOptions,
  type OpenSettings,
  type OpenTrace,
  settingsIn,
} from './open.js';

/** With this many packets in a tick, on average, many of them share one. */
const CROWDED_TICK = 0.1;

function* twinNotes({ interval, classes, fitted }: TwinFields): Generator<Note> {
  for (const warning of fitted?.warnings ?? []) yield note('when-fitted', `when the twin was fitted: ${warning}`);
  // A twin has the ties of its trace's clock, which a queue takes for bursts.
  const ticks = Number(classes?.ticks);
  if (!(Number(fitted?.mean) / ticks >= CROWDED_TICK)) return;
  const grid = `the twin keeps its trace's clock, which ticks every ${figure(Number(interval) / ticks)} s`;
  const remedy = 'If the real ones did not, fit it with `spread`';
  yield note('twin-keeps-ticks', `${grid}, so the packets of a tick arrive together.`, { remedy });
}

export function asItself({ spec, name, summaryOptions = {} }: FoundModel, { start }: OpenSettings): OpenModel {
  // The start matters if the load changes with time.
  const says = `its trace began at ${summaryOptions.start}, and here its model is run from time 0 (\`start\` sets it)`;
  return {
    name,
    run: { spec, start: start && (start.isTime ? `${start.amount}s` : start.amount), duration: Infinity },
    read: `a model: ${resolveModel(spec).type}`,
    notes: summaryOptions.start && !start ? [note('start-unused', says, { about: name })] : [],
  };
}

export async function asArrivals(found: FoundModel, options: OpenOptions, isFitted = false): Promise<OpenModel> {
  const { as, settings = {}, length, needsSizes } = options;
  const { name, run, read, notes } = asItself(found, settings);
  const model = found.spec as TwinFields;
  const { type, shape } = resolveModel(model);
  const lent = v.strictObject({
    ...v.omit(arrivalsSchema, ['start']).entries,
    interval: readOptionsSchema.entries.interval,
  });
  const own = inFile(String(name), () => parseOptions(lent, settingsIn(lent, found.summaryOptions ?? {})));
  const { interval = own.interval, sizes = own.sizes, scale = 1, signal } = settings;
  if (shape.kind === 'series' && !interval && !shape.arrivals) {
    throw invalidOption(`${type} makes a series: give \`interval\`, the time that each of its counts stands for`);
  }
  if (scale !== 1 && type !== 'twin') {
    throw invalidOption(`\`scale\` is for a trace or a twin: for ${type}, change the load or the sources`);
  }
  const isSizeless = model.sizeless || (model.fitted?.packets !== undefined && model.sizes === undefined);
  if (needsSizes && isSizeless && !sizes) {
    const remedy = isFitted
      ? 'the trace has none: give `sizeColumn` or `packetSize`'
      : 'this twin has none: give `sizes`';
    throw invalidOption(`service by size needs the sizes of the packets, and ${remedy}`);
  }
  const hasOwnSizes = !isSizeless && (shape.kind !== 'series' || Boolean(model.sizes ?? shape.arrivals?.count));
  const scaled = scale === 1 ? model : { ...model, scale: scale * Number(model.scale ?? 1) };
  const spec = as === 'offered' ? asOffered(scaled) : scaled;
  const duration = length ?? own.duration ?? (await defaultDuration({ spec, interval }, signal));
  const clauses = [
    isFitted ? 'a twin that was fitted to it' : read,
    resolveModel(spec).options.offered && 'as it is offered to its link',
    scale !== 1 && `${figure(scale)} times the users`,
    duration < Infinity && `run for ${figure(duration)} s${length === undefined ? ' (`duration` sets it)' : ''}`,
  ];
  return {
    name,
    run: { ...run, spec, duration, interval, sizes },
    read: clauses.filter(Boolean).join(', '),
    notes: [...twinNotes(model), ...notes],
    isFitted,
    hasSizes: Boolean(sizes) || hasOwnSizes,
  };
}

/** More users of a trace are made by its twin. */
export async function asTwin({ name, traffic }: OpenTrace, options: OpenOptions): Promise<OpenModel> {
  const { fit, settings = {} } = options as Required<OpenOptions>;
  const twin = await fit(traffic, settingsIn(readOptionsSchema, settings), checkFlows);
  const opened = await asArrivals({ spec: twin.model, name, files: [] }, options, true);
  return { ...opened, notes: [...twin.notes, ...opened.notes] };
}

/** Refuses an option that none of the inputs would use. */
export function refuseUnusedOptions(inputs: readonly Opened[], settings: OpenSettings): void {
  const given = (name: string): boolean => settings[name as keyof OpenSettings] !== undefined;
  const forModels = inputs.some(({ run }) => run) ? undefined : ['duration', 'start'].find(given);
  if (forModels) throw invalidOption(`\`${forModels}\` is for a model; \`from\` chooses where a trace is read from`);
  if (inputs.some((input) => !input.run || input.isFitted)) return;
  const models = inputs.map(({ run }) => resolveModel(run?.spec));
  const used = models.some(({ shape }) => shape.kind === 'series') ? ['interval', 'sizes'] : [];
  const unused = [...Object.keys(readOptionsSchema.entries), 'sizes'].find(
    (name) => given(name) && !used.includes(name),
  );
  if (unused) throw invalidOption(`\`${unused}\` does not apply to ${models[0].type}: a model has its own options`);
}
