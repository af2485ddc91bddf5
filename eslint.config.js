import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';
import { noFolderCircles } from './scripts/folder-circles.js';

/** Each layer may import only those after it. */
const LAYERS = ['bench', 'commands', 'coordinator', 'workers', 'src'];

/** Under Jest the library and Node have different built-in classes, so `instanceof` may name only the project's own. */
const REALM_BOUND = {
  selector:
    'BinaryExpression[operator="instanceof"][right.name!=/^(SelfsimError|CommanderError|GeneratedTrace|Markup|SharedMemoryFull)$/]',
  message: 'instanceof fails across realms: use node:util/types, or check the shape.',
};

const oneWayImports = LAYERS.slice(1).map((layer, index) => {
  const above = `^(\\.\\.\\/)+(${LAYERS.slice(0, index + 1).join('|')})\\/`;
  const message = `Imports point one way: ${LAYERS.join(' → ')}.`;
  const threads = { regex: '^(piscina|node:worker_threads)$', message: 'src is free of threads.' };
  return {
    files: [`${layer}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: above, message }, ...(layer === 'src' ? [threads] : [])] },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${above}/]`, message },
        REALM_BOUND,
      ],
    },
  };
});

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.strict,
  { rules: { eqeqeq: 'error', '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['index.ts', 'python/*.ts', 'kernels/**', ...LAYERS.map((layer) => `${layer}/**/*.ts`)],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: LAYERS.map((layer) => `${layer}/**/*.ts`),
    plugins: { layout: { rules: { 'no-folder-circles': noFolderCircles(import.meta.dirname, LAYERS) } } },
    rules: { 'layout/no-folder-circles': 'error' },
  },
  // AssemblyScript's integer literals have 64 bits.
  { files: ['kernels/**'], rules: { 'no-loss-of-precision': 'off' } },
  oneWayImports,
);
