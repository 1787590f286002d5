// All lanes on one canvas under one time axis, with zooming, panning and a cursor.

class Plot {
  static LABELS = 164;
  static MARGIN = 12;
  static AXIS = 30;
  static HEADING = 22;
  static SHORTEST = 200e-9;

  constructor(canvas, axis, duration, findingTimes) {
    Object.assign(this, { canvas, axis, duration, findingTimes });
    [this.from, this.to] = [0, duration];
    this.lanes = [];
    // Times: of the pointer, of what was last chosen, and where a Shift-drag began.
    this.cursor = this.mark = this.anchor = null;
    this.onView = this.onClick = () => {};
    this.listen();
    new ResizeObserver(() => this.redraw()).observe(canvas.parentElement);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  get width() {
    return Math.max(1, this.canvas.clientWidth - Plot.LABELS - Plot.MARGIN);
  }

  show(from, to) {
    const span = Math.min(this.duration, Math.max(Plot.SHORTEST, to - from));
    this.from = Math.max(0, Math.min((from + to - span) / 2, this.duration - span));
    this.to = this.from + span;
    this.onView();
    this.redraw();
  }

  zoom(factor, about) {
    const marked = this.mark !== null && this.mark >= this.from && this.mark <= this.to;
    about ??= marked ? this.mark : (this.from + this.to) / 2;
    factor = Math.max(factor, Plot.SHORTEST / (this.to - this.from));
    this.show(about - (about - this.from) * factor, about + (this.to - about) * factor);
  }

  pan(fraction) {
    const shift = (this.to - this.from) * fraction;
    this.show(this.from + shift, this.to + shift);
  }

  timeOf(event) {
    const x = event.clientX - this.canvas.getBoundingClientRect().left - Plot.LABELS;
    return this.from + (this.to - this.from) * Math.max(0, Math.min(1, x / this.width));
  }

  listen() {
    const on = (name, handle) => this.canvas.addEventListener(name, handle, { passive: false });
    let drag = null;
    on("wheel", (event) => {
      // Over the labels the wheel scrolls, as it does elsewhere.
      if (event.offsetX < Plot.LABELS) return;
      event.preventDefault();
      const scale = event.deltaMode ? 30 : 1;
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan((event.deltaX * scale) / this.width);
      else this.zoom(2 ** ((event.deltaY * scale) / 200), this.timeOf(event));
    });
    on("pointerdown", (event) => {
      if (event.button || event.offsetX < Plot.LABELS) return;
      this.canvas.setPointerCapture(event.pointerId);
      drag = { x: event.clientX, moved: 0 };
      this.anchor = event.shiftKey ? this.timeOf(event) : null;
    });
    on("pointermove", (event) => {
      if (drag) {
        if (this.anchor === null) this.pan((drag.x - event.clientX) / this.width);
        drag = { x: event.clientX, moved: drag.moved + Math.abs(drag.x - event.clientX) };
      }
      this.cursor = drag || event.offsetX >= Plot.LABELS ? this.timeOf(event) : null;
      this.redraw();
    });
    on("pointerup", (event) => {
      const [time, anchor] = [this.timeOf(event), this.anchor];
      if (drag?.moved < 4) this.onClick((this.mark = time));
      else if (drag && anchor !== null) this.show(Math.min(anchor, time), Math.max(anchor, time));
    });
    on("lostpointercapture", () => {
      drag = this.anchor = null;
      this.redraw();
    });
    on("pointerleave", () => {
      this.cursor = null;
      this.redraw();
    });
    on("keydown", (event) => {
      const action = {
        ArrowLeft: () => this.pan(-0.2),
        ArrowRight: () => this.pan(0.2),
        "+": () => this.zoom(0.5),
        "=": () => this.zoom(0.5),
        "-": () => this.zoom(2),
        0: () => this.show(0, this.duration),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.draw();
    });
  }

  /** Clears a canvas, at the screen's own resolution. */
  frame(canvas, height) {
    const ratio = devicePixelRatio;
    canvas.style.height = `${height}px`;
    [canvas.width, canvas.height] = [Math.round(canvas.clientWidth * ratio), Math.round(height * ratio)];
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    const theme = getComputedStyle(document.documentElement);
    const { from, to, width } = this;
    const left = Plot.LABELS;
    const colour = (name) => theme.getPropertyValue(`--${name}`);
    const x = (time) => Math.floor((left + ((time - from) * width) / (to - from)) * ratio) / ratio;
    const box = (name, ...rectangle) => {
      pen.fillStyle = colour(name);
      pen.fillRect(...rectangle);
    };
    const text = (name, align, ...words) => {
      [pen.fillStyle, pen.textAlign] = [colour(name), align];
      pen.fillText(...words);
      pen.textAlign = "left";
    };
    return { pen, colour, from, to, left, width, ratio, x, box, text };
  }

  inView(time) {
    return time !== null && time >= this.from && time <= this.to;
  }

  ticks() {
    const least = ((this.to - this.from) * 100) / this.width;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].find((each) => each * power >= least) * power;
    const times = [];
    for (let count = Math.ceil(this.from / step); count * step <= this.to; count++) times.push(count * step);
    return { step, times };
  }

  draw() {
    const opens = (at) => this.lanes[at].group !== this.lanes[at - 1]?.group;
    const height = this.lanes.reduce((sum, lane, at) => sum + lane.height + opens(at) * Plot.HEADING, 6);
    const frame = this.frame(this.canvas, height);
    const { pen, left, width, x, box, text } = frame;
    const ticks = this.ticks();
    for (const time of ticks.times) box("rule", x(time), 0, 1, height);

    const readAt = [this.cursor, this.mark, this.to].find((time) => this.inView(time));
    let top = 0;
    this.lanes.forEach((lane, at) => {
      if (opens(at)) {
        if (at) box("rule", 0, top + 3, left + width + Plot.MARGIN, 1);
        pen.save();
        pen.font = "600 11px system-ui, sans-serif";
        text("faint", "left", lane.group.toUpperCase(), Plot.MARGIN, top + 15);
        pen.restore();
        top += Plot.HEADING;
      }
      text("ink", "left", lane.name, Plot.MARGIN, top + lane.height / 2);
      text("faint", "right", lane.valueAt(readAt, (this.to - this.from) / width), left - 8, top + lane.height / 2);
      lane.draw(frame, top);
      top += lane.height;
    });

    for (const time of this.findingTimes.filter((each) => this.inView(each))) {
      for (let dash = 0; dash < height; dash += 7) box("alert", x(time), dash, 1, 3);
    }
    if (this.inView(this.mark)) box("ink", x(this.mark), 0, 1, height);
    if (this.inView(this.cursor)) box("faint", x(this.cursor), 0, 1, height);
    if (this.anchor !== null && this.cursor !== null) {
      pen.globalAlpha = 0.15;
      box("rail", x(this.anchor), 0, x(this.cursor) - x(this.anchor), height);
    }
    this.drawAxis(ticks, readAt);
  }

  drawAxis(ticks, readAt) {
    const { pen, colour, left, width, x, box, text } = this.frame(this.axis, Plot.AXIS);
    box("rule", 0, Plot.AXIS - 1, left + width + Plot.MARGIN, 1);
    for (const time of ticks.times) {
      const label = formatTime(time, ticks.step, this.to);
      box("rule", x(time), 8, 1, Plot.AXIS);
      if (x(time) + pen.measureText(label).width < left + width) text("faint", "left", label, x(time) + 4, 13);
    }
    pen.fillStyle = colour("alert");
    for (const time of this.findingTimes.filter((each) => this.inView(each))) {
      pen.fill(new Path2D(`M${x(time) + 0.5} ${Plot.AXIS} l-5 -8 h10 z`));
    }
    const reading =
      this.anchor === null
        ? `at ${formatTime(readAt, (this.to - this.from) / width)}`
        : `span ${formatSpan(Math.abs(readAt - this.anchor))}`;
    text("ink", "right", reading, left - 8, 13);
  }
}
