// xoroshiro128++ and its seeding, in BigInt arithmetic.
const wrap = (value) => BigInt.asUintN(64, value);
const rotate = (value, bits) => wrap((value << bits) | (value >> (64n - bits)));
const GAMMA = 0x9e3779b97f4a7c15n;

export function scramble(word) {
  word = wrap((word ^ (word >> 30n)) * 0xbf58476d1ce4e5b9n);
  word = wrap((word ^ (word >> 27n)) * 0x94d049bb133111ebn);
  return word ^ (word >> 31n);
}

export class Xoroshiro {
  constructor(s0, s1) {
    this.s0 = s0;
    this.s1 = s1;
  }

  static of(key, purpose, index) {
    const [low, high] = new BigUint64Array(key.slice().buffer);
    const first = scramble(wrap(low + BigInt(index) * GAMMA));
    const second = scramble(wrap(high + BigInt(purpose) * GAMMA) ^ first);
    return new Xoroshiro(scramble(wrap(first + second)), second);
  }

  word() {
    const result = wrap(rotate(wrap(this.s0 + this.s1), 17n) + this.s0);
    const mixed = this.s0 ^ this.s1;
    this.s0 = rotate(this.s0, 49n) ^ mixed ^ wrap(mixed << 21n);
    this.s1 = rotate(mixed, 28n);
    return result;
  }

  uniform() {
    return (Number(this.word() >> 12n) + 0.5) / 2 ** 52;
  }
}
