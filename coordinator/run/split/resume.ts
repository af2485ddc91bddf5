// What a folder already holds of a trace, and what is still to be made.
import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { untilAborted } from '../../../src/base/abort.js';
import { invalidOption } from '../../../src/base/errors.js';
import { type Note, note } from '../../../src/base/notes.js';
import { figure } from '../../../src/base/text.js';
import { outputFailed } from '../../../src/io/output/output.js';
import { differenceOf, type Unplanned } from '../../../src/io/split/difference.js';
import { faultIn } from '../../../src/io/split/digest.js';
import { type Manifest, type Part, readManifest } from '../../../src/io/split/manifest.js';
import { isReservedName, MANIFEST_NAME, partName, stateName } from '../../../src/io/split/names.js';
import { type Digester, eachAtOnce } from './digester.js';

const ADVICE = 'nothing was changed; use another folder, or remove this one';
const MAX_FAULTS_NAMED = 5;

export interface Stored {
  manifest?: Manifest;
  seed?: string;
}

/** The folder's manifest. One that lists no part, with no part beside it, binds the folder to nothing but its seed. */
export async function storedIn(folder: string): Promise<Stored> {
  const names = await readdir(folder).catch((error) => Promise.reject(outputFailed(folder, error)));
  const other = names.find((name) => isReservedName(name) && name !== MANIFEST_NAME);
  if (!names.includes(MANIFEST_NAME)) {
    if (other) throw invalidOption(`${folder} has no ${MANIFEST_NAME}, and yet holds ${other}: ${ADVICE}`);
    return {};
  }
  const manifest = await readManifest(folder);
  return { seed: manifest.seed, ...((other || manifest.parts.length > 0) && { manifest }) };
}

/** The option that makes the trace depend on its own length, if there is one. */
export function optionThatDependsOnLength({ calibrate, method }: Record<string, unknown>): string | undefined {
  if (calibrate) return '`calibrate`';
  return method === 'davies-harte' || method === 'paxson' ? `\`method\` ${method}` : undefined;
}

/** Refuses a call that would change or drop a part that the folder holds. */
export function checkSameTrace(folder: string, stored: Manifest, wanted: Unplanned): void {
  const difference = differenceOf(stored, wanted);
  if (difference) throw invalidOption(`${folder} holds another trace (${difference}): ${ADVICE}`);
  if (wanted.end === stored.end) return;
  const length = (end: number): string => `${figure(end - stored.start, 12)} ${stored.unit}`;
  const option = optionThatDependsOnLength(stored.model);
  if (option) {
    const problem = `with ${option} a trace of another length is another trace`;
    throw invalidOption(`${folder} holds a trace of ${length(stored.end)}, and ${problem}: ${ADVICE}`);
  }
  const made = stored.parts.at(-1)?.end ?? stored.start;
  if (wanted.end < made) {
    throw invalidOption(`${folder} already holds ${length(made)}, and this trace has ${length(wanted.end)}: ${ADVICE}`);
  }
}

interface Survey {
  folder: string;
  /** Where each part begins and ends. */
  places: Pick<Part, 'start' | 'end'>[];
  seeks: boolean;
  digester: Digester;
  signal?: AbortSignal;
}

/** The listed parts that need not be made again, and notes on those that were found damaged. */
export async function intactParts(listed: Part[], survey: Survey): Promise<{ parts: Part[]; notes: Note[] }> {
  const { folder, places, seeks, digester, signal } = survey;
  const faults: string[] = [];
  async function isIntact(index: number, file: Part['state']): Promise<boolean> {
    if (!file) return false;
    const fault = await untilAborted(faultIn(join(folder, file.file), file, digester.digestOf), signal);
    if (fault) faults[index] = `${file.file} ${fault}`;
    return !fault;
  }
  const intact: (Part | undefined)[] = [];
  const inPlace = listed.filter(({ index, start, end }) => places[index]?.start === start && places[index].end === end);
  await eachAtOnce(inPlace, digester.threads, async (part) => {
    if (await isIntact(part.index, part)) intact[part.index] = part;
  });
  // A part begins from the state of the one before. If that is lost, that part is made again too, and so on back.
  for (let index = places.length - 2; index >= 0 && !seeks; index--) {
    const part = intact[index];
    if (part && !intact[index + 1] && !(await isIntact(index, part.state))) intact[index] = undefined;
  }
  const found = faults.filter(Boolean);
  const more = found.length > MAX_FAULTS_NAMED ? `; and ${figure(found.length - MAX_FAULTS_NAMED)} more` : '';
  const again = note('made-again', `made again: ${found.slice(0, MAX_FAULTS_NAMED).join('; ')}${more}`);
  return { parts: intact.filter((part) => part !== undefined), notes: found.length > 0 ? [again] : [] };
}

/**
 * Removes what stands in the way of the `missing` parts: a link would lead a write out of the folder, and a named pipe
 * would hold it up. Also removes the files that a killed run of a longer trace left past the last of `count` parts.
 */
export async function clearWay(
  folder: string,
  { encoding }: Manifest,
  missing: number[],
  count: number,
): Promise<void> {
  const namesOf = (index: number): string[] => [partName(index, encoding), stateName(index)];
  const written = new Set(missing.flatMap(namesOf));
  try {
    for (const name of await readdir(folder)) {
      const [path, index] = [join(folder, name), Number(/\d+/.exec(name))];
      const isPastEnd = index >= count && namesOf(index).includes(name);
      if (isPastEnd || (written.has(name) && !(await lstat(path)).isFile())) await rm(path);
    }
  } catch (error) {
    throw outputFailed(folder, error);
  }
}
