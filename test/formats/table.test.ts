import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as table from '../../src/formats/table.js';

const FOLDER = new URL('../../src/formats/', import.meta.url);
const formats = Object.values(table);

test('no two formats share a name or an extension, or give one flag two meanings', () => {
  for (const facts of [({ name }) => name, ({ extensions = [] }) => extensions]) {
    const all = formats.flatMap(facts);
    expect(all).toEqual([...new Set(all)]);
  }
  const flags = Object.assign({}, ...formats.map(({ options }) => options));
  for (const [name, field] of formats.flatMap(({ options = {} }) => Object.entries(options)))
    expect(field, name).toBe(flags[name]);
});

test('a descriptor loads no reader or writer until it is asked for one', () => {
  const descriptors = readdirSync(FOLDER, { recursive: true }).filter((name) => /.[\\/]format\.ts$/.test(name));
  expect(descriptors.length).toBeGreaterThan(15);
  for (const name of descriptors)
    expect(readFileSync(new URL(name, FOLDER), 'utf8'), name).not.toMatch(/^import (?!type ).*(reader|writer)\.js';$/m);
});
