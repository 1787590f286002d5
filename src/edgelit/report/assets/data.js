// The recorded run: traces, the spans of transfers and frames, and times in words.

/** The last index below `count` whose key is at most `time`, or -1. */
function lastAtOrBefore(count, key, time) {
  let low = -1;
  for (let high = count; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (key(middle) <= time) low = middle;
    else high = middle;
  }
  return low;
}

async function unpack(text, Type) {
  const packed = atob(text);
  const bytes = new Uint8Array(packed.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = packed.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

/** Entry n holds values[n] from times[n]. In a thinned entry, lows[n] and highs[n] differ. */
class Trace {
  /** Pixels on each side that share a mean, which over one would beat against a wave's period. */
  static SMOOTHING = 4;

  static async load(packed, clockHz) {
    const { name, group, unit } = packed;
    const times = await unpack(packed.steps, Float64Array);
    for (let at = 0, cycle = 0; at < times.length; at++) times[at] = (cycle += times[at]) / clockHz;
    const values = await unpack(packed.values, Float32Array);
    const withBands = async (text) => {
      const bands = await unpack(text, Float32Array);
      const all = bands.length ? values.slice() : values;
      all.set(bands, packed.exact);
      return all;
    };
    const [lows, highs] = [await withBands(packed.lows), await withBands(packed.highs)];
    const min = lows.reduce((least, value) => Math.min(least, value), 0);
    const max = highs.reduce((most, value) => Math.max(most, value), unit ? 0 : 1);
    return Object.assign(new Trace(), { name, group, unit, times, values, lows, highs, min, max });
  }

  indexAt(time) {
    return Math.max(0, lastAtOrBefore(this.times.length, (at) => this.times[at], time));
  }

  /** Whether these entries go up and down, as a wave does and a ramp does not. */
  swings(first, last) {
    const { values, lows, highs } = this;
    for (let at = first; at <= last; at++) {
      if (lows[at] < highs[at]) return true;
      if (at > first + 1 && (values[at] - values[at - 1]) * (values[at - 1] - values[at - 2]) < 0) return true;
    }
    return false;
  }

  /** The value, or the mean of a wave too fast to be seen at `pixel` seconds to a pixel. */
  textAt(time, pixel) {
    let value = this.values[this.indexAt(time)];
    const from = Math.max(0, time - pixel);
    const blurred = this.swings(this.indexAt(from), this.indexAt(from + pixel));
    if (blurred) {
      const start = Math.max(0, time - 2 * Trace.SMOOTHING * pixel);
      this.decimate(start, from + pixel, 1, (column, low, high, mean) => (value = mean));
    }
    const measured = this.unit && this.unit !== "#";
    const number = value.toFixed(blurred ? 1 : measured ? 2 : 0);
    return (blurred ? "≈" : "") + number + (measured ? ` ${this.unit}` : "");
  }

  /** Calls `visit(column, low, high, mean, firstEntry, lastEntry)` for each of `count` columns. */
  decimate(from, to, count, visit) {
    const { times, values, lows, highs } = this;
    let at = this.indexAt(from);
    for (let column = 0, start = from; column < count; column++) {
      const end = from + ((to - from) * (column + 1)) / count;
      const first = at;
      let [low, high, area, reached] = [lows[at], highs[at], 0, start];
      while (at + 1 < times.length && times[at + 1] < end) {
        area += values[at] * (times[at + 1] - reached);
        reached = times[++at];
        if (lows[at] < low) low = lows[at];
        if (highs[at] > high) high = highs[at];
      }
      area += values[at] * (end - reached);
      visit(column, low, high, area / (end - start), first, at);
      start = end;
    }
  }
}

/** Transfers or frames. Only their starts are recorded; their ends are read off the pins. */
class Traffic {
  static LONGEST_PHASE = 450e-6;
  static FRAME_EDGES = 50;

  constructor(rows, bus, line, traces, duration) {
    const pin = (name) => traces.find((trace) => trace.name === name);
    this.items = rows.map(([time, taken, wire, words]) => ({ time, taken, wire, words }));
    this.name = bus === "i2c" ? "I2C" : "EasyScale";
    this.duration = duration;
    [this.scl, this.sda, this.en] = [pin("scl"), pin("sda"), pin(line)];
  }

  indexAt(time) {
    return lastAtOrBefore(this.items.length, (at) => this.items[at].time, time);
  }

  end(index) {
    const item = this.items[index];
    const limit = this.items[index + 1]?.time ?? this.duration;
    item.end ??= this.sda ? this.stop(item.time, limit) : this.frameEnd(item.time, limit);
    return item.end;
  }

  stop(start, limit) {
    const { times, lows, highs } = this.sda;
    for (let at = this.sda.indexAt(start) + 1; times[at] < limit; at++) {
      const clock = this.scl.indexAt(times[at]);
      const rose = lows[at] === 1 && highs[at - 1] === 0;
      if (rose && this.scl.lows[clock] === 1 && this.scl.times[clock] < times[at]) return times[at];
    }
    return Math.max(start, Math.min(limit, this.scl.times[this.scl.indexAt(limit) + 1] ?? limit));
  }

  frameEnd(start, limit) {
    const { times } = this.en;
    let at = this.en.indexAt(start + 1e-9);
    const last = at + Traffic.FRAME_EDGES;
    while (at < last && times[at + 1] < Math.min(limit, times[at] + Traffic.LONGEST_PHASE)) at++;
    return Math.max(start, times[at]);
  }
}

function timeUnit(seconds) {
  const units = [["s", 1], ["ms", 1e-3], ["µs", 1e-6]];
  return units.find(([, size]) => seconds >= size * 0.9999) ?? ["ns", 1e-9];
}

/** A time with enough digits to tell it from one `step` away, in the unit that suits `scale`. */
function formatTime(seconds, step, scale = seconds) {
  const [symbol, size] = timeUnit(scale || 1);
  const digits = Math.min(9, Math.max(0, Math.ceil(-Math.log10(step / size) - 1e-6)));
  return `${(seconds / size).toFixed(digits)} ${symbol}`;
}

function formatSpan(seconds) {
  const [symbol, size] = timeUnit(seconds);
  return `${Number((seconds / size).toPrecision(4))} ${symbol}`;
}
