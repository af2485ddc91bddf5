// What all commands have in common.
import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { COMMANDS } from '../../commands/table.js';
import { generate } from '../../index.js';
import { definedCommand } from '../../scripts/defined-command.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { scratchFolder, selfsim } from '../support/environment.js';
import { udpServer } from '../wire/support.js';

const path = scratchFolder();
const run = (line) => selfsim(line, { cwd: path() });
const defined = (name) => definedCommand(name === 'generate' ? 'generate fgn' : name);
const flag = (command, name) => command.options.find(({ long }) => long === name);

beforeAll(async () => {
  await generate({ type: 'poisson', rate: 1000 }, { duration: 0.3, seed: 1 }).toFile(path('packets.csv'));
  writeFileSync(path('counts.txt'), '3\n1\n4\n1\n5\n');
  const spec = { model: 'fgn', trace: { samples: 10 }, measure: 'mean' };
  writeFileSync(path('spec.json'), JSON.stringify(spec));
});

describe('--quiet', () => {
  it.each(Object.keys(COMMANDS))('is a flag of %s', async (name) => {
    expect(flag(await defined(name), '--quiet').description).toBe('print only the result, notes and errors');
  });

  it.each([
    'generate fgn --samples 10 --seed 1',
    'analyze packets.csv',
    'queue packets.csv --utilization 2',
    'sweep spec.json --workers 1',
  ])('leaves the result and the notes of %s, and nothing else', (line) => {
    const [plain, quiet] = [run(line), run(`${line} --quiet`)];
    const notes = plain.stderr.match(/^note: .*\n/gm)?.join('') ?? '';
    expect(plain.stderr).not.toBe(notes);
    expect(quiet).toMatchObject({ status: 0, stdout: plain.stdout, stderr: notes });
  });

  it.each(['fit packets.csv --method resample -o twin.json', 'convert packets.csv -o copy.csv'])(
    'leaves out the summary of the file that %s writes',
    (line) => {
      const onlyNotes = expect.stringMatching(/^(note: .*\n)*$/);
      expect(run(`${line} --quiet`)).toMatchObject({ status: 0, stdout: '', stderr: onlyNotes });
    },
  );
});

describe('--seed', () => {
  const DRAWN = {
    generate: 'generate fgn --samples 10',
    convert: 'convert counts.txt --count packets --interval 1s --kind packets',
    queue: 'queue poisson --duration 1ms --utilization 0.5',
    dimension: 'dimension poisson --duration 10ms --delay 1ms --replications 1',
    send: 'send poisson --limit 3 --to SERVER --dry-run',
  };
  /** These measure, and so come out the same every time. */
  const FIXED = ['compare', 'bench'];

  it.each(Object.keys(COMMANDS))('of %s is drawn, fixed or absent, as listed here', async (name) => {
    const drawn = name in DRAWN ? 'any integer or text (default: drawn at random, and reported)' : undefined;
    const expected = FIXED.includes(name) ? 'any integer or text; it is reported (default: 1)' : drawn;
    expect(flag(await defined(name), '--seed')?.description).toBe(expected);
  });

  it.each(Object.values(DRAWN))('is reported by %s, and gives that result again', async (template) => {
    const line = template.replace('SERVER', (await udpServer()).url);
    const first = run(line);
    const [, seed] = /seed +(\d+)/.exec(first.stdout + first.stderr);
    expect(run(`${line} --seed ${seed}`)).toMatchObject({ status: 0, stdout: first.stdout });
  });

  it('may be text in compare too, which reports the number that it stands for', () => {
    const line = 'compare packets.csv poisson --rate 1000 --seeds 1 --json --seed';
    const { stdout } = run(`${line} monday`);
    expect(run(`${line} ${JSON.parse(stdout).others[0].seeds.first}`).stdout).toBe(stdout);
  });
});

describe('--help', () => {
  it('points to the flags that read a file, and `help input` lists them all', async () => {
    const help = (await defined('queue')).helpInformation();
    expect(help).toContain('--utilization <');
    expect(help).not.toContain('--separator');
    expect(help).toContain('selfsim help input');
    expect(run('help input').stdout.match(/^ {2}--(?!no-)/gm)).toHaveLength(
      Object.keys(readOptionsSchema.entries).length,
    );
  });

  it('still suggests a flag that it does not list', () => {
    expect(run('queue packets.csv --separater tab').stderr).toContain('--separator');
  });
});
