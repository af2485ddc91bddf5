/** A first-come, first-served queue, event by event. `serviceOf` gives a packet's service time by its index. */
export function plainQueue(times, serviceOf, capacity, end = times.at(-1)) {
  const departures = [];
  const seen = { area: 0, maxPopulation: 0, delays: 0, dropped: 0 };
  let clock = times[0];
  function advance(to) {
    while (departures.length > 0 && departures[0] <= to) {
      seen.area += departures.length * (departures[0] - clock);
      clock = departures.shift();
    }
    seen.area += departures.length * (to - clock);
    clock = to;
  }
  times.forEach((time, packet) => {
    advance(time);
    if (departures.length === capacity) return void seen.dropped++;
    departures.push((departures.at(-1) ?? time) + serviceOf(packet));
    seen.delays += departures.at(-1) - time;
    seen.maxPopulation = Math.max(seen.maxPopulation, departures.length);
  });
  advance(end);
  return {
    meanPopulation: seen.area / (end - times[0]),
    maxPopulation: seen.maxPopulation,
    meanDelay: seen.delays / (times.length - seen.dropped),
    dropRate: seen.dropped / times.length,
  };
}
