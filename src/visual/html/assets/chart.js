// The message sequence chart. Time runs downward in proportion, except that no gap is too small
// to read or longer than a few lines: a timeout shows as a marked break.

const CHART = { gutter: 62, narrowest: 36, widest: 150, row: 32, stack: 15, longest: 2 };
/** The most that a letter of a label takes, in pixels. */
const LETTER = 8;

/**
 * For each message, how many lines it is moved down so as not to lie on an earlier one: one that
 * joins the same two speakers at the same time, or any that likewise takes no time.
 * @param {Step[]} messages
 */
function ranksOf(messages) {
  const counts = new Map();
  return messages.map(({ from, to, sent, received }) => {
    const key = sent === received ? `${sent}` : `${sent} ${from} ${to}`;
    const rank = counts.get(key) ?? 0;
    counts.set(key, rank + (sent === received ? 1.5 : 1));
    return rank;
  });
}

/**
 * Gives heights to each instant, each message and each computation. Within an instant, what
 * arrives is drawn above what leaves, and a computation starts below all that has reached its PCE.
 * @param {Run} run
 * @param {number} room
 */
function layOutTime({ messages, busy }, room) {
  const instants = [
    ...messages.flatMap(({ sent, received }) => [sent, received]),
    ...busy.flatMap(([, began, ended]) => [began, ended]),
  ];
  const times = [...new Set(instants)].sort((a, b) => a - b);
  const drops = ranksOf(messages).map((rank) => rank * CHART.stack);
  const [arriving, leaving] = [new Map(), new Map()];
  /** @type {<K>(depths: Map<K, number>, key: K, depth: number) => unknown} */
  const deepen = (depths, key, depth) => depths.set(key, Math.max(depths.get(key) ?? 0, depth));
  messages.forEach(({ sent, received }, index) => {
    deepen(leaving, sent, drops[index]);
    if (sent < received) deepen(arriving, received, drops[index]);
  });

  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const unit = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  const usual = gaps.toSorted((a, b) => a - b)[Math.floor(gaps.length * 0.7)];
  const rows = gaps.map((gap) => Math.min(gap / unit, CHART.longest));
  // A short exchange grows to fill its pane.
  const row = clamp(room / rows.reduce((a, b) => a + b, 1), CHART.row, 1.7 * CHART.row);
  const [arrivals, departures] = [new Map(), new Map()];
  /** @type {{y: number, gap: number}[]} */
  const breaks = [];
  let y = 24;
  times.forEach((time, index) => {
    arrivals.set(time, y);
    departures.set(time, (y += arriving.get(time) ?? 0));
    y += leaving.get(time) ?? 0;
    if (index === gaps.length) return;
    const length = rows[index] * row;
    if (gaps[index] > 200 * Math.min(usual, 50 * unit)) breaks.push({ y: y + length / 2, gap: gaps[index] });
    y += length;
  });

  const reached = new Map();
  const ends = messages.map(({ to, sent, received }, index) => {
    const end = (sent === received ? departures : arrivals).get(received) + drops[index];
    deepen(reached, `${to} ${received}`, end);
    return [departures.get(sent) + drops[index], end];
  });
  const bars = busy.map(([speaker, began, ended]) => [
    Math.max(departures.get(began), reached.get(`${speaker} ${began}`) ?? 0),
    departures.get(ended),
  ]);
  return { heights: arrivals, ends, bars, breaks, bottom: y + 24 };
}

/**
 * Finds a message's label a place beside its arrow that no label in `taken` has, and takes it.
 * Where there is no room for the message's type, the label is its number alone.
 * @param {Step} message
 * @param {number[]} line
 * @param {DOMRect[]} taken
 * @param {"from" | "to" | undefined} hub is the end that it shares with a fan of other arrows.
 */
function arrowLabel({ number, type }, [x1, y1, x2, y2], taken, hub) {
  const length = Math.abs(x2 - x1);
  // The label prefers the sender's end, where it is in sight however long the arrow is.
  const shares = [Math.min(0.5, 45 / (length || 1)), 0.5, 0.7, 0.3, 0.85, 0.15];
  const nearby = taken.slice(-80);
  /** @type {(words: string, x: number, y: number) => SVGElement | false} */
  const put = (words, x, y) => {
    const room = new DOMRect(x - (words.length * LETTER) / 2, y - 12, words.length * LETTER, 15);
    if (nearby.some((other) => overlap(room, other))) return false;
    taken.push(room);
    return svg("text", { x, y }, words);
  };
  // The arrows of a fan run too close to tell apart, so each has its number at its own end.
  const atOwnEnd = hub && (hub === "from" ? put(`${number}`, x2 - 15, y2 + 4) : put(`${number}`, x1 - 15, y1 + 6));
  if (atOwnEnd) return atOwnEnd;
  for (const words of length < 50 ? [`${number}`] : [`${number} ${type}`, `${number}`]) {
    const width = words.length * LETTER;
    // A sloping arrow would run through a label that was centred on it.
    const aside = y1 === y2 ? 0 : Math.sign(x2 - x1) * Math.min(width / 2, (20 * (y2 - y1)) / length + 4);
    for (const share of shares) {
      const x = Math.max(x1 + (x2 - x1) * share + aside, CHART.gutter + width / 2);
      const label = put(words, x, y1 + (y2 - y1) * share - 5);
      if (label) return label;
    }
  }
  return svg("text", { class: "crowded", x: (x1 + x2) / 2, y: (y1 + y2) / 2 }, `${number}`);
}

/**
 * For each message, the end at which it meets two or more others that were sent with it.
 * @param {Step[]} messages
 */
