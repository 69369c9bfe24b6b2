// The topology: the trees drawn over it, and one speaker's view of it.

/**
 * What each kind of layer is called in the legend, from the bottom layer up.
 * @type {Record<string, string>}
 */
const LAYERS = {
  past: "earlier work",
  told: "told by messages",
  vspg: "stitched graph",
  "path-list": "paths across a domain",
  exits: "ways out",
  ivspt: "usable in reverse",
  candidates: "candidate, with its cost",
  settled: "result path tree",
  "vspt-backward": "backward tree, with cost to go",
  "vspt-forward": "forward tree, with cost so far",
  dropped: "dropped link",
  carried: "path in this message",
};

const GAP = '<g class="layer settled"><g class="stroke gap"><path d="M3 0H33"/></g></g>';
const HEARD = '<g class="node heard"><circle class="body" cx="24" r="7"/></g>';

/** @type {(work: Work, step: number) => boolean} */
const stands = (work, step) => work.from <= step && step < (work.until ?? Infinity);

/** @type {(work: Work, viewer: number | null) => boolean} */
const isSeen = (work, viewer) => viewer === null || work.speaker === viewer;

/** @type {(sample: string, meaning: string) => HTMLElement} */
function legendEntry(sample, meaning) {
  const box = { viewBox: "0 -10 34 20", width: 34, height: 20 };
  return html("li", {}, svg("svg", box, drawn("g", { class: "map sample" }, sample)), meaning);
}

/** One run's map, in the page's `element`. */
class TopologyView {
  layers = svg("g", { class: "layers" });
  pointer = svg("g", { class: "layer pointed" });
  badges = svg("g", { class: "badges" });

  /**
   * @param {Run} run
   * @param {Camera} camera
   */
  constructor(run, camera) {
    this.run = run;
    this.camera = camera;
    camera.element.innerHTML = run.map.markup;
    this.root = select(camera.element, ".map")[0];
    this.labels = new MapLabels(this.root, run.map.focus);
    select(this.root, ".routes")[0].before(this.pointer, this.layers);
    this.root.append(this.badges);
    for (const text of select(this.root, ".weight text")) text.dataset.both = text.textContent;
  }

  /** Shows as much as is legible. If that is not all, the view starts at the source. */
  frame() {
    this.camera.frame(this.run.map.bounds, this.run.map.focus, this.labels.leastScale);
    const from = select(this.root, ".hop")[0]?.dataset.from;
    const source = select(this.root, `.node[data-vertex="${this.run.map.nodes.indexOf(from ?? "")}"]`);
    const [first] = [...source, ...select(this.root, ".node.end")];
    if (first) this.camera.reveal(first.getBBox());
  }

  /** Moves the view to what the step has added, if that is out of sight. */
  follow() {
    const boxes = select(this.layers, ".stroke.new").map((stroke) => stroke.getBBox());
    if (boxes.length === 0) return;
    const [left, top] = [Math.min(...boxes.map((it) => it.x)), Math.min(...boxes.map((it) => it.y))];
    const right = Math.max(...boxes.map((it) => it.x + it.width));
    const bottom = Math.max(...boxes.map((it) => it.y + it.height));
    if (!this.root.matches(".specks")) this.camera.reveal(new DOMRect(left, top, right - left, bottom - top));
  }

  /**
   * Draws the state at `step`, as the speaker at index `viewer` knows it, or whole for null.
   * @param {number} step
   * @param {number | null} viewer
   */
  show(step, viewer) {
    const { run } = this;
    const isResult = step > run.messages.length;
    const told = this.toldTo(viewer, step);
    const work = run.work.filter((work) => work.from <= step && isSeen(work, viewer));
    const standing = isResult ? [] : work.filter((work) => stands(work, step));

    const layers = new Map(Object.keys(LAYERS).map((kind) => [kind, new Map()]));
    /** @type {(kind: string, strokes: number[]) => void} */
    const draw = (kind, strokes) => strokes.forEach((id) => layers.get(kind)?.set(id, false));
    work.filter((it) => it.kind !== "candidates").forEach((it) => draw("past", it.strokes));
    draw("told", told.strokes);
    const before = new Set(work.filter((it) => it.from < step).flatMap((it) => it.strokes));
    for (const { kind, strokes } of standing) {
      for (const id of strokes) layers.get(kind)?.set(id, !before.has(id));
    }
    const message = run.messages[step - 1];
    if (message && [null, message.from, message.to].includes(viewer)) draw("carried", message.carries);
    for (const [kind, strokes] of layers) {
      if (kind !== "past") for (const id of strokes.keys()) layers.get("past")?.delete(id);
    }
    const shown = [...layers].filter(([, strokes]) => strokes.size > 0);
    this.layers.replaceChildren(...shown.map(([kind, strokes]) => this.layer(kind, strokes)));
    this.badges.replaceChildren(...this.costBadges(standing));
    this.labels.fit(this.camera.scale);
    this.point([]);

    const showsAnswer = isResult && (viewer === null || viewer === 0);
    this.root.classList.toggle("answered", showsAnswer);
    this.restrict(viewer === null ? null : run.speakers[viewer], told);
    this.describe(shown.map(([kind]) => kind), showsAnswer, viewer);
  }

