import { expect, test } from "vitest";
import { seededRandom, skewedRank } from "./random";
import { TopCounter } from "./top-counter";

const encode = (text: string) => new TextEncoder().encode(text);

test("is exact while the names fit, and keeps groups apart", () => {
  const counter = new TopCounter(8);
  counter.add(encode("xaby"), 1, 3, 5);
  counter.add(encode("ab"));
  counter.add(encode("ab"), 0, 2, 2, 7);
  counter.add(encode(""));
  expect(counter.top(2)).toEqual([
    { name: encode("ab"), group: 0, count: 6, error: 0 },
    { name: encode("ab"), group: 7, count: 2, error: 0 },
  ]);
  expect(counter).toMatchObject({ total: 9, maxError: 0 });
});

test.each([0, 1])("keeps its stated error with far more names than fit, at skew %d", (skew) => {
  const random = seededRandom(4);
  const counter = new TopCounter(256);
  const truth = new Map<string, number>();
  for (let at = 0; at < 50_000; at++) {
    const name = `key:${skewedRank(random, 20_000, skew)}`;
    truth.set(name, (truth.get(name) ?? 0) + 1);
    counter.add(encode(name));
  }
  expect(counter.maxError).toBeGreaterThan(0);
  expect(counter.maxError).toBeLessThanOrEqual((2 * counter.total) / 256);
  const held = new Map(counter.top(256).map((entry) => [new TextDecoder().decode(entry.name), entry]));
  const wrong = [...truth].filter(([name, actual]) => {
    const { count, error } = held.get(name) ?? { count: 0, error: counter.maxError };
    return actual < count || actual > count + error;
  });
  expect(wrong).toEqual([]);
});
