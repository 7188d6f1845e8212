// The encoder's choices: where a text is cut into parts, and how each part opens.
// It follows robustcode/codec/messages/planner.py step by step, so that both write the same bytes.
//
// A plan is a list of spans, { start, end, opening, gap }. One with no opening continues a part.

import { Style } from "./engine.js";

const SPACE = 0x20;
// The bytes that may stand between two parts, by the number that follows a switch. 0 is no gap.
const GAPS = [undefined, SPACE, 0x0a, 0x09];

const SHORT_BYTES = 1024;
const CHUNK_BYTES = 4096;
const WORD_SEARCH_BYTES = 64;
const SAMPLE_BYTES = 48;

/** `router` is null if the table has none. `loadCodes(codes)` is awaited before those codes are used. */
export async function plan(text, engine, router, loadCodes) {
  if (text.length <= SHORT_BYTES) return planShort(text, engine, router, loadCodes);
  const spans = planLong(text, engine, router);
  await loadCodes(spans.flatMap(({ opening }) => opening?.code ?? []));
  return spans;
}

/** Every bit counts in a short text, so the router only nominates and real sizes decide. */
async function planShort(text, engine, router, loadCodes) {
  const smallest = (plans) => {
    const sizes = plans.map((spans) => engine.measure(text, spans));
    return plans[sizes.indexOf(Math.min(...sizes))];
  };

  async function trial(start, end, gap) {
    const piece = text.subarray(start, end);
    const codes = router ? router.candidates(piece) : [0];
    await loadCodes(codes);
    const style = styleOf(piece, engine);
    const openings = codes.map((code) => bestOpening(engine.openings[code], piece, style));
    return smallest(openings.map((opening) => [{ start, end, opening, gap }]));
  }

  const cuts = router ? router.route(text, router.shortPenalty).map(({ start }) => start) : [];
  if (cuts.length < 2) return trial(0, text.length, 0);
  const [whole, ...parts] = await Promise.all([
    trial(0, text.length, 0),
    ...cuts.map((cut, index) => {
      const gap = cut ? Math.max(GAPS.indexOf(text[cut]), 0) : 0;
      return trial(gap ? cut + 1 : cut, cuts[index + 1] ?? text.length, gap);
    }),
  ]);
  return smallest([whole, parts.flat()]);
}

/** Chunk by chunk. Only a chunk whose sample suggests another code is routed in full. */
function planLong(text, engine, router) {
  const spans = [];
  let current;
  for (const [start, end] of chunks(text)) {
    const chunk = text.subarray(start, end);
    let segments = [{ start: 0, code: current ?? 0 }];
    if (router) {
      const sampled = current === undefined ? [] : router.route(sample(chunk), router.longPenalty, current);
      if (sampled.length !== 1 || sampled[0].code !== current) {
        segments = router.route(chunk, router.longPenalty, current);
      }
    }
    segments.forEach((segment, index) => {
      const opening = segment.code === current ? null : engine.openings[segment.code][0];
      spans.push({
        start: start + segment.start,
        end: start + (segments[index + 1]?.start ?? chunk.length),
        opening,
      });
      current = segment.code;
    });
  }
  return spans;
}

function* chunks(text) {
  let start = 0;
  while (text.length - start > CHUNK_BYTES) {
    const limit = start + CHUNK_BYTES;
    const space = text.subarray(limit - WORD_SEARCH_BYTES, limit).lastIndexOf(SPACE);
    const end = space >= 0 ? limit - WORD_SEARCH_BYTES + space : characterStart(text, limit);
    yield [start, end];
    start = end;
  }
  yield [start, text.length];
}

/** Three windows, from a third of the way in to the very end. */
function sample(chunk) {
  if (chunk.length <= 4 * SAMPLE_BYTES) return chunk;
  const windows = [1, 2, 3].flatMap((third) => {
    const end = Math.floor((chunk.length * third) / 3);
    return [...chunk.subarray(characterStart(chunk, end - SAMPLE_BYTES), characterStart(chunk, end))];
  });
  return Uint8Array.from(windows);
}

/** Step back over up to three continuation bytes of UTF-8. */
function characterStart(text, position) {
  const floor = Math.max(position - 3, 0);
  while (floor < position && position < text.length && (text[position] & 0xc0) === 0x80) position--;
  return position;
}

function styleOf(text, engine) {
  // 1 for a capital, -1 for a small letter, 0 for any other character.
  const cases = engine.characters(text).map(({ point }) => Math.sign(engine.otherCase(point) - point));
  const count = (wanted) => cases.filter((found) => found === wanted).length;
  if (count(1) - 2 > 2 * count(-1)) return Style.CAPITALS;
  return cases[0] === 1 ? Style.SENTENCE : Style.SPACED;
}

/** Of one code's openings, the nearest to the text's style, and then the one with the longest ending. */
function bestOpening(openings, text, style) {
  const endsText = (ending) =>
    ending.every((byte, index) => byte === text[text.length - ending.length + index]);
  return openings
    .filter((opening) =>
      (opening.style <= Style.SPACED || opening.style === style) && endsText(opening.ending)
    )
    .sort((a, b) => b.style - a.style || b.ending.length - a.ending.length)[0];
}
