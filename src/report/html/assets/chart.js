// The message sequence chart. Time runs downward in proportion, except that no gap is too small
// to read or longer than a few lines: a timeout shows as a marked break.

const CHART = { gutter: 62, narrowest: 36, widest: 150, row: 32, stack: 15, longest: 2 };

/** Gives each instant its height, and each message the heights of its two ends. */
function layOutTime(run, room) {
  const instants = [
    ...run.messages.flatMap(({ sent, received }) => [sent, received]),
    ...run.busy.flatMap(([, began, ended]) => [began, ended]),
  ];
  const times = [...new Set(instants)].sort((a, b) => a - b);

  // Messages that leave together and overlap on the page are stacked.
  const leaving = new Map();
  const ranks = run.messages.map(({ from, to, sent, received }) => {
    if (!leaving.has(sent)) leaving.set(sent, []);
    const own = { left: Math.min(from, to), right: Math.max(from, to), rank: 0 };
    for (const other of leaving.get(sent)) {
      const overlaps = other.left < own.right && own.left < other.right;
      if (overlaps || sent === received) own.rank = Math.max(own.rank, other.rank + (sent === received ? 1.5 : 1));
    }
    leaving.get(sent).push(own);
    return own.rank;
  });
  const depth = new Map();
  run.messages.forEach(({ sent, received }, index) => {
    for (const time of [sent, received]) depth.set(time, Math.max(depth.get(time) ?? 0, ranks[index]));
  });

  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const unit = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  const usual = gaps.toSorted((a, b) => a - b)[Math.floor(gaps.length * 0.7)];
  const rows = gaps.map((gap) => Math.min(gap / unit, CHART.longest));
  // A short exchange grows to fill its pane.
  const row = Math.min(Math.max(room / rows.reduce((a, b) => a + b, 1), CHART.row), 1.7 * CHART.row);
  const heights = new Map();
  const breaks = [];
  let y = 24;
  times.forEach((time, index) => {
    heights.set(time, y);
    y += (depth.get(time) ?? 0) * CHART.stack;
    if (index === gaps.length) return;
    const length = rows[index] * row;
    if (gaps[index] > 200 * Math.min(usual, 50 * unit)) breaks.push({ y: y + length / 2, gap: gaps[index] });
    y += length;
  });
  const ends = run.messages.map(({ sent, received }, index) =>
    [sent, received].map((time) => heights.get(time) + ranks[index] * CHART.stack),
  );
  return { heights, ends, breaks, bottom: y + 24 };
}

class SequenceChart {
  constructor(element, goTo) {
    this.element = element;
    this.goTo = goTo;
  }

  load(run) {
    // Many PCEs get a wider pane, up to a point.
    this.element.closest("main").style.setProperty("--lanes", `${CHART.gutter + 18 + 52 * run.speakers.length}px`);
    const room = (this.element.clientWidth - CHART.gutter - 18) / run.speakers.length;
    const lane = Math.min(Math.max(room, CHART.narrowest), CHART.widest);
    const x = (speaker) => CHART.gutter + (speaker + 0.5) * lane;
    const width = CHART.gutter + lane * run.speakers.length;
    const { heights, ends, breaks, bottom } = layOutTime(run, this.element.clientHeight - 130);

    const names = run.speakers.map(({ name }) => html("span", { title: name }, name));
    for (const name of names) Object.assign(name.style, { width: `${lane}px`, fontSize: lane < 50 ? "11px" : "" });
    const ticks = [...heights].map(([time, y]) => svg("text", { x: CHART.gutter - 4, y: y + 4 }, duration(time)));
    const rules = [...heights.values()].map((y) => `M0 ${y}H${width}`).join("");
    const lifelines = run.speakers.map((_, speaker) => `M${x(speaker)} 0V${bottom}`).join("");
    const bars = run.busy.map(([speaker, began, ended]) => {
      const [top, end] = [heights.get(began), heights.get(ended)];
      const words = `${run.speakers[speaker].name} computes for ${duration(ended - began)}`;
      const box = { x: x(speaker) - 5, y: top, width: 10, height: Math.max(end - top, 4), rx: 2 };
      return svg("rect", { class: "busy", ...box }, svg("title", {}, words));
    });
    const pauses = breaks.map(({ y, gap }) =>
      svg(
        "g",
        { class: "pause" },
        svg("rect", { x: 0, y: y - 11, width, height: 22 }),
        svg("text", { x: CHART.gutter + 8, y: y + 4 }, `${duration(gap)} pass`),
      ),
    );
    this.arrows = run.messages.map((message, index) => {
      const arrow = this.arrow(message, x(message.from), x(message.to), ...ends[index], lane);
      arrow.addEventListener("click", () => this.goTo(index + 1));
      return arrow;
    });
    const sheet = { width: width - CHART.gutter, height: bottom };
    sheet.viewBox = `${CHART.gutter} 0 ${sheet.width} ${bottom}`;
    this.element.replaceChildren(
      html("div", { class: "lanes" }, html("span", { class: "corner" }, "time"), names),
      html(
        "div",
        { class: "sheet" },
        svg("svg", { class: "clock", width: CHART.gutter, height: bottom }, ticks),
        svg(
          "svg",
          sheet,
          svg("path", { class: "rules", d: rules }),
          svg("path", { class: "lifelines", d: lifelines }),
          bars,
          pauses,
          this.arrows,
        ),
      ),
      html("p", { class: "key" }, html("i"), "a PCE computes"),
    );
  }

  arrow(message, x1, x2, y1, y2, lane) {
    const angle = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
    const upright = x2 < x1 ? angle - 180 : angle;
    const tip = message.is_lost ? "M-12 -5L-2 5M-12 5L-2 -5" : "M0 0L-9 -4V4Z";
    // The label stays near the sender, where it is in sight however long the arrow is.
    const share = Math.min(0.5, Math.max(lane / 2, 40) / (Math.abs(x2 - x1) || 1));
    const [labelX, labelY] = [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share];
    const line = `M${x1} ${y1}L${x2} ${y2}`;
    const words = Math.abs(x2 - x1) < (message.number > 99 ? 66 : 50) ? "" : ` ${message.type}`;
    return svg(
      "g",
      { class: messageClass(message) },
      svg("title", {}, message.note),
      svg("path", { class: "target", d: line }),
      svg("path", { class: "shaft", d: line }),
      svg("path", { class: "tip", d: tip, transform: `translate(${x2} ${y2}) rotate(${angle})` }),
      svg("text", { y: -4, transform: `translate(${labelX} ${labelY}) rotate(${upright})` }, message.number, words),
    );
  }

  show(step) {
    this.arrows.forEach((arrow, index) => {
      arrow.classList.toggle("current", index + 1 === step);
      arrow.classList.toggle("future", index + 1 > step);
    });
    const label = this.arrows[Math.min(Math.max(step, 1), this.arrows.length) - 1]?.lastChild;
    if (!label) return;
    const [box, pane] = [label.getBoundingClientRect(), this.element.getBoundingClientRect()];
    if (box.top < pane.top + 70 || box.bottom > pane.bottom - 90) {
      this.element.scrollTop += box.top - pane.top - pane.height / 3;
    }
    if (box.left < pane.left + CHART.gutter + 20 || box.right > pane.right - 40) {
      this.element.scrollLeft += box.left - pane.left - pane.width / 2;
    }
  }
}
