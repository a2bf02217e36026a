// Building blocks for checking stored JSON. Errors are clauses that follow "Could not load NAME: ".
import { isFilterOptions, isRecord } from '../../filter.ts';

export type Check = (value: unknown) => boolean;

export const isText: Check = (value) => typeof value === 'string';
export const textUpTo =
  (length: number): Check =>
  (value) =>
    typeof value === 'string' && value.length <= length;
export const isFlag: Check = (value) => typeof value === 'boolean';
export const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
export const numberIn =
  (min: number, max: number): Check =>
  (value) =>
    typeof value === 'number' && value >= min && value <= max;
export const oneOf =
  (...choices: unknown[]): Check =>
  (value) =>
    choices.includes(value);
export const integerIn =
  (min: number, max: number): Check =>
  (value) =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
export const listOf =
  (check: Check, min: number, max: number = min): Check =>
  (value) =>
    Array.isArray(value) && value.length >= min && value.length <= max && value.every(check);
export const objectWith =
  (checks: Record<string, Check>): Check =>
  (value) =>
    isRecord(value) && Object.entries(checks).every(([key, check]) => check(value[key]));
export const isCondition: Check = (value) =>
  isRecord(value) &&
  optional(isFlag)(value.byDecoding) &&
  (value.kind === 'design' ? isFilterOptions(value.filter) : value.kind === 'original' || value.kind === 'browser');

/** Throws, naming the first field that fails its check. */
export function requireFields(value: unknown, checks: Record<string, Check>): void {
  const bad = Object.keys(checks).find((key) => !(isRecord(value) && checks[key](value[key])));
  if (bad) throw new Error(`its "${bad}" is missing or damaged`);
}
