// The procedures side by side: each one's path on the same map, above its timeline.

/** The timelines share one clock, but a run far slower than most gets its own. */
function sharedSpan(runs) {
  const spans = runs.map(spanOf).sort((a, b) => a - b);
  const median = spans[Math.floor((spans.length - 1) / 2)];
  return spans.findLast((span) => span <= 6 * median);
}

const spanOf = (run) => run.messages.reduce((last, message) => Math.max(last, message.received), 1);

function timeline(run, shared) {
  const span = Math.max(shared, spanOf(run));
  const [left, width] = [88, 400];
  const pitch = Math.min(17, 150 / run.speakers.length);
  const x = (time) => left + (time / span) * width;
  const y = (speaker) => 10 + speaker * pitch;
  const axis = y(run.speakers.length - 1) + 12;
  const lanes = run.speakers.flatMap(({ name }, speaker) => [
    svg("path", { class: "rules", d: `M${left} ${y(speaker)}h${width}` }),
    speaker % Math.ceil(11 / pitch) === 0 &&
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
    { class: "timeline", viewBox: `0 0 ${left + width + 26} ${axis + 18}`, role: "img", "aria-label": "Timeline" },
    lanes,
    bars,
    messages,
    svg("path", { class: "finish", d: `M${x(end)} 2V${axis}` }),
    svg("text", { class: "finish", x: x(end), y: axis + 13, "text-anchor": anchor }, words),
  );
}

function comparison(request, open) {
  const shared = sharedSpan(request.runs);
  const costs = request.runs.filter((run) => run.cost !== null).map((run) => BigInt(run.cost));
  const least = costs.reduce((a, b) => (b < a ? b : a), costs[0]);
  const cards = request.runs.map((run, index) => {
    const excess = run.cost === null ? null : BigInt(run.cost) - least;
    const verdict = excess === null ? "no path" : excess > 0n ? `${excess} more than the best` : "best";
    const button = html("button", {}, "Step through");
    button.addEventListener("click", () => open(index));
    return html(
      "article",
      {},
      html("h2", {}, run.procedure, html("span", { class: excess === 0n ? "flag" : "flag worse" }, verdict), button),
      html("p", {}, run.summary),
      drawn("svg", { class: "path", viewBox: run.map.focus.join(" "), role: "img" }, run.map.markup),
      timeline(run, shared),
    );
  });
  const { legend, remarks } = request.runs[0].map;
  const general = legend.filter(({ sample }) => !/route r\d[^>]*><g class="hop">/.test(sample));
  const key = "In the timelines time runs to the right, a line is a message and a bar is a PCE computing.";
  return [
    ...cards,
    html(
      "footer",
      {},
      html("ul", { class: "legend" }, general.map(({ sample, meaning }) => legendEntry(sample, meaning))),
      html("p", { class: "aside" }, [key, ...remarks].join(" ")),
    ),
  ];
}
