/** A ring of one source's latest rows, which allocates nothing once it is made. */

/**
 * @typedef {object} Layout
 * @property {number} width How many numbers a row has.
 * @property {Record<string, number>} indices Where each named output starts in a row.
 */

/** In seconds. Above the period of the slowest sensor, so that a change of rate is no gap. */
const LONGEST_STEP = 0.5;

export class History {
  /** How many rows it holds. Row 0 is the oldest. */
  length = 0;
  /** Grows with every change, so that a drawing can tell whether it is out of date. */
  version = 0;
  /** When the last rows came, in the caller's milliseconds. */
  receivedAt = 0;

  #indices;
  #capacity;
  #start = 0;
  #lastStep = 0;
  #newest;
  #times;
  #gaps;
  #channels;

  /**
   * @param {Layout} layout
   * @param {number} capacity A power of two.
   */
  constructor({ width, indices }, capacity) {
    this.#indices = indices;
    this.#capacity = capacity;
    this.#newest = new Float64Array(width);
    this.#times = new Float64Array(capacity);
    this.#gaps = new Uint8Array(capacity);
    this.#channels = new Float32Array(width * capacity);
  }

  clear() {
    this.length = 0;
    this.version += 1;
  }

  /**
   * Adds whole rows, over the oldest once it is full.
   * @param {Float64Array} rows
   * @param {number} now In milliseconds.
   */
  append(rows, now) {
    const width = this.#newest.length;
    for (let at = 0; at < rows.length; at += width) {
      this.#push(rows.subarray(at, at + width));
      this.receivedAt = now;
    }
    this.version += 1;
  }

  /** @param {Float64Array} row */
  #push(row) {
    const isFirst = this.length === 0;
    const { time, host_time: hostTime, lost } = this.#indices;
    const ticked = row[time] - this.#newest[time];
    // A sensor's clock starts again when it reboots; the host's then tells how long that took.
    const step = ticked >= 0 ? ticked : Math.max(row[hostTime] - this.#newest[hostTime] || 0, 0);
    const isLate = step > Math.max(LONGEST_STEP, 3 * this.#lastStep);
    const slot = this.#slot(this.length);
    this.#times[slot] = isFirst ? 0 : this.time(this.length - 1) + step;
    this.#gaps[slot] = Number(!isFirst && (row[lost] > 0 || ticked < 0 || isLate));
    for (let channel = 0; channel < row.length; channel++) {
      this.#channels[channel * this.#capacity + slot] = row[channel];
    }
    this.#newest.set(row);
    this.#lastStep = isFirst ? 0 : step;
    if (this.length < this.#capacity) this.length += 1;
    else this.#start = this.#slot(1);
  }

  /** @param {number} row */
  #slot(row) {
    return (this.#start + row) & (this.#capacity - 1);
  }

  /**
   * Seconds since the first row after a `clear`. It never falls, even if the sensor's clock does.
   * @param {number} row
   */
  time(row) {
    return this.#times[this.#slot(row)];
  }

  /**
   * Whether samples are missing between this row and the one before.
   * @param {number} row
   */
  followsGap(row) {
    return this.#gaps[this.#slot(row)] === 1;
  }

  /**
   * One number of a row, in single precision.
   * @param {number} row
   * @param {number} channel
   */
  value(row, channel) {
    return this.#channels[channel * this.#capacity + this.#slot(row)];
  }

  /**
   * Where an output starts in a row.
   * @param {string} name
   */
  channelOf(name) {
    return this.#indices[name];
  }

  /**
   * An output of the newest row, exactly; null if the sensor did not send it.
   * @param {string} name
   * @param {number} count How many numbers it has.
   */
  latest(name, count) {
    const channel = this.channelOf(name);
    const values = [...this.#newest.subarray(channel, channel + count)];
    return values.every(Number.isFinite) ? values : null;
  }

  /**
   * The bits that an output has had in any row of the last `seconds`.
   * @param {string} name
   * @param {number} seconds
   */
  recentBits(name, seconds) {
    let bits = 0;
    for (let row = this.search(this.time(this.length - 1) - seconds); row < this.length; row++) {
      bits |= this.value(row, this.channelOf(name));
    }
    return bits;
  }

  /**
   * The first row at or after `time`, or `length` if there is none.
   * @param {number} time
   */
  search(time) {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.time(middle) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
