// interface.json was recorded from 1.0.0 itself: its exports, the flags in each --help, and the JSON of these commands.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as library from '../../index.js';
import { definedCommand } from '../../scripts/defined-command.js';
import { ROOT, scratchFolder, selfsim } from '../support/environment.js';

const path = scratchFolder();
const fixture = (name) => join(ROOT, 'test/fixtures/v1', name);
const { exports, flags, fields } = JSON.parse(readFileSync(fixture('interface.json'), 'utf8'));
const missing = (released, present) => released.filter((name) => !present.includes(name));

/** The tables of a twin's file that version 3 has under `load` and `classes`. CHANGELOG.md gives the step. */
const MOVED_IN_TWIN = /^(acf|marginal|dispersion)\b/;

/** Hidden flags count, since they are still parsed. `<>` follows a flag that takes a value. */
function flagsOf(command) {
  const options = [...command.options, ...command.createHelp().visibleOptions(command)];
  return options.flatMap(({ short, long, required }) =>
    [short, long].filter(Boolean).map((flag) => (required ? `${flag}<>` : flag)),
  );
}

/** Every leaf of a JSON value with its type, such as `results[].dropRate:number`. */
function fieldsOf(value, at = '') {
  if (typeof value !== 'object' || value === null) return [`${at}:${value === null ? 'null' : typeof value}`];
  return Array.isArray(value)
    ? value.flatMap((item) => fieldsOf(item, `${at}[]`))
    : Object.entries(value).flatMap(([name, item]) => fieldsOf(item, at ? `${at}.${name}` : name));
}

describe('as in 1.0.0', () => {
  it('the library has its exports', () => {
    expect(missing(exports, Object.keys(library))).toEqual([]);
  });

  it.each(Object.keys(flags))('selfsim %s takes its flags', async (words) => {
    expect(missing(flags[words].split(' '), flagsOf(await definedCommand(words)))).toEqual([]);
  });

  it('every command prints its fields, with their types', () => {
    for (const name of ['twin.json', 'sweep.json']) copyFileSync(fixture(name), path(name));
    // In order: the later commands read what the earlier ones wrote.
    for (const [line, released] of Object.entries(fields)) {
      const { status, stdout, stderr } = selfsim(line, { cwd: path() });
      expect(status, `${line}\n${stderr}`).toBe(0);
      const kept = released.filter((field) => !(line.startsWith('fit ') && MOVED_IN_TWIN.test(field)));
      expect(missing(kept, fieldsOf(JSON.parse(stdout))), line).toEqual([]);
    }
  });
});
