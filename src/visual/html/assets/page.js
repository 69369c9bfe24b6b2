// The page's state, and the controls that change it. The state is kept in the address, after the
// `#`, so that a link can open the page at one step.

const state = {
  /** @type {PageData} */
  page: { kind: "topology", title: "", remark: null, requests: [] },
  request: 0,
  /** Null while the procedures are side by side, and before there is anything to show. */
  run: /** @type {number | null} */ (null),
  step: 0,
  /** The speaker whose view is shown, or null for the whole network. */
  viewer: /** @type {number | null} */ (null),
  /** Whether the answer and the later steps are hidden. */
  isPredicting: false,
  theme: /** @type {string | null} */ (null),
  /** The timer that plays the steps, or 0. */
  player: 0,
  /** The timer that will write the address. */
  remembering: 0,
};

/** @type {TopologyView | undefined} */
let topology;
const camera = new Camera(byId("map"), (scale) => topology?.labels.fit(scale));
const chart = new SequenceChart(byId("chart"), (step) => go(step));

const currentRun = () => state.page.requests[state.request].runs[state.run ?? 0];
const lastStep = () => (state.page.kind === "topology" ? 0 : currentRun().messages.length + 1);

/**
 * @param {number} request
 * @param {number | null} run
 */
function load(request, run) {
  pause();
  Object.assign(state, { request, run, step: 0, viewer: null });
  const { page } = state;
  const question = page.requests[request];
  document.body.dataset.kind = run === null ? "side-by-side" : page.kind;
  byId("request").value = request;
  byId("constraints").textContent = page.kind === "topology" ? "" : `Constraints: ${question.constraints || "none"}.`;
  if (run === null) {
    byId("title").textContent = question.title;
    byId("summary").textContent = `${counted(question.runs.length, "procedure")} on ${page.title}. ${page.remark ?? ""}`;
    showComparison(byId("comparison"), question, (index) => load(request, index));
    return remember();
  }
  const { title, speakers, map, omission } = currentRun();
  byId("title").textContent = title;
  byId("remarks").textContent = [...map.remarks, omission ?? "", page.remark ?? ""].join(" ");
  byId("view").replaceChildren(
    new Option("everyone", ""),
    ...speakers.map(({ name }, index) => new Option(clipped(name, 40), `${index}`)),
  );
  byId("slider").max = lastStep();
  topology = new TopologyView(currentRun(), camera);
  chart.load(currentRun());
  show(0);
  topology.frame();
}

/** @param {number} wanted */
function show(wanted) {
  const [run, last] = [currentRun(), lastStep()];
  const step = (state.step = clamp(wanted, 0, last));
  document.body.classList.toggle("predicting", state.isPredicting && step < last);
  byId("predict").checked = state.isPredicting;
  byId("summary").textContent = step === last ? run.summary : "";
  byId("narration").replaceChildren(...narration(run, step, state.viewer));
  byId("message").replaceChildren(...contents(run, step));
  byId("tables").replaceChildren(...tables(run, step, state.viewer, (strokes) => topology?.point(strokes)));
  for (const pane of ["narration", "message", "tables"]) byId(pane).scrollTop = 0;
  topology?.show(step, state.viewer);
  topology?.follow();
  chart.show(step);
  byId("view").value = state.viewer ?? "";
  byId("slider").value = step;
  const message = run.messages[step - 1];
  const total = state.isPredicting ? "?" : run.messages.at(-1)?.number;
  byId("position").textContent = message ? `${message.number} of ${total}` : step === 0 ? "start" : "result";
  byId("first").disabled = byId("back").disabled = step === 0;
  byId("last").disabled = byId("forward").disabled = step === last;
  if (step === last) pause();
  remember();
}

/** @param {number} step */
function go(step) {
  pause();
  show(step);
}

function pause() {
  clearInterval(state.player);
  state.player = 0;
  byId("play").textContent = "Play";
}

/** Slowly enough to read, unless that would take more than about a minute. */
function togglePlay() {
  if (state.player) return pause();
  show(state.step === lastStep() ? 0 : state.step + 1);
  state.player = setInterval(() => show(state.step + 1), clamp(60e3 / lastStep(), 80, 2000));
  byId("play").textContent = "Pause";
}

/** Predicting starts over if the answer is already in sight. */
function togglePredicting() {
  state.isPredicting = !state.isPredicting;
  go(state.isPredicting && state.step === lastStep() ? 0 : state.step);
}

/** @param {number} viewer */
function view(viewer) {
  state.viewer = viewer >= 0 && viewer < currentRun().speakers.length ? viewer : null;
  show(state.step);
}

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const isDark = () => (state.theme ? state.theme === "dark" : systemDark.matches);

