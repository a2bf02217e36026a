import { expect, test } from 'vitest';
import { LruCache } from '../../src/common/lru-cache.ts';

const getValues = (cache, keys) => [...keys].map((key) => cache.get(key));

test('evicts the least recently used entry', () => {
  const cache = new LruCache(2);
  cache.set('a', 1);
  cache.set('b', 2);
  cache.get('a');
  expect(cache.set('c', 3)).toBe(3);
  expect(getValues(cache, 'abc')).toEqual([1, undefined, 3]);
});

test('bounds the sum of sizes, and counts a replaced entry once', () => {
  const cache = new LruCache(10);
  cache.set('a', 1, 4);
  cache.set('b', 2, 4);
  cache.set('b', 3, 6);
  expect(getValues(cache, 'ab')).toEqual([1, 3]);
  cache.set('c', 4, 11);
  expect(getValues(cache, 'abc')).toEqual([undefined, undefined, 4]);
});

test('clear frees the whole capacity', () => {
  const cache = new LruCache(2);
  cache.set('a', 1, 2);
  cache.clear();
  cache.set('b', 2);
  cache.set('c', 3);
  expect(getValues(cache, 'abc')).toEqual([undefined, 2, 3]);
});
