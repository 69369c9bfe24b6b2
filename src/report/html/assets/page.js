// The page's state, and the controls that change it. The state is kept in the address, after the
// `#`, so that a link can open the page at one step.

const page = JSON.parse(byId("data").textContent);
const topology = new TopologyView(byId("map"));
const chart = new SequenceChart(byId("chart"), (step) => go(step));

/** `run` is null while the procedures are side by side; `viewer` is null for the whole network. */
const state = { request: 0, run: 0, step: 0, viewer: null, theme: null, timer: null };

const currentRun = () => page.requests[state.request].runs[state.run];
const lastStep = () => (page.kind === "topology" ? 0 : currentRun().messages.length + 1);

function load(request, run) {
  pause();
  Object.assign(state, { request, run, step: 0, viewer: null });
  const question = page.requests[request];
  document.body.className = run === null ? "side-by-side" : page.kind;
  byId("request").value = request;
  if (run === null) {
    byId("title").textContent = question.title;
    byId("summary").textContent = `${counted(question.runs.length, "procedure")} on ${page.title}. ${page.remark ?? ""}`;
    byId("comparison").replaceChildren(...comparison(question, (index) => load(request, index)));
    return remember();
  }
  const { title, summary, speakers, map, omission } = currentRun();
  byId("title").textContent = title;
  byId("summary").textContent = `${summary} ${page.remark ?? ""}`;
  byId("remarks").textContent = [...map.remarks, omission ?? ""].join(" ");
  byId("view").replaceChildren(
    new Option("everyone", ""),
    ...speakers.map(({ name }, index) => new Option(clipped(name, 40), index)),
  );
  byId("slider").max = lastStep();
  topology.load(currentRun());
  chart.load(currentRun());
  show(0);
}

function show(wanted) {
  const [run, last] = [currentRun(), lastStep()];
  const step = (state.step = Math.min(Math.max(wanted, 0), last));
  topology.show(step, state.viewer);
  chart.show(step);
  byId("narration").replaceChildren(...narration(run, step));
  byId("tables").replaceChildren(...tables(run, step, state.viewer, (strokes) => topology.point(strokes)));
  byId("view").value = state.viewer ?? "";
  byId("slider").value = step;
  const message = run.messages[step - 1];
  const total = run.messages.at(-1)?.number;
  byId("position").textContent = message ? `${message.number} of ${total}` : step === 0 ? "start" : "result";
  byId("first").disabled = byId("back").disabled = step === 0;
  byId("last").disabled = byId("forward").disabled = step === last;
  if (step === last) pause();
  remember();
}

function go(step) {
  pause();
  show(step);
}

function pause() {
  clearInterval(state.timer);
  state.timer = null;
  byId("play").textContent = "Play";
}

/** Slowly enough to read, unless that would take more than about a minute. */
function togglePlay() {
  if (state.timer !== null) return pause();
  show(state.step === lastStep() ? 0 : state.step + 1);
  state.timer = setInterval(() => show(state.step + 1), Math.min(Math.max(60e3 / lastStep(), 80), 2000));
  byId("play").textContent = "Pause";
}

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
  clearTimeout(remember.pending);
  remember.pending = setTimeout(() => {
    const run = state.run === null ? null : currentRun();
    const parts = {
      request: state.request > 0 && state.request + 1,
      algo: page.kind === "comparison" && run?.procedure,
      step: state.step,
      view: state.viewer !== null && run.speakers[state.viewer].name,
      theme: state.theme,
    };
    const address = new URLSearchParams(Object.entries(parts).filter(([, value]) => value));
    if (`${address}` !== location.hash.slice(1)) history.replaceState(null, "", `#${address}`);
  }, 400);
}

function recall() {
  const address = new URLSearchParams(location.hash.slice(1));
  state.theme = address.get("theme");
  applyTheme();
  const asked = address.get("request") - 1;
  const request = asked in page.requests ? asked : 0;
  const algo = address.get("algo")?.toLowerCase();
  const run = page.requests[request].runs.findIndex((run) => run.procedure.toLowerCase() === algo);
  load(request, run >= 0 ? run : page.kind === "comparison" ? null : 0);
  if (state.run === null) return;
  state.step = address.get("step") === "end" ? lastStep() : parseInt(address.get("step")) || 0;
  view(currentRun().speakers.findIndex(({ name }) => name === address.get("view")));
}

/** Each action of the stepper: its button, its keys, and what it does. */
const ACTIONS = [
  ["first", ["Home"], () => go(0)],
  ["back", ["ArrowLeft", "PageUp"], () => go(state.step - 1)],
  ["forward", ["ArrowRight", "PageDown"], () => go(state.step + 1)],
  ["last", ["End"], () => go(lastStep())],
  ["play", [" "], togglePlay],
  ["zoom-in", ["+", "="], () => topology.camera.zoom(1.3)],
  ["zoom-out", ["-"], () => topology.camera.zoom(1 / 1.3)],
  ["zoom-fit", ["0"], () => topology.camera.fit()],
  ["overview", ["Escape"], () => page.kind === "comparison" && load(state.request, null)],
  ["theme", ["d"], toggleTheme],
  [null, ["v"], () => view((state.viewer ?? -1) + 1)],
];

function listen() {
  for (const [button, , action] of ACTIONS) {
    if (button) byId(button).addEventListener("click", action);
  }
  addEventListener("keydown", (event) => {
    const [button, , action] = ACTIONS.find(([, keys]) => keys.includes(event.key)) ?? [];
    // Space belongs to a button or list that has the focus.
    const isTaken = event.key === " " && event.target.matches?.("button:enabled, select");
    const isIdle = state.run === null && button !== "theme";
    if (!action || isTaken || isIdle || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  byId("slider").addEventListener("input", ({ target }) => go(Number(target.value)));
  byId("view").addEventListener("change", ({ target }) => view(parseInt(target.value)));
  byId("request").addEventListener("change", ({ target }) => {
    load(Number(target.value), page.kind === "comparison" ? null : 0);
  });
  addEventListener("resize", () => {
    if (state.run === null) return;
    chart.load(currentRun());
    chart.show(state.step);
  });
  addEventListener("hashchange", recall);
  systemDark.addEventListener("change", applyTheme);
}

if (page.requests.length === 0) {
  document.body.className = "side-by-side";
  document.querySelector("header").replaceChildren(html("h1", {}, page.title));
} else {
  byId("request").append(...page.requests.map(({ title }, index) => new Option(clipped(title, 50), index)));
  byId("request-choice").hidden = page.requests.length < 2;
  listen();
  recall();
}
