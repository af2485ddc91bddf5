import { describe, expect, it } from 'vitest';
import { advice, named, read } from '../io/support.js';

const NOON = Date.UTC(2024, 2, 4, 12) / 1000;
const two = (number) => String(number).padStart(2, '0');
/** Minutes out of order. Each row's value is 100 more than its minute. */
const MINUTES = Array.from({ length: 40 }, (_, row) => (row * 7) % 40);
const IN_ORDER = MINUTES.map((_, minute) => 100 + minute);
const rowsOf = (date, separator = ',') => MINUTES.map((at) => `${date(two(at))}${separator}${100 + at}\n`).join('');

describe('dates', () => {
  it.each([
    ['Mar  4, 2024 13:00:00.000000000 CET'],
    ['2024-03-04 04:00:00 PST'],
    ['2024-03-04 20:00:00.000 +0800 CST'],
    ['Mar 4, 2024 @ 12:00:00.000'],
    ['Mon Mar  4 12:00:00 2024'],
    ['Mon Mar  4 07:00:00 EST 2024'],
  ])('%s is noon in UTC', async (date) => {
    const { epoch, time } = await read(`time\tsize\n${date}\t60\n`);
    expect(epoch + time[0]).toBe(NOON);
  });

  it('may count the days that have passed, as pandas writes them', async () => {
    const { time } = await read('time,size\n0 days 23:59:59.5,60\n1 days 00:00:01,60\n');
    expect(time).toEqual([86_399.5, 86_401]);
  });

  it.each([
    ['time,load\n', ','],
    ['', ' '],
  ])('from date(1) are one clock, under the heading %j', async (heading, separator) => {
    const text = heading + rowsOf((minute) => `Mon Mar  4 12:${minute}:00 UTC 2024`, separator);
    expect(await read(text)).toMatchObject({ value: IN_ORDER, interval: 60 });
  });

  it('do not take in a word of the next column', async () => {
    const text = 'time,method,size\n2024-03-04T13:00:00+01:00,GET,60\n2024-03-04T13:00:01+01:00,DELETE,70\n';
    expect((await read(text)).time).toEqual([0, 1]);
  });

  it('with years of two digits are sorted once their order is given', async () => {
    const text = `date,load\n${rowsOf((minute) => `3/4/24 12:${minute}`)}`;
    const options = advice(await named(read(text), /read in the order of the file/), 'dateOrder');
    expect(await read(text, options)).toMatchObject({ value: IN_ORDER, interval: 60 });
  });

  it.each(['time,load\n', ''])('with no year are named, and their days are not the values (%j)', async (heading) => {
    const { value, warnings } = await read(heading + rowsOf((minute) => `Mar  4 12:${minute}:00`), { column: '2' });
    expect(value).toEqual(MINUTES.map((minute) => 100 + minute));
    expect(warnings).toEqual([expect.stringMatching(/"Mar {2}4 12:00:00" in column .* is not a time/)]);
  });

  it('that can never be read do not get the advice to skip them all', async () => {
    const message = await named(read('time,size\n2024-03-04 12:00:00 IST,60\n'), /line 2/);
    expect(message).toMatch(/any zone as an offset such as \+01:00$/);
  });
});
