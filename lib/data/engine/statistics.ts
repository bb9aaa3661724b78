// Aggregates that SQLite lacks. Those of sql.js come only with a `log` that differs from SQLite's.
import type { Database, SqlValue } from "sql.js";

interface Aggregate {
  init(): number[];
  step(numbers: number[], value: SqlValue): number[];
  finalize(numbers: number[] | undefined): number | null;
}

function median(numbers: number[]): number | null {
  if (!numbers.length) return null;
  const sorted = Float64Array.from(numbers).sort();
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

/** Of a sample. */
function variance(numbers: number[]): number | null {
  if (numbers.length < 2) return null;
  const mean = numbers.reduce((sum, each) => sum + each, 0) / numbers.length;
  return numbers.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (numbers.length - 1);
}

function stdev(numbers: number[]): number | null {
  const square = variance(numbers);
  return square === null ? null : Math.sqrt(square);
}

/** Each leaves out what is not a number. */
export function addStatistics(database: Database): void {
  // The package's types lack this method.
  const host = database as unknown as { create_aggregate(name: string, aggregate: Aggregate): void };
  for (const [name, compute] of Object.entries({ median, variance, stdev, stddev: stdev }))
    host.create_aggregate(name, {
      init: () => [],
      step(numbers, value) {
        if (typeof value === "number") numbers.push(value);
        return numbers;
      },
      finalize: (numbers) => compute(numbers ?? []),
    });
}
