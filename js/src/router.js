// The router: a cheap guess at which code suits which words, made without loading any code.
// It follows robustcode/codec/rht/router.py, and reads the router section of docs/format.md.

const PAGE_BITS = 6;
const PAGES = (0x20000 >> PAGE_BITS) + 1;
const MULTIPLIER = 0x9e3779b97f4a7c15n;
const WORD_CHARACTERS = 8;
const CANDIDATES = 3;
const SPACE = 0x20;

export class Router {
  #engine;
  #codes;
  #margin;
  #regions = [];
  #pages;
  #rows = 1; // row 0 is the prior
  #costs;

  constructor(section, engine) {
    const view = new DataView(section.buffer, section.byteOffset, section.length);
    [this.#margin, this.shortPenalty, this.longPenalty] = section;
    const pagesAt = 5 + 2 * view.getUint16(3, true);
    for (let at = 5; at < pagesAt; at += 2) {
      this.#regions.push({ order: section[at], bits: section[at + 1], firstRow: this.#rows });
      this.#rows += 1 << section[at + 1];
    }
    this.#pages = Array.from({ length: PAGES }, (_, page) => view.getUint16(pagesAt + 2 * page, true));
    this.#costs = section.subarray(pagesAt + 2 * PAGES);
    this.#engine = engine;
    this.#codes = engine.codeCount;
  }

  /** The few codes that may be best for the whole text, likeliest first. */
  candidates(text) {
    const totals = this.#prior();
    for (const { costs } of this.#words(text)) costs.forEach((cost, code) => (totals[code] += cost));
    const most = Math.min(...totals) + this.#margin;
    const close = [...totals.keys()].filter((code) => totals[code] <= most);
    return close.sort((a, b) => totals[a] - totals[b]).slice(0, CANDIDATES);
  }

  /** The cheapest path through the codes (Viterbi), as { start, code } for each segment. */
  route(text, penalty, current) {
    let behind = this.#prior(); // how far each code lags the best
    if (current !== undefined) behind = behind.map((_, code) => (code === current ? 0 : penalty));
    const trellis = [];
    for (const { start, costs } of this.#words(text)) {
      const totals = behind.map((lag, code) => Math.min(lag, penalty) + costs[code]);
      const least = Math.min(...totals);
      behind = totals.map((total) => total - least);
      trellis.push({ start, behind });
    }

    let code = behind.indexOf(Math.min(...behind));
    let laterStart = text.length;
    const segments = [];
    for (const step of trellis.reverse()) {
      if (step.behind[code] > penalty) {
        segments.push({ start: laterStart, code });
        code = step.behind.indexOf(0);
      }
      laterStart = step.start;
    }
    return [{ start: 0, code }, ...segments.reverse()];
  }

  #prior() {
    return this.#addRow(Array(this.#codes).fill(0), 0);
  }

  #addRow(totals, row) {
    for (let code = 0; code < this.#codes; code++) totals[code] += this.#costs[code * this.#rows + row];
    return totals;
  }

  /** Where each word starts, and what it costs in every code. A word starts at white space. */
  #words(text) {
    const words = [];
    let history = BigInt(SPACE);
    let region = this.#regions[this.#pages[0]];
    let count = 0;
    for (const character of this.#engine.characters(text)) {
      const point = this.#fold(character.point);
      if (!count || count === WORD_CHARACTERS || point === SPACE) {
        words.push({ start: character.start, costs: Array(this.#codes).fill(0) });
        count = 0;
      }
      // Digits, spaces and stops belong to the script around them.
      if (point >> PAGE_BITS) region = this.#regions[this.#pages[Math.min(point >> PAGE_BITS, PAGES - 1)]];
      history = BigInt.asUintN(64, (history << 16n) | BigInt(point & 0xffff));
      const hash = BigInt.asUintN(64, BigInt.asUintN(16 * region.order, history) * MULTIPLIER);
      this.#addRow(words.at(-1).costs, region.firstRow + Number(hash >> BigInt(64 - region.bits)));
      count++;
    }
    return words;
  }

  /** Control characters count as a space, digits as 0, and capitals as small letters. */
  #fold(point) {
    if (point < SPACE) return SPACE;
    return point >= 0x30 && point <= 0x39 ? 0x30 : Math.max(point, this.#engine.otherCase(point));
  }
}
