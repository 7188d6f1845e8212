// Reading the package's files and a table's: from the disk in Node, and with fetch elsewhere.

import { TableError } from "./errors.js";

/** A string is an address in a browser, relative to the page. In Node it may also be a path. */
export async function urlOf(location) {
  let url = location;
  if (typeof location === "string" && !globalThis.location && !/^(https?|file):/.test(location)) {
    url = (await nodeModule("url")).pathToFileURL(location);
  }
  return new URL(url, globalThis.location?.href);
}

export function fromBase64(text) {
  return Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0));
}

export async function read(url) {
  try {
    if (url.protocol === "file:") return await (await nodeModule("fs/promises")).readFile(url);
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    throw new TableError(`cannot load ${url}: ${cause.message}`, { cause });
  }
}

/** A table's files are zlib streams, so they are small on any server. */
export async function readInflated(url) {
  const stream = new Blob([await read(url)]).stream().pipeThrough(new DecompressionStream("deflate"));
  try {
    return new Uint8Array(await new Response(stream).arrayBuffer());
  } catch (cause) {
    throw new TableError(`${url} is damaged`, { cause });
  }
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

export function crc32(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 0xff];
  return ~crc >>> 0;
}

/** Calls `load` once. After a failure, such as a lost connection, the next call tries again. */
export function once(load) {
  let pending;
  return () => (pending ??= load().catch((error) => {
    pending = undefined;
    throw error;
  }));
}

// The name is computed, so that a bundler for browsers does not look for the module.
function nodeModule(name) {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`);
}
