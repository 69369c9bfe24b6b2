// What the current step says: its sentence, the message's objects, and the tables that stand.

const MOST_TABLES = 8;

function narration(run, step) {
  const message = run.messages[step - 1];
  if (!message) {
    const [heading, words] = step === 0 ? ["The request", run.opening] : ["The result", run.summary];
    const hint = "Step with the buttons or the arrow keys, or click a message.";
    return [
      html("h2", {}, heading),
      html("p", { id: "sentence" }, words),
      html("p", { class: "aside" }, step === 0 && hint),
    ];
  }
  const [from, to] = [message.from, message.to].map((speaker) => run.speakers[speaker].name);
  const facts = `sent at ${duration(message.sent)}, ${counted(message.bytes, "byte")}`;
  return [
    html(
      "h2",
      {},
      html("span", {}, `${message.number}. ${message.type} from ${from} to ${to}`),
      message.flags.map((flag) => html("span", { class: "flag", title: "A flag of the RP object" }, flag)),
      html("small", {}, facts),
    ),
    html("p", { id: "sentence" }, message.sentence, " ", html("cite", {}, message.section)),
    html("ul", { id: "objects" }, message.objects.map((line) => html("li", {}, run.object_lines[line]))),
  ];
}

/** `mark` is the word beside marked rows, or nothing while it would give the ending away. */
function table({ title, meaning, columns, rows, more }, kind, mark, point) {
  const line = ({ cells, marked, strokes }) => {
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
  };
  const rest = rows.length === 0 ? "empty" : more > 0 && `and ${more} more`;
  return html(
    "table",
    { class: kind },
    html("caption", {}, html("b", {}, title), " ", meaning),
    html("tr", {}, [...columns, ""].map((column) => html("th", {}, column))),
    rows.map(line),
    rest && html("tr", {}, html("td", { colspan: 3, class: "aside" }, rest)),
  );
}

function tables(run, step, viewer, point) {
  const isResult = step > run.messages.length;
  // At the end, the earlier trees come back with their winners marked.
  const isShown = (work) => stands(work, step) || (isResult && work.kind !== "candidates");
  const isApt = (work) => work.table && (viewer === null || work.speaker === viewer) && isShown(work);
  const mark = (kind) => (kind === "candidates" ? "new" : (isResult || kind === "vspg") && "chosen");
  const standing = run.work.filter(isApt).slice(-MOST_TABLES).reverse();
  return [
    ...(isResult && run.answer ? [table(run.answer, "answer", false, point)] : []),
    ...standing.map((work) => table(work.table, work.kind, mark(work.kind), point)),
  ];
}
