import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  changeFrom,
  hexText,
  stretchesOf,
  valueAt,
  withBuses,
} from '../../client/panel/widgets/waveform-data';

const glitch = { name: 'y', values: '0101', times: [1, 5, 5.01, 9] };

test('a glitch is drawn at every zoom, and the cursor can step to it', () => {
  expect(stretchesOf(glitch, 0, 10, 0.5)).toEqual([
    { from: 0, to: 1, value: 'X' },
    { from: 1, to: 5, value: '0' },
    { from: 5, to: 5.01 },
    { from: 5.01, to: 9, value: '0' },
    { from: 9, to: 10, value: '1' },
  ]);
  expect([0, 1, 5, 9].map((time) => changeFrom(glitch, time, 1))).toEqual([1, 5, 5.01, undefined]);
  expect([1, 5, 7].map((time) => changeFrom(glitch, time, -1))).toEqual([undefined, 1, 5.01]);
});

test('stretches cover the time in view with the true values, in few pieces', () => {
  const values = fc.array(fc.constantFrom('0', '1', 'X'), { minLength: 40, maxLength: 40 });
  const property = fc.property(values, fc.nat(30), fc.nat(5), (bits, from, finest) => {
    const signal = { name: 'a', values: bits.join('') };
    const stretches = stretchesOf(signal, from, 40, finest);
    expect([...stretches.map((part) => part.from), 40]).toEqual([
      from,
      ...stretches.map(({ to }) => to),
    ]);
    expect(stretches.length).toBeLessThanOrEqual(3 + 80 / finest);
    for (const { from: start, to, value } of stretches.filter((part) => part.value)) {
      expect(signal.values.slice(start, to)).toBe(value.repeat(to - start));
      expect(valueAt(signal, start + 0.5)).toBe(value);
    }
  });
  fc.assert(property, { seed: 1 });
});

test('neighbouring bits make a bus, highest first, and an unknown bit spoils only its digit', () => {
  const names = ['a[0]', 'a[1]', 'a[3]', 'b', 'c'];
  const signals = withBuses(names.map((name, bit) => ({ name, values: bit ? '0X' : '11' })));
  expect(signals.map(({ name }) => name)).toEqual(['a[1:0]', 'a[3]', 'b', 'c']);
  expect(signals[0].values).toEqual(['01', 'X1']);
  expect(hexText('1110X01010')).toBe('3Xa');
});
