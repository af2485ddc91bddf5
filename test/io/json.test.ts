import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readJsonFile } from '../../src/io/json-file.js';
import { readModelFile } from '../../commands/open/model-file.js';
import { SelfsimError } from '../../src/base/errors.js';
import { scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();

function saved(content) {
  writeFileSync(scratch('model.json'), content);
  return scratch('model.json');
}

describe('a JSON file', () => {
  const json = { name: 'Köln // "a": {', list: [{ name: 1 }, { name: 2 }] };
  const text = JSON.stringify(json, null, 2).replaceAll('\n', '\r\n');

  it.each([
    ['UTF-8', text],
    ['UTF-8 with a mark', `\ufeff${text}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read in %s', async (_, content) => {
    expect(await readJsonFile(saved(content))).toEqual(json);
  });

  it.each([
    [' \n', /the file is empty/],
    ['```json\n{}\n```', /line 1: JSON has no code fences/],
    ['{\n"a": "#", // why\n"b": 1}', /line 2: JSON has no comments/],
    ['{\n"a": [1],\n}', /line 2: JSON has no comma after the last item/],
    ['{\n“a”: 1}', /line 2: JSON takes only straight double quotes/],
    ['{\n"a": NaN}', /line 2: JSON takes only finite numbers/],
    ['{\n"a": 1\n"b": 2}', /line 3: the JSON is damaged or cut off, in or after "a"/],
    ['{\n"a": [1,', /line 2: the JSON is damaged or cut off/],
    ['{"a": 1, "b": {"a": 2},\n"a": 3}', /line 2: "a" is given twice/],
    [Buffer.from('{\n"a": "Köln"}', 'latin1'), /line 2: this is not text in UTF-8.*save it as UTF-8/],
    [Buffer.alloc(64), /this is not text/],
  ])('%j is refused with its cause', async (content, message) => {
    await expect(readJsonFile(saved(content))).rejects.toThrow(message);
  });

  it('may be nested 64 deep, not counting brackets in strings', async () => {
    const deepest = `${'['.repeat(64)}"\\"[{"${']'.repeat(64)}`;
    expect(await readJsonFile(saved(deepest))).toEqual(JSON.parse(deepest));
    await expect(readJsonFile(saved(`{"a":\n${deepest}}`))).rejects.toThrow(/line 2: .* nested at most 64 deep/);
  });

  it.each([
    ['lists that never close', '['.repeat(1e6), /nested at most 64 deep/],
    ['millions of empty lists', `[${'[],'.repeat(2 ** 21)}1]`, /at most 2,097,152 lists and objects/],
    ['a string of escaped quotes that never closes', `["${'\\"'.repeat(1e6)}`, /damaged or cut off/],
  ])('of %s is refused', async (_, content, message) => {
    await expect(readJsonFile(saved(content))).rejects.toThrow(message);
  });
});

describe('a model file', () => {
  const model = {
    version: 1,
    type: 'trains',
    load: 0.25,
    sizes: [
      [64, 1],
      [1518, 2],
    ],
    link: '1Gbps',
  };

  it('may be a summary', async () => {
    expect((await readModelFile(saved(JSON.stringify({ model, seed: '1' })))).spec).toEqual(model);
  });

  it('that is damaged gives a model or an error that names the file', async () => {
    const text = JSON.stringify(model);
    const patch = fc.constantFrom('', ...'"{}[],:-9e\\\0', 'null', '1e999');
    const outcomes = new Set();
    const property = fc.asyncProperty(fc.nat(text.length), fc.nat(4), patch, async (at, removed, added) => {
      const path = saved(text.slice(0, at) + added + text.slice(at + removed));
      const result = await readModelFile(path).catch((error) => error);
      outcomes.add(result instanceof Error);
      if (!(result instanceof Error)) return;
      expect(result).toBeInstanceOf(SelfsimError);
      expect(result.message).toContain(path);
    });
    await fc.assert(property, { seed: 6, numRuns: 300 });
    expect(outcomes).toEqual(new Set([true, false]));
  });
});
