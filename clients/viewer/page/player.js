// The history of frames, for pausing and stepping back.

const HISTORY_FRAMES = 60;
const RATE_WINDOW_MS = 2000;

/** The last 60 frames of the current epoch, and which of them is shown. */
export class Player {
  /** @type {Frame[]} */
  frames = [];
  index = -1;
  paused = false;
  /** @type {Frame | undefined} */
  #lastShown;
  /** @type {number[]} */
  #shownAtMs = [];

  /** @return {Frame | undefined} */
  get frame() {
    return this.frames[this.index];
  }

  /** @param {Frame} frame */
  add(frame) {
    if (frame.result.header.epoch !== this.frames.at(-1)?.result.header.epoch) this.clear();
    this.frames = [...this.frames.slice(1 - HISTORY_FRAMES), frame];
    this.index = this.frames.length - 1;
  }

  clear() {
    this.frames = [];
    this.index = -1;
  }

  /** @param {number} index */
  seek(index) {
    this.index = Math.min(Math.max(index, 0), this.frames.length - 1);
  }

  /** How far the frame shown lies before the newest. */
  secondsBack() {
    const [shown, newest] = [this.frame, this.frames.at(-1)].map((frame) =>
      BigInt(frame?.result.header.timeNs ?? 0),
    );
    return Number(newest - shown) / 1e9;
  }

  /** Call it at each drawing. Returns how many new frames are drawn in a second. */
  noteShown() {
    const now = performance.now();
    if (this.frame && this.frame !== this.#lastShown) this.#shownAtMs.push(now);
    this.#lastShown = this.frame;
    this.#shownAtMs = this.#shownAtMs.filter((time) => time > now - RATE_WINDOW_MS);
    return (this.#shownAtMs.length * 1000) / RATE_WINDOW_MS;
  }
}
