// Every call is synchronous at heart. Where it lacks a file, it throws, and its asynchronous form loads that file.

import { MissingTableError } from "./errors.js";

export class NotLoaded extends MissingTableError {
  constructor(what, load, table = "table") {
    super(`${what} is not loaded yet. First await ${table}.preload(), or use the call that returns a promise`);
    Object.defineProperty(this, "load", { value: load });
  }
}

export async function whenLoaded(work) {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      await error.load();
    }
  }
}

/** It waits only for an item that lacks a file. An error names its item. */
export async function mapWhenLoaded(items, work) {
  const results = [];
  try {
    await whenLoaded(() => {
      while (results.length < items.length) results.push(work(items[results.length]));
    });
  } catch (error) {
    // A new one, since all who wait for a file get the same error.
    throw new error.constructor(`item ${results.length}: ${error.message}`, { cause: error });
  }
  return results;
}

/** A copy, since the caller may change its list while a file is loaded. */
export function listOf(items, name) {
  if (typeof items === "string" || ArrayBuffer.isView(items) || !items?.[Symbol.iterator]) {
    throw new TypeError(`${name} must be an array, or another iterable`);
  }
  return [...items];
}
