// robustcode: short messages in any language as small words. index.d.ts documents each name.

import { BUILTIN_TABLES } from "../dist/built.js";
import { CorruptError, MissingTableError } from "./errors.js";
import { piecesOf } from "./explain.js";
import { listOf, mapWhenLoaded, whenLoaded } from "./loading.js";
import { builtinSync, Table } from "./table.js";
import { Tables } from "./tables.js";
import { markOf, OWN_MARK, readWord, writeWord } from "./word.js";

export { useModule } from "./engine.js";
export { CorruptError, LimitError, MissingTableError, RobustcodeError, TableError, WrongTableError } from "./errors.js";
export { Table, Tables };

const encoder = new TextEncoder();
// A byte-order mark at the start is part of the text.
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function packSync(text, table) {
  return encode(text, table).word;
}

export function unpackSync(word, table) {
  checkArguments("word", word, table);
  word = word.trim();
  const { message, used } = readWord(word, tablesOf(markOf(word), tablesIn(table)));
  const text = used.decodeSync(message);
  try {
    return utf8.decode(text);
  } catch {
    throw new CorruptError("the word is damaged, or it holds bytes that are not UTF-8 text");
  }
}

export function pack(text, table) {
  return whenLoaded(() => packSync(text, table));
}

export function unpack(word, table) {
  return whenLoaded(() => unpackSync(word, table));
}

export async function packMany(texts, table) {
  return mapWhenLoaded(listOf(texts, "texts"), (text) => packSync(text, table));
}

export async function unpackMany(words, table) {
  return mapWhenLoaded(listOf(words, "words"), (word) => unpackSync(word, table));
}

export function explain(text, table) {
  return whenLoaded(() => {
    const { word, message, used } = encode(text, table);
    return { word, message, pieces: piecesOf(message, used) };
  });
}

function encode(text, table) {
  checkArguments("text", text, table);
  // TextEncoder would turn it into U+FFFD in silence.
  if (/\p{Surrogate}/u.test(text)) {
    throw new RangeError("text has half of a surrogate pair, which UTF-8 cannot hold");
  }
  const used = tablesIn(table).at(-1) ?? builtinSync(BUILTIN_TABLES.at(-1).name);
  const mark = BUILTIN_TABLES.find(({ hash }) => hash === used.hash)?.mark ?? OWN_MARK;
  const message = used.encodeSync(encoder.encode(text));
  return { word: writeWord(message, { mark, hash: used.hash }), message, used };
}

function tablesIn(table) {
  if (table instanceof Tables) return [...table];
  return table ? [table] : [];
}

/** The caller's table also serves if it is the built-in one that the mark names, loaded from elsewhere. */
function tablesOf(mark, given) {
  const builtin = BUILTIN_TABLES.find((known) => known.mark === mark);
  if (builtin) return [given.find(({ hash }) => hash === builtin.hash) ?? builtinSync(builtin.name)];
  if (mark !== OWN_MARK) {
    throw new CorruptError(`not a packed word, or one from a later release: no table has the mark "${mark}"`);
  }
  if (given.length) return given;
  throw new MissingTableError("the word was packed with a table that is not built in; give that table");
}

function checkArguments(name, string, table) {
  if (typeof string !== "string") throw new TypeError(`${name} must be a string, not ${typeof string}`);
  if (table != null && !(table instanceof Table || table instanceof Tables)) {
    throw new TypeError(`table must be a Table${table instanceof Promise ? "; await it first" : ""}`);
  }
}
