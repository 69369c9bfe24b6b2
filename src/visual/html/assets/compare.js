// The procedures side by side: their table, and then each one's path above its timeline.

const COMPARED = ["Procedure", "Cost", "Excess", "Messages", "Bytes", "PCEs", "Time", "Domains"];

/**
 * The timelines share one clock, but a run far slower than most gets its own.
 * @param {Run[]} runs
 */
function sharedSpan(runs) {
  const spans = runs.map(spanOf).sort((a, b) => a - b);
  const median = spans[Math.floor((spans.length - 1) / 2)];
  return spans.findLast((span) => span <= 6 * median) ?? median;
}

/** @param {Run} run */
const spanOf = (run) => run.messages.reduce((last, message) => Math.max(last, message.received), 1);

/** @type {(run: Run, shared: number, room: number) => SVGElement} */
function timeline(run, shared, room) {
  const span = Math.max(shared, spanOf(run));
  const [left, width] = [94, room - 94 - 26];
  const pitch = Math.min(17, 150 / run.speakers.length);
  const x = (/** @type {number} */ time) => left + (time / span) * width;
  const y = (/** @type {number} */ speaker) => 10 + speaker * pitch;
  const axis = y(run.speakers.length - 1) + 12;
  const lanes = run.speakers.flatMap(({ name }, speaker) => [
    svg("path", { class: "rules", d: `M${left} ${y(speaker)}h${width}` }),
    speaker % Math.ceil(13 / pitch) === 0 &&
      svg("text", { class: "lane", x: left - 6, y: y(speaker) + 4 }, clipped(name, 13)),
  ]);
  const bars = run.busy.map(([speaker, began, ended]) => {
    const height = Math.min(9, pitch);
    const box = { x: x(began), y: y(speaker) - height / 2, width: Math.max(x(ended) - x(began), 1), height };
    return svg("rect", { class: "busy", ...box });
  });
  const messages = run.messages.map((message) => {
    const d = `M${x(message.sent)} ${y(message.from)}L${x(message.received)} ${y(message.to)}`;
    return svg("g", { class: messageClass(message) }, svg("path", { class: "shaft", d }));
  });
  const end = run.messages.findLast((message) => message.to === 0)?.received ?? run.time;
  const words = duration(run.time) + (span > shared ? " (on a clock of its own)" : "");
  const anchor = span > shared ? "end" : "middle";
  return svg(
    "svg",
    { class: "timeline", width: room, height: axis + 18, role: "img", "aria-label": "Timeline" },
    lanes,
    bars,
    messages,
    svg("path", { class: "finish", d: `M${x(end)} 2V${axis}` }),
    svg("text", { class: "finish", x: x(end), y: axis + 13, "text-anchor": anchor }, words),
  );
}

/** @param {Question} question */
function comparisonTable({ table, remarks }) {
  const row = (/** @type {string} */ tag, /** @type {string[]} */ cells) =>
    html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html(
    "section",
    { id: "figures" },
    html("table", {}, row("th", COMPARED), table.map((cells) => row("td", cells))),
    remarks.map((remark) => html("p", { class: "aside" }, remark)),
  );
}

/**
 * Draws a run's map and timeline into its `card`, which must be on the page to have a width.
 * @type {(card: HTMLElement, run: Run, shared: number) => void}
 */
function illustrate(card, run, shared) {
  const map = drawn("svg", { class: "path", viewBox: run.map.focus.join(" "), role: "img" }, run.map.markup);
  const pane = card.appendChild(html("div", { class: "pane" }, map));
  const [root] = select(map, ".map");
  const [, , width, height] = run.map.focus;
  const scale = clamp(Math.min(pane.clientWidth / width, 340 / height), leastScale(root), 1.2);
  fill(map, { width: width * scale, height: height * scale }, []);
  new MapLabels(root, run.map.focus).fit(scale);
  card.append(timeline(run, shared, pane.clientWidth));
}

/** @type {(element: HTMLElement, question: Question, open: (run: number) => void) => void} */
function showComparison(element, question, open) {
  const { runs } = question;
  const costs = runs.flatMap((run) => (run.cost === null ? [] : BigInt(run.cost)));
  const least = costs.reduce((a, b) => (b < a ? b : a), costs[0]);
  const cards = runs.map((run, index) => {
    const excess = run.cost === null ? null : BigInt(run.cost) - least;
    const verdict = excess === null ? "no path" : excess > 0n ? `${excess} more than the cheapest` : "cheapest";
    const flag = html("span", { class: excess === 0n ? "flag" : "flag worse" }, verdict);
    const heading = html("h2", {}, run.procedure, flag, button("Step through", () => open(index)));
    return html("article", {}, heading, html("p", {}, run.summary));
  });
  const { legend, remarks, focus } = runs[0].map;
  const general = legend.filter(({ sample }) => !/route r\d[^>]*><g class="hop">/.test(sample));
  const key = "In the timelines time runs to the right, a line is a message and a bar is a PCE computing.";
  const footer = html(
    "footer",
    {},
    html("ul", { class: "legend" }, general.map(({ sample, meaning }) => legendEntry(sample, meaning))),
    html("p", { class: "aside" }, [key, ...remarks].join(" ")),
  );
  // A card is wide enough for its map to be read.
  const [root] = select(drawn("svg", {}, runs[0].map.markup), ".map");
  element.style.setProperty("--card", `${Math.max(focus[2] * leastScale(root) + 28, 420)}px`);
  element.replaceChildren(comparisonTable(question), ...cards, footer);
  const shared = sharedSpan(runs);
  cards.forEach((card, index) => illustrate(card, runs[index], shared));
}
