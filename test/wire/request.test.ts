// Requests are only built here. None is sent, and no name is looked up.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDestination } from '../../src/wire/address.js';
import { compileRequest, requestSpec } from '../../src/wire/http/request.js';

const ORIGIN = 'http://localhost';
const TRACE = {
  marks: [
    { name: 'text', type: 'text' },
    { name: 'n', type: 'number' },
  ],
};

function requestOf({ to = ORIGIN, ...options }, { text = '', n = 0, sequence = 0 } = {}, trace = TRACE) {
  const batch = { time: [0.5], size: [10], source: [2], marks: { text: [text], n: [n] }, firstSequence: sequence };
  const request = compileRequest(requestSpec(parseDestination(to), options), trace)(batch, 0);
  return { ...request, body: request.body?.toString() };
}

const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom(...'"\\\r\n&=/?#%+<>\'{} $'), fc.string({ unit: 'binary', maxLength: 1 })),
});
const forAnyText = (check) => fc.assert(fc.property(anyText, check), { seed: 1, numRuns: 200 });

describe("a mark comes back whole through the other side's parser", () => {
  test('in JSON, inside a string or as a value', () =>
    forAnyText((text) => {
      const { body } = requestOf(
        { body: '{"a\\"": "\\\\{{text}}!", "b": {"c":{{ text }}}, "n": [{{n}}]}' },
        { text, n: NaN },
      );
      expect(JSON.parse(body)).toEqual({ 'a"': `\\${text}!`, b: { c: text }, n: [null] });
    }));

  test('in the path, the query and a form', () =>
    forAnyText((text) => {
      const header = 'Content-Type: application/x-www-form-urlencoded';
      const { path, body } = requestOf(
        { to: `${ORIGIN}/é/x{{text}}/b?q={{text}}&r=1`, header, body: 'q={{text}}&r=1' },
        { text },
      );
      const url = new URL(path, ORIGIN);
      expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'é', `x${text}`, 'b']);
      for (const fields of [url.searchParams, new URLSearchParams(body)]) {
        expect(Object.fromEntries(fields)).toEqual({ q: text, r: '1' });
      }
    }));
});

test('a mark cannot end a header, open an XML element, or leave its path', () => {
  const header = ['X-A: {{text}}', 'Content-Type: text/xml'];
  const { headers, body } = requestOf({ header, body: '<a>{{text}}</a>' }, { text: 'é\r\nB: <b>&' });
  expect([headers[1], body]).toEqual(['%C3%A9%0D%0AB: <b>&', '<a>é&#13;&#10;B: &#60;b&#62;&#38;</a>']);
  expect(() => requestOf({ to: `${ORIGIN}/a/{{text}}/b` }, { text: '..' })).toThrow('cannot stand in the path');
});

test('what XML cannot hold becomes the replacement character', () => {
  const { body } = requestOf({ header: 'Content-Type: text/xml', body: '{{text}}' }, { text: '\0\x01\x1f\uffff😀' });
  expect(body).toBe(`${'\ufffd'.repeat(4)}😀`);
});

describe('a logged path', () => {
  test.each([
    ['/books/12?lang=en&page=2', '/books/12?lang=en&page=2'],
    ['/a%20b/../c;d=[1]|%', '/a%20b/../c;d=[1]|%'],
    ['//xmlrpc.php', '//xmlrpc.php'],
    ['http://me@a.test:81/b?c', '/b?c'],
    ['HTTPS://a.test?c', '/?c'],
    ['@a.test/', '/@a.test/'],
    ['/\\a.test', '/%5Ca.test'],
    ['/zo\\xC3\\xAB/zoë/\\"', '/zo%C3%AB/zo%C3%AB/%22'],
    ['/ HTTP/1.1\r\nHost: a.test', '/%20HTTP/1.1%0D%0AHost:%20a.test'],
    ['', '/'],
  ])('%j is sent as %j', (text, path) => expect(requestOf({ path: 'text' }, { text }).path).toBe(path));

  test('is always one printable word that begins with a slash', () =>
    forAnyText((text) => void expect(requestOf({ path: 'text' }, { text }).path).toMatch(/^\/[!-~]*$/)));
});

test.each(['CONNECT', 'GET /', 'GET\r\n', '\\x16\\x03', '-', ''])('a logged method of %j fails', (text) => {
  expect(() => requestOf({ method: '{{text}}' }, { text })).toThrow('no method that can be sent');
});

test('the built-in names, and text of a given length', () => {
  const { method, body } = requestOf({ body: '{{sequence}} {{time}} {{size}} {{source}} {{fill:3}}' }, { sequence: 7 });
  expect([method, body]).toEqual(['POST', '7 0.5 10 2 xxx']);
  const prompts = [0, 1, 1].map((sequence) => requestOf({ body: '{{words:n}}' }, { n: 50, sequence }).body);
  expect(prompts[0]).toMatch(/^([a-z]{3} ){49}[a-z]{3}$/);
  expect(prompts.map((prompt) => prompt.slice(0, 20) === prompts[1].slice(0, 20))).toEqual([false, true, true]);
  expect(() => requestOf({ body: '{{fill:n}}' }, { n: NaN })).toThrow('a count of bytes is missing');
});

test.each([
  [{ to: 'ftp://me:secret@localhost' }, 'must be udp://'],
  [{ to: 'http://me:12/secret@localhost' }, 'has an @ after its host'],
  [{ to: 'http://me:secret@localhost:99999' }, 'is not valid'],
  [{ to: 'udp://me:secret@localhost:9' }, 'must be udp://HOST:PORT'],
  [{ to: 'udp://localhost' }, 'with a port'],
  [{ to: 'http://{{text}}.localhost/' }, 'not before them'],
  [{ header: 'Bearer secret' }, 'must have a name and a value'],
  [{ header: ['A: b', 'B: secret\r\nC: d'] }, 'number 2 must be printable ASCII'],
  [{ header: { 'Content-Length': 5 } }, 'cannot set Content-Length'],
  [{ to: 'http://me:secret@localhost', header: 'authorization: secret' }, 'keep one'],
  [{ method: 'GET /secret' }, '`method` must be'],
  [{ method: '{{n}}' }, '`method` needs a mark of text'],
  [{ path: 'url' }, 'has none called "url"'],
  [{ path: 'text', to: `${ORIGIN}/?key=secret` }, 'must end after its host and port'],
  [{ body: '{"secret": {{n}}' }, 'not valid JSON'],
  [{ body: '{{tokens}} secret' }, 'names nothing in this trace: use sequence, time, source, size, text or n'],
  [{ body: '{{fill:text}}' }, 'needs a number'],
  [{ body: '{{env:SELFSIM_NOT_SET}}' }, 'is not set'],
])('%j is refused, without being quoted', (options, message) => {
  expect(() => requestOf(options)).toThrow(message);
  expect(() => requestOf(options)).not.toThrow('secret');
});

test('{{size}} is refused for arrivals that have none', () => {
  expect(() => requestOf({ body: '{{size}}' }, {}, { sizeless: true })).toThrow('`packetSize` gives it sizes');
});
