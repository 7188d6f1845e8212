// Packed words, as docs/format.md specifies them: a mark that names the table, then digits in base 64.
// The last two are the check, and the others hold the message's bits.

import { CorruptError } from "./errors.js";

export const OWN_MARK = "Z";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const DIGIT_BITS = 6;
const CHECK_DIGITS = 2;
const MODULUS = 4073;
const REMAINDER = 1;

/** The word of a message under the table that has this mark and this hash. */
export function writeWord(message, { mark, hash }) {
  const count = Math.ceil((8 * message.length - finalOnes(message)) / DIGIT_BITS);
  const body = regroup(message, 8, DIGIT_BITS, count);
  let rest = Number(BigInt(`0x${hash}`) % BigInt(MODULUS));
  for (const digit of body) rest = (64 * rest + digit) % MODULUS;
  const check = (MODULUS + REMAINDER - ((64 ** CHECK_DIGITS * rest) % MODULUS)) % MODULUS;
  return mark + [...body, check >> DIGIT_BITS, check & 63].map((digit) => DIGITS[digit]).join("");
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

/** The message of a word whose mark is the table's. */
export function readWord(word, table) {
  const body = Array.from(word.slice(1, -CHECK_DIGITS), (digit) => DIGITS.indexOf(digit));
  const size = DIGIT_BITS * body.length;
  let message = regroup(body, DIGIT_BITS, 8, Math.ceil(size / 8));
  if (size % 8 && message.at(-1) === 0xff) message = message.subarray(0, -1);
  if (writeWord(message, { mark: word[0], hash: table.hash }) !== word) {
    const otherCause = word[0] === OWN_MARK ? ", or it was packed with another table" : "";
    throw new CorruptError(`the word fails its check: it is cut short or mistyped${otherCause}`);
  }
  return message;
}

/** The bits of `numbers`, and then ones, as `count` numbers. `from` and `to` are their widths in bits. */
function regroup(numbers, from, to, count) {
  const result = new Uint8Array(count);
  for (let place = 0; place < to * count; place++) {
    const bit = ((numbers[Math.floor(place / from)] ?? 0xff) >> (from - 1 - (place % from))) & 1;
    result[Math.floor(place / to)] |= bit << (to - 1 - (place % to));
  }
  return result;
}

/** How many ones at the message's end a reader can put back. */
function finalOnes(message) {
  const last = message.at(-1) ?? 0xff;
  return last === 0xff ? 0 : 31 - Math.clz32(last ^ (last + 1));
}
