// A table's files are pieces of an image. The kernel takes the sections of a .rht. docs/format.md has both.

const VERSION_AT = 4;
const ID_VERSION = 2;
const CODE_COUNT_AT = 5;
const HASH_AT = 6;
const OFFSETS_AT = 14;
const OPENING_BYTES = 7;
const ROW_BYTES = 24 * 4;
const ROW_ENTRIES = 256;
const BLOCK_SYMBOLS = 16;

export function u32At(bytes, at) {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Of an image that has been checked. A code that it leaves out is null. */
export function readImage(image) {
  const section = (number) => image.subarray(...[0, 4].map((end) => u32At(image, OFFSETS_AT + 4 * number + end)));
  const codes = Array.from({ length: image[CODE_COUNT_AT] }, (_, code) => section(1 + code));
  return {
    hash: Array.from(image.subarray(HASH_AT, OFFSETS_AT), (byte) => byte.toString(16).padStart(2, "0")).join(""),
    id: image[VERSION_AT] === ID_VERSION ? image[u32At(image, OFFSETS_AT) - 1] : null,
    openings: readOpenings(section(0)),
    codes: codes.map((code) => (code.length ? readCode(code) : null)),
  };
}

function readPrefixCode(bytes) {
  const count = u32At(bytes, 0);
  const end = 4 + count + (Math.ceil(count / ROW_ENTRIES) + 1) * ROW_BYTES;
  return { lengths: bytes.subarray(4, 4 + count), rest: bytes.subarray(end) };
}

function readOpenings(section) {
  const { lengths, rest } = readPrefixCode(section);
  const fields = Array.from(lengths, (length, entry) => {
    const [code, style, size, ...ending] = rest.subarray(OPENING_BYTES * entry, OPENING_BYTES * (entry + 1));
    return [code, style, length, size, ...ending.slice(0, size)];
  });
  return Uint8Array.from(fields.flat());
}

/** It checks nothing, since the kernel checks what it gives. */
export function readCode(section) {
  const { lengths, rest } = readPrefixCode(section.subarray(4));
  const count = Math.max(lengths.length - 2, 0);
  const symbols = rest.subarray(4 * Math.ceil(count / BLOCK_SYMBOLS));
  const head = [...lengths.subarray(count), ...varint(count)];
  const content = new Uint8Array(head.length + count + symbols.length);
  content.set(head);
  content.set(lengths.subarray(0, count), head.length);
  // An image has each shape before its suffix. A .rht has all the shapes first.
  for (let from = 0, shape = head.length + count, suffix = shape + count; from < symbols.length;) {
    const end = from + (symbols[from] & 15) + 2;
    content[shape++] = symbols[from++];
    while (from < end) content[suffix++] = symbols[from++];
  }
  return content;
}

function varint(number) {
  return number < 0x80 ? [number] : [(number & 0x7f) | 0x80, ...varint(number >>> 7)];
}
