import { expect, test } from 'vitest';
import { readTrace } from '../../../index.js';
import { read } from '../../io/support.js';
import { EPOCH, fixture, sum } from './support.js';

const LINES = [
  'example.org:443 2001:db8::1 - ann [04/Mar/2024:01:00:00 +0100] "GET /a?q=\\" 500 1 HTTP/1.1" 200 3000000000 "-" "b \\"c\\"" 0.25',
  '192.0.2.2 - - [03/Mar/2024:19:00:02 -0500] "\\x16\\x03" 400 - "http://example.org/" "d" 0.5',
  '192.0.2.3 - - [04/Mar/2024:00:00:01 +0000] "POST /"old" HTTP/1.0" 302 7 "-" "e" 1',
];

test.each([{}, { input: 'times' }])(
  'each request is an arrival of the bytes of its response, with %j',
  async (options) => {
    const { epoch, time, size } = await read(fixture('access.log'), options);
    expect([epoch, time.length, time.at(-1) - time[0], sum(size)]).toEqual([EPOCH, 300, 61, 4_099_571]);
  },
);

test('zones, dashes, quotes in a request, further fields and late lines are read', async () => {
  const marks = 'status,method,client,user,agent,extra1';
  const whole = await readTrace(Buffer.from(LINES.join('\n')), { marks }).toArray();
  expect([[...whole.time], [...whole.size]]).toEqual([
    [0, 1, 2],
    [3e9, 7, 0],
  ]);
  expect(whole.marks).toEqual({
    status: Float64Array.of(200, 302, 400),
    method: ['GET', 'POST', '\\x16\\x03'],
    client: ['2001:db8::1', '192.0.2.3', '192.0.2.2'],
    user: ['ann', '-', '-'],
    agent: ['b \\"c\\"', 'e', 'd'],
    extra1: Float64Array.of(0.25, 1, 0.5),
  });
});

test('where picks requests by a field', async () => {
  const notFound = fixture('access.log')
    .toString()
    .match(/" 404 /g);
  expect((await read(fixture('access.log'), { where: 'status=404' })).time).toHaveLength(notFound.length);
});

test('a line that is no request is named, and the advice reads the rest', async () => {
  const text = `/8.5.0"\n${fixture('access.log')}`;
  await expect(read(text)).rejects.toThrow(/line 1: .* is not a request .*`missing` skip/);
  expect((await read(text, { missing: 'skip' })).time).toHaveLength(300);
});

test('a column by its number is still that of a table with spaces', async () => {
  const { value } = await read(fixture('access.log'), { column: 8, input: 'series', keep: 'rows' });
  expect(sum(value)).toBe(4_099_571);
});

test("Envoy's log, which has flags in place of the bytes, is refused", async () => {
  await expect(read('[2024-03-04T00:00:00.310Z] "GET / HTTP/2" 200 - 154 512 9\n')).rejects.toThrow(/may be Envoy's/);
});