function hubsOf(messages) {
  const ends = /** @type {const} */ (["from", "to"]);
  const keys = messages.map((message) => ends.map((end) => `${message.sent} ${end} ${message[end]}`));
  const counts = new Map();
  for (const key of keys.flat()) counts.set(key, (counts.get(key) ?? 0) + 1);
  return keys.map((own) => ends[own.findIndex((key) => counts.get(key) > 2)]);
}

class SequenceChart {
  /** @type {SVGElement[]} */
  arrows = [];
  /** Each bar, with the step from which it has happened. @type {[SVGElement, number][]} */
  bars = [];

  /**
   * @param {HTMLElement} element
   * @param {(step: number) => void} goTo
   */
  constructor(element, goTo) {
    this.element = element;
    this.goTo = goTo;
  }

  /** @param {Run} run */
  load(run) {
    // A lane has room for the longest word of a name, and many lanes get a wider pane, up to a point.
    const words = run.speakers.flatMap(({ name }) => name.split(/(?<=[- ])/));
    const narrowest = clamp(Math.max(...words.map((word) => word.length)) * LETTER + 5, CHART.narrowest, 70);
    const wanted = CHART.gutter + 18 + Math.max(narrowest, 54) * run.speakers.length;
    byId("stepper").style.setProperty("--lanes", `${wanted}px`);
    const room = (this.element.clientWidth - CHART.gutter - 18) / run.speakers.length;
    const lane = clamp(room, narrowest, CHART.widest);
    /** @param {number} speaker */
    const x = (speaker) => CHART.gutter + (speaker + 0.5) * lane;
    const width = CHART.gutter + lane * run.speakers.length + 14;
    const { heights, ends, bars, breaks, bottom } = layOutTime(run, this.element.clientHeight - 240);

    const names = run.speakers.map(({ name }) => html("span", { title: name }, name));
    for (const name of names) Object.assign(name.style, { width: `${lane}px`, fontSize: lane < 66 ? "11px" : "" });
    const ticks = [...heights].map(([time, y]) => svg("text", { x: CHART.gutter - 4, y: y + 4 }, duration(time)));
    const rules = [...heights.values()].map((y) => `M0 ${y}H${width}`).join("");
    const lifelines = run.speakers.map((_, speaker) => `M${x(speaker)} 0V${bottom}`).join("");
    this.bars = run.busy.map(([speaker, began, ended], index) => {
      const [top, end] = bars[index];
      const words = `${run.speakers[speaker].name} computes for ${duration(ended - began)}`;
      const box = { x: x(speaker) - 5, y: top, width: 10, height: Math.max(end - top, 4), rx: 2 };
      const step = run.messages.filter(({ sent }) => sent < began).length + 1;
      return [svg("rect", { class: "busy", ...box }, svg("title", {}, words)), step];
    });
    const pauses = breaks.map(({ y, gap }) =>
      svg(
        "g",
        { class: "pause" },
        svg("rect", { x: 0, y: y - 11, width, height: 22 }),
        svg("text", { x: CHART.gutter + 8, y: y + 4 }, `${duration(gap)} pass`),
      ),
    );
    /** @type {DOMRect[]} */
    const taken = [];
    const hubs = hubsOf(run.messages);
    this.arrows = run.messages.map((message, index) => {
      const line = [x(message.from), ends[index][0], x(message.to), ends[index][1]];
      const arrow = this.arrow(message, line, arrowLabel(message, line, taken, hubs[index]));
      arrow.addEventListener("click", () => this.goTo(index + 1));
      return arrow;
    });
    const sheetWidth = width - CHART.gutter;
    this.element.replaceChildren(
      html("div", { class: "lanes" }, html("span", { class: "corner" }, "time"), names),
      html(
        "div",
        { class: "sheet" },
        svg("svg", { class: "clock", width: CHART.gutter, height: bottom }, ticks),
        svg(
          "svg",
          { width: sheetWidth, height: bottom, viewBox: `${CHART.gutter} 0 ${sheetWidth} ${bottom}` },
          svg("path", { class: "rules", d: rules }),
          svg("path", { class: "lifelines", d: lifelines }),
          this.bars.map(([bar]) => bar),
          pauses,
          this.arrows,
        ),
      ),
      html("p", { class: "key" }, html("i"), "a PCE computes"),
    );
  }

  /**
   * @param {Step} message
   * @param {number[]} line
   * @param {SVGElement} label
   */
  arrow(message, [x1, y1, x2, y2], label) {
    const angle = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
    const tip = message.is_lost ? "M-12 -5L-2 5M-12 5L-2 -5" : "M0 0L-9 -4V4Z";
    const line = `M${x1} ${y1}L${x2} ${y2}`;
    return svg(
      "g",
      { class: messageClass(message) },
      svg("title", {}, message.note),
      svg("path", { class: "target", d: line }),
      svg("path", { class: "shaft", d: line }),
      svg("path", { class: "tip", d: tip, transform: `translate(${x2} ${y2}) rotate(${angle})` }),
      label,
    );
  }

  /** @param {number} step */
  show(step) {
    this.arrows.forEach((arrow, index) => {
      arrow.classList.toggle("current", index + 1 === step);
      arrow.classList.toggle("future", index + 1 > step);
    });
    for (const [bar, from] of this.bars) bar.classList.toggle("future", from > step);
    const label = this.arrows[clamp(step, 1, this.arrows.length) - 1]?.lastElementChild;
    if (!label) return;
    const [box, pane] = [label.getBoundingClientRect(), this.element.getBoundingClientRect()];
    if (box.top < pane.top + 70 || box.bottom > pane.bottom - 50) {
      this.element.scrollTop += box.top - pane.top - pane.height / 2;
    }
    if (box.left < pane.left + CHART.gutter || box.right > pane.right - 20) {
      this.element.scrollLeft += box.left - pane.left - pane.width / 2;
    }
  }
}