  /**
   * Picks out the strokes of the table row that the pointer is on.
   * @param {number[]} strokes
   */
  point(strokes) {
    this.pointer.replaceChildren(...strokes.map((id) => svg("path", { d: this.run.strokes[id].line })));
  }

  /** @type {(viewer: number | null, step: number) => Told} */
  toldTo(viewer, step) {
    const received = this.run.messages.slice(0, step).filter((message) => message.to === viewer);
    const told = received.map((message) => message.tells);
    return { strokes: told.flatMap((it) => it.strokes), vertices: told.flatMap((it) => it.vertices) };
  }

  /** @type {(kind: string, strokes: Map<number, boolean>) => SVGElement} */
  layer(kind, strokes) {
    const lines = [...strokes].map(([id, isNew]) => {
      const { line, head, edge } = this.run.strokes[id];
      const classes = `stroke${edge === null ? " gap" : ""}${isNew ? " new" : ""}`;
      return svg("g", { class: classes }, svg("path", { d: line }), svg("path", { class: "tip", d: head }));
    });
    return svg("g", { class: `layer ${kind}` }, lines);
  }

  /**
   * Where the two trees meet, a node shows both costs as a sum.
   * @param {Work[]} standing
   */
  costBadges(standing) {
    const costs = new Map();
    for (const { kind, badges } of standing) {
      for (const [vertex, cost] of Object.entries(badges)) {
        costs.set(vertex, { ...costs.get(vertex), [kind]: cost });
      }
    }
    return [...costs].map(([vertex, byKind]) => {
      const { "vspt-forward": soFar, "vspt-backward": toGo } = byKind;
      const [kind, text] = soFar && toGo ? ["vspg", `${soFar} + ${toGo}`] : Object.entries(byKind).slice(-1)[0];
      const at = select(this.root, `.node[data-vertex="${vertex}"]`)[0].dataset.badge;
      const width = Math.max(20, text.length * 7.2 + 9);
      const plate = svg("rect", { x: -width / 2, y: -9, width, height: 18, rx: 5 });
      const words = svg("text", { y: 4.5, "font-size": BADGE_TEXT }, text);
      return svg("g", { class: `badge ${kind}`, transform: `translate(${at})` }, svg("g", {}, plate, words));
    });
  }

  /**
   * Fades what `speaker` does not know, and marks what it has only heard of.
   * @param {Viewpoint | null} speaker
   * @param {Told} told
   */
  restrict(speaker, told) {
    const outgoing = new Map(speaker?.outgoing.map((way) => [way.edge, way]));
    const heard = new Set([...told.vertices, ...[...outgoing.values()].map((way) => way.vertex)]);
    const known = {
      domain: new Set(speaker?.domains),
      vertex: new Set(speaker?.vertices),
      edge: new Set([...(speaker?.edges ?? []), ...outgoing.keys()]),
    };
    for (const [part, ids] of Object.entries(known)) {
      for (const element of select(this.root, `[data-${part}]`)) {
        const id = Number(element.dataset[part]);
        const isForeign = speaker !== null && !ids.has(id);
        const isHeard = isForeign && part === "vertex" && heard.has(id);
        element.classList.toggle("heard", isHeard);
        element.classList.toggle("unknown", isForeign && !isHeard);
      }
    }
    for (const text of select(this.root, ".weight[data-edge] text")) {
      const way = outgoing.get(Number(text.parentElement?.dataset.edge));
      text.textContent = way?.weight ?? text.dataset.both ?? "";
    }
    const heads = [...outgoing.values()].map((way) => svg("path", { class: "head", d: way.head }));
    this.layers.prepend(svg("g", { class: "link" }, heads));
  }

  /** @type {(kinds: string[], showsAnswer: boolean, viewer: number | null) => void} */
  describe(kinds, showsAnswer, viewer) {
    const sample = (/** @type {string} */ kind) => `<g class="layer ${kind}"><g class="stroke"><path d="M1 0H33"/></g></g>`;
    const apt = this.run.map.legend.filter(({ sample }) => showsAnswer || !sample.includes('class="route'));
    byId("legend").replaceChildren(
      ...kinds.toReversed().map((kind) => legendEntry(sample(kind), LAYERS[kind])),
      ...(this.layers.querySelector(".gap") ? [legendEntry(GAP, "hops hidden or not drawn")] : []),
      ...(viewer === null ? [] : [legendEntry(HEARD, "known by name only")]),
      ...apt.map(({ sample, meaning }) => legendEntry(sample, meaning)),
    );
    byId("viewpoint").textContent = viewer === null ? "" : this.run.speakers[viewer].about;
  }
}
