// How each kind of lane is drawn. `frame` has the canvas's `pen`, the theme's `colour(name)`, the
// times in view (`from`, `to`), their place (`left`, `width`, `x(time)`) and the pixel `ratio`.

const GROUP_COLOURS = { Pins: "pin", Rails: "rail", "LED currents": "led" };

class TraceLane {
  constructor(trace) {
    this.trace = trace;
    this.name = trace.name;
    this.group = trace.group;
    this.height = trace.unit ? 32 : 22;
  }

  valueAt(time, pixel) {
    return this.trace.textAt(time, pixel);
  }

  draw({ pen, colour, from, to, left, width, ratio }, top) {
    const { min, max, values } = this.trace;
    const y = (value) => top + this.height - 4.5 - ((this.height - 9) * (value - min)) / (max - min || 1);
    const columns = [];
    const pixel = 1 / ratio;
    this.trace.decimate(from, to, Math.round(width * ratio), (column, low, high, mean, first, last) => {
      const crowded = this.trace.swings(first, last);
      columns.push({ x: left + column * pixel, low, high, mean, crowded, level: values[last] });
    });
    const smoothed = (at) => {
      let [sum, count] = [0, 0];
      for (let near = at - Trace.SMOOTHING; near <= at + Trace.SMOOTHING; near++) {
        if (columns[near]?.crowded) [sum, count] = [sum + columns[near].mean, count + 1];
      }
      return sum / count;
    };
    const [fill, band, line] = [new Path2D(), new Path2D(), new Path2D()];
    columns.forEach(({ x, low, high, crowded, level }, at) => {
      const dense = crowded && (columns[at - 1]?.crowded || columns[at + 1]?.crowded);
      if (dense) {
        band.rect(x, y(high), pixel, y(low) - y(high));
        line.rect(x, y(smoothed(at)) - 0.5, pixel, 1);
      } else {
        fill.rect(x, Math.min(y(0), y(level)), pixel, Math.abs(y(0) - y(level)));
        line.rect(x, y(high) - 0.5, low < high ? 1 : pixel, y(low) - y(high) + 1);
      }
    });
    pen.fillStyle = colour(GROUP_COLOURS[this.group] ?? "inside");
    for (const [path, alpha] of [[fill, 0.1], [band, 0.3], [line, 1]]) {
      pen.globalAlpha = alpha;
      pen.fill(path);
    }
  }
}

class TrafficLane {
  group = "Pins";
  height = 26;

  constructor(traffic) {
    this.traffic = traffic;
    this.name = traffic.name;
  }

  valueAt() {
    return "";
  }

  draw({ pen, colour, from, to, left, width, x }, top) {
    const { items } = this.traffic;
    const pixel = (to - from) / width;
    for (let at = Math.max(0, this.traffic.indexAt(from)); items[at]?.time < to; ) {
      const item = items[at];
      const end = this.traffic.end(at);
      if (end >= from) {
        const start = Math.max(left, x(item.time));
        const room = Math.max(1, Math.min(left + width, x(end)) - start - 1);
        pen.fillStyle = colour(item.taken ? "pin" : "faint");
        pen.globalAlpha = room > 6 ? 0.2 : 0.8;
        pen.fillRect(start, top + 3, room, this.height - 6);
        pen.globalAlpha = 1;
        pen.fillStyle = colour("ink");
        const fits = (text) => room > 20 && pen.measureText(text).width < room - 8;
        const label = [`${item.wire}  ·  ${item.words}`, item.wire].find(fits);
        if (label) pen.fillText(label, start + 4, top + this.height / 2);
      }
      // Of those that share a pixel, the first and last are enough.
      at = Math.max(at + 1, this.traffic.indexAt(item.time + pixel));
    }
  }
}
