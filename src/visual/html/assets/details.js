// What the current step says: its sentence, the sums that were compared, the message's objects,
// and the tables that stand.

const MOST_TABLES = 12;

/** @typedef {(strokes: number[]) => void} Pointing Picks out strokes on the map. */

/** @type {(run: Run, step: number, viewer: number | null) => HTMLElement[]} */
function narration(run, step, viewer) {
  const isResult = step > run.messages.length;
  // At the end every decision comes back, the last one first, since that one picked the winner.
  const isShown = (/** @type {Work} */ work) => (isResult || stands(work, step)) && isSeen(work, viewer);
  const sums = run.work.filter(isShown).flatMap((work) => work.sums ?? []);
  const decisions = (isResult ? sums.reverse() : sums).slice(0, MOST_TABLES).map(decision);
  const message = run.messages[step - 1];
  if (!message) {
    const [heading, words] = step === 0 ? ["The request", run.opening] : ["The result", run.summary];
    const hint = "Step with the buttons or the arrow keys, or click a message.";
    return [
      html("h2", {}, heading),
      html("p", { id: "sentence" }, words),
      ...(step === 0 ? [html("p", { class: "aside" }, hint)] : decisions),
    ];
  }
  const [from, to] = [message.from, message.to].map((speaker) => run.speakers[speaker].name);
  return [
    html("h2", {}, `${message.number}. ${message.type} from ${from} to ${to}`),
    html("p", { id: "sentence" }, message.sentence, " ", html("cite", {}, message.section)),
    ...decisions,
  ];
}

/** @param {Sums} sums */
function decision({ title, meaning, lines, more }) {
  const rows = lines.map(({ heading, sums, more }) => {
    const parts = sums.map(([words, isKept]) => html("span", { class: isKept && sums.length > 1 ? "kept" : "" }, words));
    if (more > 0) parts.push(html("span", {}, `and ${more} more`));
    const listed = parts.flatMap((part, index) => (index > 0 ? ["; ", part] : [part]));
    return html("li", {}, `${heading}, `, parts.length > 0 ? listed : "nothing new");
  });
  return html(
    "div",
    { class: "decision" },
    html("p", {}, html("strong", {}, title), " ", meaning),
    html("ul", {}, rows, more > 0 && html("li", { class: "aside" }, `and ${more} more`)),
  );
}

/** @type {(run: Run, step: number) => HTMLElement[]} */
function contents(run, step) {
  const message = run.messages[step - 1];
  if (!message) return [];
  const flags = message.flags.map((flag) => html("span", { class: "flag", title: "A flag of the RP object" }, flag));
  const facts = `sent at ${duration(message.sent)}, ${counted(message.bytes, "byte")}`;
  return [
    html("h2", {}, `Message ${message.number}`, flags, " ", html("small", {}, facts)),
    html("ul", { id: "objects" }, message.objects.map((line) => html("li", {}, run.object_lines[line]))),
  ];
}

/**
 * @param {Table} table
 * @param {string} kind
 * @param {string | false} mark is the word beside marked rows, unless it would give the ending away.
 * @param {Pointing} point
 */
function table({ title, meaning, columns, rows, more }, kind, mark, point) {
  const lines = rows.map(({ cells, marked, strokes }) => {
    const isMarked = marked && mark;
    const row = html(
      "tr",
      { class: isMarked ? "marked" : "" },
      cells.map((cell) => html("td", {}, cell)),
      html("td", {}, isMarked),
    );
    row.addEventListener("pointerenter", () => point(strokes));
    row.addEventListener("pointerleave", () => point([]));
    return row;
  });
  const rest = rows.length === 0 ? "empty" : more > 0 && `and ${more} more`;
  return html(
    "table",
    { class: kind },
    html("caption", {}, html("b", {}, title), " ", meaning),
    html("tr", {}, [...columns, ""].map((column) => html("th", {}, column))),
    lines,
    rest && html("tr", {}, html("td", { colspan: 3, class: "aside" }, rest)),
  );
}

/** @type {(run: Run, step: number, viewer: number | null, point: Pointing) => HTMLElement[]} */
function tables(run, step, viewer, point) {
  const isResult = step > run.messages.length;
  // At the end, the earlier trees come back with their winners marked.
  const shown = run.work.filter((work) => stands(work, step) || (isResult && work.kind !== "candidates"));
  const standing = shown.filter((work) => work.table && isSeen(work, viewer)).slice(-MOST_TABLES);
  return [
    ...(isResult && run.answer ? [table(run.answer, "answer", false, point)] : []),
    ...standing.reverse().flatMap((work) => {
      const mark = work.kind === "candidates" ? "new" : (isResult || work.kind === "vspg") && "chosen";
      return work.table ? table(work.table, work.kind, mark, point) : [];
    }),
  ];
}
