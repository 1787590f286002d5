// The paged tables, and the links between them, the findings and the plot.

const element = (selector) => document.querySelector(selector);

function make(tag, text) {
  // Text from the run is only ever set this way, never as markup.
  return Object.assign(document.createElement(tag), { textContent: text });
}

function choose(chosen) {
  element(".chosen")?.classList.remove("chosen");
  chosen?.classList.add("chosen");
}

class PagedTable {
  constructor(section, pageSize, items, cellsOf, onChoose) {
    Object.assign(this, { pageSize, cellsOf, onChoose, body: section.querySelector("tbody") });
    const button = (sign, label, page) => {
      const made = Object.assign(make("button", sign), { ariaLabel: label });
      made.addEventListener("click", () => this.turnTo(page()));
      return made;
    };
    this.back = [button("«", "First page", () => 0), button("‹", "Previous page", () => this.page - 1)];
    this.on = [button("›", "Next page", () => this.page + 1), button("»", "Last page", () => this.lastPage)];
    this.place = make("span", "");
    section.querySelector("nav").append(...this.back, this.place, ...this.on);
    this.list(items);
  }

  list(items) {
    this.items = items;
    this.lastPage = Math.max(0, Math.ceil(items.length / this.pageSize) - 1);
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    const first = page * this.pageSize;
    const shown = this.items.slice(first, first + this.pageSize);
    this.body.replaceChildren(...shown.map((item) => this.row(item)));
    const [start, end, all] = [first + 1, first + shown.length, this.items.length].map((count) =>
      count.toLocaleString("en"),
    );
    this.place.textContent = this.lastPage ? `${start}–${end} of ${all}` : all;
    for (const button of this.back) button.disabled = page === 0;
    for (const button of this.on) button.disabled = page === this.lastPage;
    for (const button of [...this.back, ...this.on]) button.hidden = !this.lastPage;
  }

  row(item) {
    const row = Object.assign(document.createElement("tr"), { tabIndex: 0 });
    row.classList.toggle("ignored", item.taken === 0);
    row.append(...this.cellsOf(item).map((text) => make("td", text)));
    row.addEventListener("click", () => {
      choose(row);
      this.onChoose(item);
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
    return row;
  }

  /** Turns to an item's page, and gives its row. */
  reveal(item) {
    const at = this.items.indexOf(item);
    if (at < 0) return null;
    this.turnTo(Math.floor(at / this.pageSize));
    return this.body.children[at % this.pageSize];
  }
}

/** How far from `time` one must look to see a dozen edges of the pins. */
function reachOfNearbyEdges(traces, time) {
  const EDGES = 12;
  const distances = traces
    .filter((trace) => trace.group === "Pins")
    .flatMap((trace) => {
      const at = trace.indexAt(time);
      return [...trace.times.subarray(Math.max(1, at - EDGES), at + EDGES)];
    })
    .map((edge) => Math.abs(edge - time))
    .sort((one, other) => one - other);
  return Math.max(2e-6, Math.min(50e-3, distances[EDGES] ?? Infinity));
}

function linkFindings(buttons, traces, traffic, lookAt) {
  for (const button of buttons) {
    button.addEventListener("click", () => {
      const time = Number(button.dataset.time);
      const at = traffic.indexAt(time);
      const [start, end] = at < 0 ? [0, 0] : [traffic.items[at].time, traffic.end(at)];
      const reach = reachOfNearbyEdges(traces, time);
      const aboutOnePulse = /\.t_/.test(button.querySelector("code").textContent);
      choose(button);
      if (end > start && time <= end + 2e-6 && !aboutOnePulse) lookAt(time, start, Math.max(time, end));
      else lookAt(time, time - reach, time + reach);
    });
  }
}

function linkControls(plot, lanes) {
  element("#zoom-in").addEventListener("click", () => plot.zoom(0.5));
  element("#zoom-out").addEventListener("click", () => plot.zoom(2));
  element("#zoom-all").addEventListener("click", () => plot.show(0, plot.duration));
  plot.onView = () => {
    const view = element("#view");
    Object.assign(view.dataset, { from: plot.from, to: plot.to });
    view.textContent = `${formatSpan(plot.to - plot.from)} in view`;
  };
  const chooseLanes = () => {
    plot.lanes = lanes.filter((lane) => lane.group in GROUP_COLOURS || element("#inside").checked);
    plot.show(plot.from, plot.to);
  };
  element("#inside").addEventListener("change", chooseLanes);
  chooseLanes();
}

async function start() {
  const run = JSON.parse(element("#data").textContent);
  const duration = Math.max(run.cycles / run.clockHz, Plot.SHORTEST);
  const traces = await Promise.all(run.traces.map((trace) => Trace.load(trace, run.clockHz)));
  const traffic = new Traffic(run.traffic.rows, run.bus, run.line, traces, duration);
  const findings = [...document.querySelectorAll(".finding")];
  const findingTimes = findings.map((button) => Number(button.dataset.time));
  const plot = new Plot(element("#plot"), element("#axis"), duration, findingTimes);

  const lookAt = (mark, from, to) => {
    const margin = Math.max((to - from) * 0.12, 2e-6);
    plot.mark = mark;
    plot.show(from - margin, to + margin);
    element("#waves .bar").scrollIntoView({ block: "nearest" });
  };
  const moment = (time) => formatTime(time, 1e-6, Math.max(time, 1e-3));

  const table = new PagedTable(
    element("#traffic"),
    50,
    traffic.items,
    (item) => [moment(item.time), item.wire, item.words],
    (item) => lookAt(item.time, item.time, traffic.end(traffic.items.indexOf(item))),
  );
  element("#filter").addEventListener("input", ({ target }) => {
    const wanted = target.value.trim().toLowerCase();
    table.list(traffic.items.filter((item) => `${item.wire} ${item.words}`.toLowerCase().includes(wanted)));
  });
  plot.onClick = (time) => {
    const at = traffic.indexAt(time);
    choose(at >= 0 && time <= traffic.end(at) ? table.reveal(traffic.items[at]) : null);
  };
  new PagedTable(
    element("#measurements"),
    5,
    run.measurements.rows,
    ([time, span, words]) => [moment(time), formatSpan(span), words],
    ([time, span]) => lookAt(time, time, time + span),
  );
  element("#traffic").hidden = !traffic.items.length;
  element("#measurements").hidden = !run.measurements.rows.length;

  linkFindings(findings, traces, traffic, lookAt);
  linkControls(plot, [new TrafficLane(traffic), ...traces.map((trace) => new TraceLane(trace))]);
}

start();
