import dns from 'node:dns';
import { expect, onTestFinished, test, vi } from 'vitest';
import { emptyOutcomes } from '../../src/wire/batch.js';
import { now } from '../../workers/send/clock.js';
import { startHttp } from '../../workers/send/http-start.js';
import { httpServer, LOOPBACK } from './support.js';

test("only the first connection chooses among a name's addresses, so a slow server is never left for another", async () => {
  const held = [];
  const { server } = await httpServer(
    (_request, response) => held.push(response) === 5 && held.map((each) => each.end()),
  );
  const addresses = [
    { address: LOOPBACK, family: 4 },
    { address: '::1', family: 6 },
  ];
  const { lookup } = dns;
  const spy = vi
    .spyOn(dns, 'lookup')
    .mockImplementation((name, options, done) =>
      name === 'localhost' ? process.nextTick(done, null, addresses) : lookup(name, options, done),
    );
  onTestFinished(() => spy.mockRestore());

  const request = { method: 'GET', path: '/', headers: [] };
  const job = { origin: `http://localhost:${server.address().port}`, request, columns: {}, maxInFlight: 5, timeout: 5 };
  const open = { batch: { firstSequence: 0 }, outcomes: emptyOutcomes(5, true), unsettled: 5 };
  const transport = await startHttp(job, { packets: 5, peakRate: 1 }, { settled: () => open.unsettled-- });
  for (let row = 0; row < 5; row++) transport.send(open, row, now());
  await vi.waitFor(() => expect(open.unsettled).toBe(0), 5000);
  await transport.close();
  expect([...open.outcomes.response.status]).toEqual([200, 200, 200, 200, 200]);
  expect(spy).toHaveBeenCalledOnce();
});
