import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/environment.js';

/** Returns one circle of the graph, or nothing. */
function circleIn(importsOf) {
  const cleared = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) return [...trail.slice(trail.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const next of importsOf[file] ?? []) {
      const circle = visit(next, [...trail, file]);
      if (circle) return circle;
    }
    return void cleared.add(file);
  }
  return Object.keys(importsOf)
    .map((file) => visit(file, []))
    .find(Boolean);
}

it('no files import each other in a circle, types and lazy imports included', () => {
  const files = ['bench', 'commands', 'coordinator', 'kernels', 'src', 'workers']
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith('.ts'));
  const importsOf = (file) =>
    [...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+?)(?:\.js)?'/g)].map(([, name]) =>
      join(dirname(file), `${name}.ts`),
    );
  const graph = Object.fromEntries(['index.ts', ...files].map((file) => [file, importsOf(file)]));
  expect(circleIn(graph)).toBeUndefined();
  expect(circleIn({ ...graph, 'src/base/errors.ts': ['index.ts'] })).toContain('src/base/errors.ts');
});
