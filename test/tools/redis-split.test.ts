import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { keysOf, packChunk, FileReceiver, FileSender } from '../../coordinator/redis/file-channel.js';
import { connect } from '../../coordinator/redis/connection.js';
import { parsePartJob } from '../../coordinator/run/split/job.js';
import { generate } from '../../index.js';
import { openOutput } from '../../src/io/output/file.js';
import { hasTool, scratchFolder } from '../support/environment.js';
import { redisStarter } from './redis-server.js';
import { processStarter, until } from '../commands/sweep/support.js';
import { contentsOf } from '../io/split/support.js';

const path = scratchFolder();
const newRedis = redisStarter(path, processStarter());

it.each([
  [{ type: 'mginf' }, 'each part of this mginf trace begins from the state of the one before'],
  [{ type: 'fgn', calibrate: true }, 'with `calibrate` each part needs the whole trace'],
])('refuses to spread %j, before it connects', async (model, message) => {
  const writing = generate(model, { samples: 100 }).toFolder(path(model.type), {
    split: 10,
    redis: 'redis://127.0.0.1:1',
  });
  await expect(writing).rejects.toThrow(message);
});

it.each([
  [{ path: 'part.csv' }, '`path` is not known'],
  [{ channel: 'wait' }, '`channel` must be'],
  [{ model: { type: 'fgn', acf: 'numbers.txt' } }, '`acf` names a file'],
  [{ streamVersion: 2 }, 'it has stream version 1 and the split trace has 2'],
])('a worker refuses a job with %j', (change, message) => {
  const call = { model: { type: 'fgn' }, options: { samples: 10 }, output: {}, split: 5 };
  const job = { version: 2, streamVersion: 1, ...call, index: 0, channel: randomUUID(), attempt: 0 };
  expect(parsePartJob(job)).toEqual(job);
  expect(() => parsePartJob({ ...job, ...change })).toThrow(message);
});

describe.runIf(hasTool('redis-server'))('through Redis', () => {
  it('the folder is that of one machine, though a worker and Redis die', async ({ onTestFinished }) => {
    const redis = await newRedis(onTestFinished);
    // Most parts are two chunks. The header holds the model, to which a plan adds keys.
    // So long a list is measured data, which the workers get and the manifest does not.
    const flat = Array.from({ length: 40 }, (_, time) => [time, 1]);
    const trace = generate(
      { type: 'flows', rate: 1500, profile: flat },
      { duration: 3, kind: 'packets', slice: 0.2, seed: 1 },
    );
    const output = { split: 0.5, format: 'msgpack' };
    await trace.toFolder(path('here'), output);
    const writing = trace.toFolder(path('there'), { ...output, redis: redis.url });

    const first = redis.worker();
    await until(() => first.text.includes('making a part'));
    first.child.kill('SIGKILL');
    const second = redis.worker();
    await until(() => second.text.includes('"msg":"part"'));
    await redis.restart();
    expect(await writing).toMatchObject({ made: 6 });
    expect(contentsOf(path('there'))).toEqual(contentsOf(path('here')));
    second.child.kill('SIGKILL');
  });

  it('a file is kept only when all its chunks have come, whatever is lost or sent twice', async ({
    onTestFinished,
  }) => {
    const connection = await connect((await newRedis(onTestFinished)).url);
    onTestFinished(() => connection.client.disconnect());
    const receiver = new FileReceiver(connection);
    receiver.receive().catch(() => undefined);
    receiver.expect(0, () => openOutput(path('received')));
    const keys = keysOf(connection, receiver.channel);
    const chunk = (sha256, offset, text) => packChunk({ index: 0, sha256, offset, data: Buffer.from(text) });
    const send = (...chunks) => connection.client.rpush(keys.chunks, ...chunks);
    const digest = { sha256: 'new', bytes: 6 };

    await send(chunk('old', 0, 'XX'), chunk('new', 0, 'ab'), chunk('old', 2, 'XX'), chunk('new', 4, 'ef'));
    expect(await receiver.commit(0, digest)).toBe(false);
    expect(existsSync(path('received'))).toBe(false);
    await send(chunk('new', 0, 'ab'), chunk('new', 2, 'cd'), chunk('new', 2, 'cd'), chunk('new', 4, 'ef'));
    expect(await receiver.commit(0, digest)).toBe(true);
    expect(readFileSync(path('received'), 'utf8')).toBe('abcdef');
    await receiver.close();
    expect(await connection.client.exists(Object.values(keys))).toBe(0);
  });

  it('a worker fills no more than 16 MiB of Redis, and gives up when the client has gone', async ({
    onTestFinished,
  }) => {
    const connection = await connect((await newRedis(onTestFinished)).url);
    const { client } = connection;
    onTestFinished(() => client.disconnect());
    const keys = keysOf(connection, 'stalled');
    await client.set(keys.open, 1);
    let polls = 0;
    const evaluate = client.eval.bind(client);
    client.eval = (...args) => (polls++, evaluate(...args));
    const zeros = { read: async (buffer) => ({ bytesRead: buffer.length }) };
    const sending = new FileSender(connection, new AbortController().signal).send('stalled', { bytes: 2 ** 25 }, zeros);
    await until(() => polls > 40);
    expect(await client.llen(keys.chunks)).toBe(32);
    await client.del(keys.open);
    expect(await sending).toBe(false);
    expect(await client.pttl(keys.chunks)).toBeGreaterThan(0);
  });
});
