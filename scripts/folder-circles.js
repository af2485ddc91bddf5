// An ESLint rule: no two folders may import each other, directly or by way of others.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

/**
 * The two folders with one parent between which an import passes, or nothing if either file lies in that parent itself.
 * @param {string} file @param {string} specifier @returns {[string, string] | undefined}
 */
function crossing(file, specifier) {
  const from = dirname(file).split(sep);
  const to = dirname(join(dirname(file), specifier)).split(sep);
  const depth = from.findIndex((name, index) => name !== to[index]);
  if (depth < 0 || depth >= to.length) return undefined;
  return [from.slice(0, depth + 1).join('/'), to.slice(0, depth + 1).join('/')];
}

/** For each folder, the folders that it imports. @param {string} root @param {string[]} tops */
function folderGraph(root, tops) {
  const graph = new Map();
  const files = tops.flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((file) => join(top, file)));
  for (const file of files.filter((name) => name.endsWith('.ts'))) {
    for (const [, specifier] of readFileSync(join(root, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)) {
      const [from, to] = crossing(file, specifier) ?? [];
      if (from) graph.set(from, (graph.get(from) ?? new Set()).add(to));
    }
  }
  return graph;
}

/** The shortest chain of imports from one folder to another, or nothing. */
function chainBetween(graph, start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [folder, chain] of chains) {
    for (const next of graph.get(folder) ?? []) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return chains.get(goal);
}

/** @param {string} root @param {string[]} tops @returns {import('eslint').Rule.RuleModule} */
export function noFolderCircles(root, tops) {
  const graph = folderGraph(root, tops);
  return {
    create: (context) => ({
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration[source]'({ source }) {
        if (!source.value?.startsWith('.')) return;
        const [from, to] = crossing(relative(root, context.filename), source.value) ?? [];
        const back = from && chainBetween(graph, to, from);
        if (back) context.report({ node: source, message: `Folders in a circle: ${[from, ...back].join(' → ')}.` });
      },
    }),
  };
}
