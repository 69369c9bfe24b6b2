// What `pcepath explore` adds to the page. Every control only edits a list of flags. The server runs
// `pcepath compute` with them, and sends back a new page to show.

const POLLING_INTERVAL = 700;
/** The flags that stay when another of the topology's requests is chosen. */
const NETWORK_FLAGS = ["algo", "set", "down", "exclude-links", "exclude-nodes"];
/** @type {(keyof PickedLink)[]} */
const LINK_KEYS = ["metric", "igp_metric", "delay", "bandwidth"];

const live = {
  /** Null until the server has said which request to start with. */
  flags: /** @type {Flag[] | null} */ (null),
  choices: /** @type {Choices | null} */ (null),
  /** The version of the topology file that was last read. */
  version: "",
  /** Counts the requests to the server, so that an answer that has been overtaken is dropped. */
  asked: 0,
  now: /** @type {Run | null} */ (null),
  before: /** @type {Run | null} */ (null),
  /** What was last clicked on the map. */
  picked: /** @type {{node?: string | null, link?: string}} */ ({}),
  linkKey: LINK_KEYS[0],
};

/** @type {NodeListOf<HTMLInputElement | HTMLSelectElement>} */
const fields = document.querySelectorAll("[data-flag]");

/** @param {string} name */
const valuesOf = (name) => (live.flags ?? []).filter(([flag]) => flag === name).map(([, value]) => value);

/**
 * Drops the flags that are `outdated`, adds others, and runs again.
 * @param {(flag: Flag) => boolean} outdated
 * @param {Flag[]} added
 */
function change(outdated, ...added) {
  live.flags = [...(live.flags ?? []).filter((flag) => !outdated(flag)), ...added];
  run();
}

/**
 * Gives a flag one value, or none. A new end also drops what belonged to the old request.
 * @type {(name: string, value: string) => void}
 */
function setFlag(name, value) {
  const ofOldRequest = ["name", "domains", "reoptimize-links", "reoptimize-bandwidth"];
  const dependents = { from: ofOldRequest, to: [...ofOldRequest, "leaves", "objective"] }[name] ?? [];
  /** @type {Flag[]} */
  const added = value === "" ? [] : [[name, value]];
  change(([flag]) => flag === name || dependents.includes(flag), ...added);
}

/** @type {(name: string, value: string) => void} */
function toggleFlag(name, value) {
  if (valuesOf(name).includes(value)) change((flag) => flag[0] === name && flag[1] === value);
  else change(() => false, [name, value]);
}

