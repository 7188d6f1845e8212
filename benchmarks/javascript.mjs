// The npm package beside Node's deflate. After `make js`: node benchmarks/javascript.mjs [DATA]

import { readdirSync, readFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";

import { pack, packMany, packSync, unpack, unpackMany, unpackSync } from "../js/src/index.js";

const ROUNDS = 7;
const [data] = process.argv.slice(2);
const folders = data
  ? { "everyday sentences": `${data}/test/short`, "news sentences": `${data}/test/news` }
  : { "no DATA: the samples": new URL("../corpora/samples", import.meta.url).pathname };

async function microseconds(work, count) {
  const began = performance.now();
  await work();
  return (1000 * (performance.now() - began)) / count;
}

function inTurn(call, items) {
  return async () => {
    for (const item of items) await call(item);
  };
}

/** The median time of each work. They run in turn, so that a busy machine slows them all. */
async function race(works, count) {
  const times = works.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, work] of works.entries()) times[index].push(await microseconds(work, count));
  }
  return times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1].toFixed(1));
}

console.log("| µs for a message | `await` | `Sync` | `Many` | Node's raw deflate |\n|---|---|---|---|---|");
for (const [name, folder] of Object.entries(folders)) {
  const files = readdirSync(folder).filter((file) => file.endsWith(".txt"));
  const texts = files.flatMap((file) => readFileSync(`${folder}/${file}`, "utf8").split("\n").filter(Boolean));
  const first = await microseconds(inTurn(pack, texts), texts.length);
  const [words, deflated] = [await packMany(texts), texts.map((text) => deflateRawSync(text))];
  if (words.some((word, index) => unpackSync(word) !== texts[index])) throw new Error("a text did not come back");

  const packing = [
    inTurn(pack, texts),
    () => texts.map((text) => packSync(text)),
    () => packMany(texts),
    () => texts.forEach((text) => deflateRawSync(text)),
  ];
  const unpacking = [
    inTurn(unpack, words),
    () => words.map((word) => unpackSync(word)),
    () => unpackMany(words),
    () => deflated.forEach((bytes) => inflateRawSync(bytes).toString()),
  ];
  console.log(`| \`pack\`, ${name} | ${(await race(packing, texts.length)).join(" | ")} |`);
  console.log(`| \`unpack\` | ${(await race(unpacking, texts.length)).join(" | ")} |`);
  console.error(`${name}: the first pass, which loads the codes, took ${first.toFixed(1)} µs for a message`);
}
