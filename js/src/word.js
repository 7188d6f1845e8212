// Packed words, as docs/format.md specifies them: a mark that names the table, then digits in base 64.
// The last two are the check, and the others hold the message's bits.

import { CorruptError, wrongTable } from "./errors.js";

export const OWN_MARK = "Z";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const DIGIT_BITS = 6;
const CHECK_DIGITS = 2;
const MODULUS = 4073;
const REMAINDER = 1;
const CHARACTERS = Uint8Array.from(DIGITS, (digit) => digit.charCodeAt(0));
const VALUES = Uint8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(String.fromCharCode(code)));
const ascii = new TextDecoder();

/** The word of a message under the table that has this mark and this hash. */
export function writeWord(message, { mark, hash }) {
  const count = Math.ceil((8 * message.length - finalOnes(message)) / DIGIT_BITS);
  const digits = regroup(message, 8, DIGIT_BITS, count + CHECK_DIGITS);
  let rest = (parseInt(hash.slice(0, 8), 16) % MODULUS * 2 ** 32 + parseInt(hash.slice(8), 16)) % MODULUS;
  for (let at = 0; at < count; at++) rest = (64 * rest + digits[at]) % MODULUS;
  const check = (MODULUS + REMAINDER - ((64 ** CHECK_DIGITS * rest) % MODULUS)) % MODULUS;
  [digits[count], digits[count + 1]] = [check >> DIGIT_BITS, check & 63];
  for (let at = 0; at < digits.length; at++) digits[at] = CHARACTERS[digits[at]];
  return mark + ascii.decode(digits);
}

/** The first character of a word. Throws unless the word consists of a word's characters. */
export function markOf(word) {
  if (!word) throw new CorruptError("not a packed word: it is empty");
  const stray = /[^A-Za-z0-9_-]/u.exec(word);
  if (stray) {
    const found = `character ${stray.index + 1} is ${JSON.stringify(stray[0])}`;
    throw new CorruptError(`not a packed word: ${found}, and a word has only A-Z a-z 0-9 - _`);
  }
  return word[0];
}

/** A word's message, and its table: one of `tables`, which are those that its mark may stand for. */
export function readWord(word, tables) {
  const body = new Uint8Array(Math.max(word.length - 1 - CHECK_DIGITS, 0));
  for (let at = 0; at < body.length; at++) body[at] = VALUES[word.charCodeAt(1 + at)];
  const size = DIGIT_BITS * body.length;
  let message = regroup(body, DIGIT_BITS, 8, Math.ceil(size / 8));
  if (size % 8 && message.at(-1) === 0xff) message = message.subarray(0, -1);
  const possible = tables.filter(({ id }) => id === null || id === message[0]);
  if (message.length && !possible.length) throw wrongTable(message[0], tables);
  const passing = possible.filter(({ hash }) => writeWord(message, { mark: word[0], hash }) === word);
  // By chance, and only if one of them is bare.
  if (passing.length > 1) {
    throw new CorruptError("the word passes its check under several of the tables; give only its own");
  }
  if (!passing.length) {
    const otherCause = word[0] === OWN_MARK ? ", or it was packed with another table" : "";
    throw new CorruptError(`the word fails its check: it is cut short or mistyped${otherCause}`);
  }
  return { message, used: passing[0] };
}

/** The bits of `numbers`, and then ones, as `count` numbers. `from` and `to` are their widths in bits. */
function regroup(numbers, from, to, count) {
  const result = new Uint8Array(count);
  for (let taken = 0, given = 0, held = 0, bits = 0; given < count; given++) {
    for (; held < to; held += from) {
      bits = (bits << from) | (taken < numbers.length ? numbers[taken++] : (1 << from) - 1);
    }
    held -= to;
    result[given] = (bits >> held) & ((1 << to) - 1);
  }
  return result;
}

/** How many ones at the message's end a reader can put back. */
function finalOnes(message) {
  const last = message.at(-1) ?? 0xff;
  return last === 0xff ? 0 : 31 - Math.clz32(last ^ (last + 1));
}