/** @param {string} path */
async function post(path) {
  const body = JSON.stringify({ flags: live.flags, more: byId("more").value });
  const response = await fetch(path, { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @param {unknown} error */
function showFailure(error) {
  const isGone = error instanceof TypeError;
  if (isGone) live.version = "";
  byId("problem").textContent = isGone ? "pcepath explore does not answer. Is it still running?" : `${error}`;
}

async function run() {
  const own = ++live.asked;
  /** @type {Experiment | void} */
  const experiment = await post("run").then((response) => response.json()).catch(showFailure);
  if (!experiment || own !== live.asked) return;
  const { version, flags, command, choices, page, warnings, error } = experiment;
  Object.assign(live, { version, flags, choices: choices ?? live.choices });
  // The browser keeps this over a reload.
  if (!error) history.replaceState({ flags, more: byId("more").value }, "");
  byId("command").textContent = command;
  byId("problem").textContent = error ?? warnings.join("\n");
  document.body.classList.toggle("stale", page === null);
  showControls();
  if (page) showRun(page);
  showPicked();
}

/** @param {PageData} page */
function showRun(page) {
  const [now] = page.requests[0].runs;
  const [shown, box] = [live.now, camera.box];
  if (shown?.procedure && JSON.stringify(shown) !== JSON.stringify(now)) live.before = shown;
  live.now = now;
  showOutcomes();
  state.page = page;
  load(0, 0);
  show(state.isPredicting ? 0 : lastStep());
  // The reader's pan and zoom last for as long as the picture keeps its size.
  if (`${shown?.map.bounds}` === `${now.map.bounds}`) {
    camera.look(box);
    topology?.labels.fit(camera.scale);
  }
  const links = select(camera.element, ".link[data-edge]");
  const lineOf = (/** @type {Element} */ link) => link.querySelector("path")?.getAttribute("d") ?? "";
  for (const link of links) link.append(svg("path", { class: "target", d: lineOf(link) }));
  const earlier = linksOnAnswer(live.before);
  if (`${earlier}` === `${linksOnAnswer(now)}`) return;
  const left = links.filter(({ dataset }) => earlier.includes(now.map.links[Number(dataset.edge)]?.name));
  select(camera.element, ".links")[0].before(svg("path", { class: "earlier", d: left.map(lineOf).join("") }));
}

/** @param {Run | null} run */
function linksOnAnswer(run) {
  const strokes = run?.answer?.rows.flatMap((row) => row.strokes) ?? [];
  return strokes.map((id) => run?.map.links[run.strokes[id].edge ?? -1]?.name).filter(Boolean);
}

function showOutcomes() {
  /** @type {(term: string, run: Run | null) => HTMLElement[]} */
  const outcome = (term, run) => {
    if (!run?.procedure) return [];
    const path = run.answer?.rows[0]?.cells[1];
    const kind = { class: term.toLowerCase() };
    return [html("dt", kind, term), html("dd", kind, `${run.procedure}: ${run.summary} ${path ?? ""}`)];
  };
  byId("outcomes").replaceChildren(...outcome("Now", live.now), ...outcome("Before", live.before));
}

function showControls() {
  const { procedures = [], requests = [], nodes = [], pces = [] } = live.choices ?? {};
  const [procedure] = document.querySelectorAll("[data-flag=algo]");
  procedure.replaceChildren(new Option("default", ""), ...procedures.map(([keyword, name]) => new Option(name, keyword)));
  const presets = requests.map(([title], index) => new Option(clipped(title, 50), `${index}`));
  byId("preset").replaceChildren(new Option(requests.length > 0 ? "choose…" : "none in the file", ""), ...presets);
  byId("fail-pce").replaceChildren(new Option("choose…", ""), ...pces.map((name) => new Option(clipped(name, 40), name)));
  byId("node-names").replaceChildren(...nodes.map((name) => new Option("", name)));

  // A flag that has no field of its own, or several values, is a button that removes it.
  const inFields = new Set();
  for (const field of fields) {
    const values = valuesOf(field.dataset.flag ?? "");
    if (values.length === 1) inFields.add(field.dataset.flag);
    const isBeingTyped = field === document.activeElement && field instanceof HTMLInputElement;
    if (!isBeingTyped) field.value = values.length === 1 ? values[0] : "";
  }
  const others = (live.flags ?? []).filter(([name]) => name !== "name" && !inFields.has(name));
  byId("changes").replaceChildren(
    ...others.map(([name, value]) =>
      html("li", {}, button(`${name} ${value} ×`, () => toggleFlag(name, value), { title: "Remove" })),
    ),
  );
}

/** @param {MouseEvent} event */
function pick({ target }) {
  if (camera.travel > 6 || !(target instanceof Element) || !live.now) return;
  const { nodes, links } = live.now.map;
  const vertex = target.closest("[data-vertex]")?.getAttribute("data-vertex");
  const edge = target.closest("[data-edge]")?.getAttribute("data-edge");
  live.picked = vertex ? { node: nodes[Number(vertex)] } : edge ? { link: links[Number(edge)]?.name } : {};
  showPicked();
  byId("link-value")?.select();
}

/** Offers what can be done with the node or the link that was clicked. */
function showPicked() {
  const { nodes = [], links = [] } = live.now?.map ?? {};
  const { node } = live.picked;
  const link = links.find((link) => link && link.name === live.picked.link);
  for (const { classList, dataset } of select(camera.element, ".link[data-edge], .node")) {
    const [name, picked, flag] = dataset.edge
      ? [links[Number(dataset.edge)]?.name, live.picked.link, "exclude-links"]
      : [nodes[Number(dataset.vertex)], node, "exclude-nodes"];
    classList.toggle("picked", Boolean(name) && name === picked);
    classList.toggle("failed", valuesOf(flag).includes(name ?? ""));
  }
  const hint = html("span", { class: "aside" }, "Click a router or a link on the map to change it.");
  byId("picked").replaceChildren(...(node ? nodeControls(node) : link ? linkControls(link) : [hint]));
}

/** @type {(flag: string, name: string) => HTMLElement} */
const failButton = (flag, name) =>
  button(valuesOf(flag).includes(name) ? "Restore" : "Fail", () => toggleFlag(flag, name), { id: "fail" });

/** @param {string} node */
const nodeControls = (node) => [
  html("strong", {}, node),
  button("Start here", () => setFlag("from", node), { id: "start-here" }),
  button("End here", () => setFlag("to", node), { id: "end-here" }),
  failButton("exclude-nodes", node),
];

/** @param {PickedLink} link */
function linkControls(link) {
  const key = document.createElement("select");
  key.append(...LINK_KEYS.map((name) => new Option(name, name, false, name === live.linkKey)));
  key.addEventListener("change", () => {
    live.linkKey = LINK_KEYS[key.selectedIndex];
    showPicked();
  });
  const value = fill(document.createElement("input"), { type: "text", id: "link-value", value: link[live.linkKey] }, []);
  value.addEventListener("change", () => {
    const start = `${link.name}:${live.linkKey}=`;
    /** @type {Flag[]} */
    const added = value.value.trim() === "" ? [] : [["set", start + value.value.trim()]];
    change(([flag, old]) => flag === "set" && old.startsWith(start), ...added);
  });
  key.ariaLabel = "What to change";
  value.ariaLabel = "Its new value";
  return [html("strong", {}, link.name), key, value, failButton("exclude-links", link.name)];
}

async function save() {
  const href = URL.createObjectURL(await (await post("page")).blob());
  html("a", { href, download: "pcepath.html" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60e3);
}

/** Runs again whenever the topology file has changed. */
async function followFile() {
  try {
    if ((await (await fetch("version")).text()) !== live.version) await run();
  } catch (error) {
    showFailure(error);
  }
  setTimeout(followFile, POLLING_INTERVAL);
}

byId("stepper").before(byId("command-line"));
byId("exchange").prepend(byId("experiment"));
for (const field of fields) {
  field.addEventListener("change", () => setFlag(field.dataset.flag ?? "", field.value.trim()));
}
byId("preset").addEventListener("change", () => {
  const [, flags = []] = live.choices?.requests[byId("preset").value] ?? [];
  change(([name, value]) => !NETWORK_FLAGS.includes(name) || flags.some((it) => `${it}` === `${[name, value]}`), ...flags);
});
byId("fail-pce").addEventListener("change", () => toggleFlag("down", byId("fail-pce").value));
byId("more").addEventListener("change", run);
byId("copy").addEventListener("click", () => navigator.clipboard.writeText(byId("command").textContent));
byId("save").addEventListener("click", () => save().catch(showFailure));
camera.element.addEventListener("click", pick);
live.flags = history.state?.flags ?? null;
byId("more").value = history.state?.more ?? "";
listen();
recall();
followFile();
