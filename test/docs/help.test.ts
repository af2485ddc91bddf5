import { expect, it } from 'vitest';
import { COMMANDS } from '../../commands/table.js';
import { MODELS } from '../../src/models/table.js';
import { definedCommand } from '../../scripts/defined-command.js';
import { selfsim } from '../support/environment.js';

async function helpOf(words) {
  if (words === '') return selfsim('--help').stdout;
  let help = '';
  (await definedCommand(words)).configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help;
}

/** The words that name an example's command. A model file stands for its model, and any of them has a trace's flags. */
function commandOf([command, model]) {
  if (command !== 'generate') return command;
  return `generate ${Object.hasOwn(MODELS, model) ? model : 'twin'}`;
}

it.each(['', ...Object.keys(COMMANDS), ...Object.keys(MODELS).map((model) => `generate ${model}`)])(
  'selfsim %s --help has examples, whose flags exist',
  async (words) => {
    const examples = [...(await helpOf(words)).split('\nExamples:\n')[1].matchAll(/\bselfsim ([^|\n]+)/g)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, example] of examples) {
      const { options } = await definedCommand(commandOf(example.split(' ')));
      expect([...options.map(({ long }) => long), '--help'], example).toEqual(
        expect.arrayContaining(example.match(/--[a-z0-9-]+/g) ?? []),
      );
    }
  },
);