function applyTheme() {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
  byId("dark-map").media = isDark() ? "all" : "not all";
  byId("theme").textContent = isDark() ? "Light" : "Dark";
}

function toggleTheme() {
  state.theme = isDark() ? "light" : "dark";
  applyTheme();
  remember();
}

/** Waits for a lull, as browsers limit how often the address may change. */
function remember() {
  clearTimeout(state.remembering);
  state.remembering = setTimeout(() => {
    const run = state.run === null ? null : currentRun();
    const parts = {
      request: state.request > 0 && state.request + 1,
      algo: state.page.kind === "comparison" && run?.procedure,
      step: state.step,
      view: state.viewer !== null && run?.speakers[state.viewer].name,
      predict: state.isPredicting && 1,
      theme: state.theme,
    };
    const given = Object.entries(parts).filter(([, value]) => value);
    const address = new URLSearchParams(given.map(([key, value]) => [key, `${value}`]));
    if (`${address}` !== location.hash.slice(1)) history.replaceState(history.state, "", `#${address}`);
  }, 400);
}

function recall() {
  const { page } = state;
  const address = new URLSearchParams(location.hash.slice(1));
  state.theme = address.get("theme");
  state.isPredicting = address.get("predict") === "1";
  applyTheme();
  if (page.requests.length === 0) return;
  const asked = Number(address.get("request")) - 1;
  const request = asked in page.requests ? asked : 0;
  const algo = address.get("algo")?.toLowerCase();
  const run = page.requests[request].runs.findIndex((run) => run.procedure.toLowerCase() === algo);
  load(request, run >= 0 ? run : page.kind === "comparison" ? null : 0);
  if (state.run === null) return;
  state.step = address.get("step") === "end" ? lastStep() : parseInt(address.get("step") ?? "") || 0;
  view(currentRun().speakers.findIndex(({ name }) => name === address.get("view")));
}

/**
 * Each action of the stepper: its button, its keys, and what it does.
 * @type {[string | null, string[], () => void][]}
 */
const ACTIONS = [
  ["first", ["Home"], () => go(0)],
  ["back", ["ArrowLeft", "PageUp"], () => go(state.step - 1)],
  ["forward", ["ArrowRight", "PageDown"], () => go(state.step + 1)],
  ["last", ["End"], () => go(lastStep())],
  ["play", [" "], togglePlay],
  ["predict", ["p"], togglePredicting],
  ["zoom-in", ["+", "="], () => camera.zoom(1.3)],
  ["zoom-out", ["-"], () => camera.zoom(1 / 1.3)],
  ["zoom-fit", ["0"], () => camera.fit()],
  ["overview", ["Escape"], () => state.page.kind === "comparison" && load(state.request, null)],
  ["theme", ["d"], toggleTheme],
  [null, ["v"], () => view((state.viewer ?? -1) + 1)],
];

/** @param {KeyboardEvent} event */
function onKey(event) {
  const [id, , action] = ACTIONS.find(([, keys]) => keys.includes(event.key)) ?? [];
  // A text field takes every key, and a button or a list takes the space bar.
  const takers = event.key === " " ? "input, button:enabled, select, summary" : "input[type=text]";
  const isTaken = event.target instanceof Element && event.target.matches(takers);
  const isIdle = state.run === null && id !== "theme";
  if (!action || isTaken || isIdle || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

/** A phone changes the window's height as it scrolls, which is no reason to draw anew. */
function followWidth() {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width === innerWidth || state.page.requests.length === 0) return;
    width = innerWidth;
    if (state.run === null) return load(state.request, null);
    chart.load(currentRun());
    chart.show(state.step);
    topology?.frame();
  });
}

function listen() {
  for (const [id, , action] of ACTIONS) {
    if (id) byId(id).addEventListener("click", action);
  }
  addEventListener("keydown", onKey);
  byId("slider").addEventListener("input", () => go(Number(byId("slider").value)));
  byId("view").addEventListener("change", () => view(parseInt(byId("view").value)));
  byId("request").addEventListener("change", () => {
    load(Number(byId("request").value), state.page.kind === "comparison" ? null : 0);
  });
  followWidth();
  addEventListener("hashchange", recall);
  systemDark.addEventListener("change", applyTheme);
}

/** @param {PageData} page */
function openPage(page) {
  state.page = page;
  byId("request").append(...page.requests.map(({ title }, index) => new Option(clipped(title, 50), `${index}`)));
  byId("request-choice").hidden = page.requests.length < 2;
  byId("title").textContent = page.title;
  document.body.dataset.kind = "side-by-side";
  listen();
  recall();
}
