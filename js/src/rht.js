// The container of a .rht, as docs/format.md specifies it. The kernel reads what the sections hold.
// table.js imports this module only when it opens a .rht.

import { wasm } from "../dist/sections.js";
import { TableError } from "./errors.js";
import { fromBase64, once } from "./files.js";

const MAGIC = "\x89RHT";
const NEWEST_VERSION = 2;
const Kind = { CODE: 1, OPENINGS: 2, ROUTER: 3, INDEX: 4, LABELS: 5, ID: 6, PRIMER: 7 };
const ORDER = /^\x01{1,255}\x02\x03?\x04?\x05\x06?\x07?$/; // of the kinds
const HASHED = [Kind.CODE, Kind.OPENINGS, Kind.ID, Kind.PRIMER];

// As in limits.py.
const MAX_SECTIONS = 255 + 6;
const MAX_TABLE_BYTES = 1 << 24;
const MAX_UNPACKED_BYTES = 1 << 26;
const MAX_EXPANSION = 32;
const MAX_VARINT_BYTES = 9;

const compiled = once(async () => WebAssembly.compile(fromBase64(wasm)));

/** Every section is checked against its digest. The router and the primer are empty if the table has none. */
export async function readRht(bytes) {
  const sections = readDirectory(bytes);
  const library = await start();
  const contents = (kind) => sections.filter((section) => section.kind === kind).map(({ content }) => content);
  for (const section of sections) section.content = contentOf(section, library);

  const [id] = contents(Kind.ID);
  check(!id || id.length === 1);
  const digests = sections.filter(({ kind }) => HASHED.includes(kind)).flatMap(({ digest }) => [...digest]);
  return {
    hash: digestOf(Uint8Array.from(digests), 0, library).toString(16).padStart(16, "0"),
    id: id?.[0] ?? null,
    openings: contents(Kind.OPENINGS)[0],
    codes: contents(Kind.CODE),
    router: contents(Kind.ROUTER)[0] ?? new Uint8Array(),
    primer: contents(Kind.PRIMER)[0] ?? new Uint8Array(),
    scenarios: readLabels(contents(Kind.LABELS)[0], contents(Kind.CODE).length),
  };
}

function readDirectory(bytes) {
  let position = 0;

  function take(size) {
    check(size <= bytes.length - position);
    return bytes.subarray(position, (position += size));
  }

  function varint() {
    for (let place = 0, value = 0; ; place++) {
      check(place < MAX_VARINT_BYTES);
      const [byte] = take(1);
      value += (byte & 0x7f) * 2 ** (7 * place);
      if (byte < 0x80) return value;
    }
  }

  if (String.fromCharCode(...bytes.subarray(0, MAGIC.length)) !== MAGIC) {
    throw new TableError("not a robustcode table (.rht); for an image, use Table.fromImage");
  }
  const version = take(MAGIC.length + 1).at(-1);
  if (version > NEWEST_VERSION) {
    throw new TableError(`the table has format version ${version}; this package reads up to ${NEWEST_VERSION}`);
  }
  const count = varint();
  check(count <= MAX_SECTIONS && bytes.length <= MAX_TABLE_BYTES);
  const heads = Array.from({ length: count }, () => {
    return { kind: take(1)[0], size: varint(), bodySize: varint(), digest: take(8) };
  });
  const sections = heads.map((head) => ({ ...head, body: take(head.bodySize) }));

  const kinds = sections.map(({ kind }) => kind);
  check(position === bytes.length && ORDER.test(String.fromCharCode(...kinds)));
  check(version === (kinds.at(-1) === Kind.LABELS ? 1 : 2));
  check(sections.every(({ size, body }) => size <= MAX_EXPANSION * body.length));
  check(sections.every(({ kind, size }) => size || kind === Kind.INDEX));
  check(sections.reduce((total, { size }) => total + size, 0) <= MAX_UNPACKED_BYTES);
  return sections;
}

/** The names of each code's scenarios. */
function readLabels(content, codeCount) {
  const [, ...lines] = new TextDecoder().decode(content).split("\n");
  check(lines.length === codeCount);
  return lines.map((line) => (line ? line.split("\t") : []));
}

function contentOf({ kind, size, digest, body }, library) {
  const content = body.length === size ? body : unpack(body, size, library);
  const wanted = new DataView(digest.buffer, digest.byteOffset).getBigUint64(0, true);
  check(digestOf(content, kind, library) === wanted);
  return content;
}

// ---- The module of wasm/sections.zig ----

async function start() {
  try {
    return (await WebAssembly.instantiate(await compiled())).exports;
  } catch (cause) {
    const advice = "If this host may not compile it, give the table as a folder";
    throw new TableError(`cannot start WebAssembly (${cause.message}). ${advice}`, { cause });
  }
}

function unpack(body, size, library) {
  return withCopy(body, library, (from) =>
    withCopy(new Uint8Array(size), library, (to) => {
      check(library.unpack(from, body.length, to, size));
      return new Uint8Array(library.memory.buffer, to, size).slice();
    })
  );
}

function digestOf(bytes, seed, library) {
  return withCopy(bytes, library, (address) => BigInt.asUintN(64, library.digest(address, bytes.length, seed)));
}

/** Calls `use` with the address of a copy in the module's memory. */
function withCopy(bytes, library, use) {
  const address = library.allocate(bytes.length);
  check(address);
  new Uint8Array(library.memory.buffer).set(bytes, address);
  try {
    return use(address);
  } catch (error) {
    // The module checks its bounds and its arithmetic, and stops where a stream breaks them.
    check(!(error instanceof WebAssembly.RuntimeError));
    throw error;
  } finally {
    library.free(address, bytes.length);
  }
}

function check(condition) {
  if (!condition) throw new TableError("damaged or invalid table (.rht)");
}
