// The topology: the trees drawn over it, one speaker's view of it, and pan and zoom.

/** What each kind of layer is called in the legend, from the bottom layer up. */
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

const stands = (work, step) => work.from <= step && step < (work.until ?? Infinity);

function legendEntry(sample, meaning) {
  const box = { viewBox: "0 -10 34 20", width: 34, height: 20 };
  return html("li", {}, svg("svg", box, drawn("g", { class: "map sample" }, sample)), meaning);
}

class TopologyView {
  constructor(element) {
    this.element = element;
    this.camera = new Camera(element);
  }

  load(run) {
    this.run = run;
    this.element.innerHTML = run.map.markup;
    this.root = this.element.firstElementChild;
    this.layers = svg("g", { class: "layers" });
    this.pointer = svg("g", { class: "layer pointed" });
    this.badges = svg("g", { class: "badges" });
    this.root.querySelector(".routes").before(this.pointer, this.layers);
    this.root.append(this.badges);
    for (const text of this.root.querySelectorAll(".weight text")) text.dataset.both = text.textContent;
    this.camera.frame(run.map.bounds, run.map.focus);
  }

  /** Draws the state at `step`, as the speaker at index `viewer` knows it, or whole for null. */
  show(step, viewer) {
    const { run } = this;
    const isResult = step > run.messages.length;
    const told = this.toldTo(viewer, step);
    const isSeen = (work) => viewer === null || work.speaker === viewer;
    const work = run.work.filter((work) => work.from <= step && isSeen(work));
    const standing = isResult ? [] : work.filter((work) => stands(work, step));

    const layers = new Map(Object.keys(LAYERS).map((kind) => [kind, new Map()]));
    const draw = (kind, strokes) => strokes.forEach((id) => layers.get(kind).set(id, false));
    work.filter((it) => it.kind !== "candidates").forEach((it) => draw("past", it.strokes));
    draw("told", told.strokes);
    const before = new Set(work.filter((it) => it.from < step).flatMap((it) => it.strokes));
    for (const { kind, strokes } of standing) {
      for (const id of strokes) layers.get(kind).set(id, !before.has(id));
    }
    const message = run.messages[step - 1];
    if (message && [null, message.from, message.to].includes(viewer)) draw("carried", message.carries);
    for (const [kind, strokes] of layers) {
      if (kind !== "past") for (const id of strokes.keys()) layers.get("past").delete(id);
    }
    const shown = [...layers].filter(([, strokes]) => strokes.size > 0);
    this.layers.replaceChildren(...shown.map(([kind, strokes]) => this.layer(kind, strokes)));
    this.badges.replaceChildren(...this.costBadges(standing));
    this.point([]);

    const showsAnswer = isResult && (viewer === null || viewer === 0);
    this.root.classList.toggle("answered", showsAnswer);
    this.restrict(viewer === null ? null : run.speakers[viewer], told);
    this.describe(shown.map(([kind]) => kind), showsAnswer, viewer);
  }

  /** Picks out the strokes of the table row that the pointer is on. */
  point(strokes) {
    this.pointer.replaceChildren(...strokes.map((id) => svg("path", { d: this.run.strokes[id].line })));
  }

  toldTo(viewer, step) {
    const received = this.run.messages.slice(0, step).filter((message) => message.to === viewer);
    const all = (part) => received.flatMap((message) => message.tells[part]);
    return { strokes: all("strokes"), vertices: all("vertices") };
  }

  layer(kind, strokes) {
    const lines = [...strokes].map(([id, isNew]) => {
      const { line, head, edge } = this.run.strokes[id];
      const classes = `stroke${edge === null ? " gap" : ""}${isNew ? " new" : ""}`;
      return svg("g", { class: classes }, svg("path", { d: line }), svg("path", { class: "tip", d: head }));
    });
    return svg("g", { class: `layer ${kind}` }, lines);
  }

  /** Where the two trees meet, a node shows both costs as a sum. */
  costBadges(standing) {
    const costs = new Map();
    for (const { kind, badges } of standing) {
      for (const [vertex, cost] of Object.entries(badges)) {
        costs.set(vertex, { ...costs.get(vertex), [kind]: cost });
      }
    }
    return [...costs].map(([vertex, byKind]) => {
      const { "vspt-forward": soFar, "vspt-backward": toGo } = byKind;
      const [kind, text] = soFar && toGo ? ["vspg", `${soFar} + ${toGo}`] : Object.entries(byKind).at(-1);
      const at = this.root.querySelector(`.node[data-vertex="${vertex}"]`).dataset.badge;
      const width = Math.max(20, text.length * 7.2 + 9);
      return svg(
        "g",
        { class: `badge ${kind}`, transform: `translate(${at})` },
        svg("rect", { x: -width / 2, y: -9, width, height: 18, rx: 5 }),
        svg("text", { y: 4.5 }, text),
      );
    });
  }

  /** Fades what `speaker` does not know, and marks what it has only heard of. */
  restrict(speaker, told) {
    const outgoing = new Map(speaker?.outgoing.map((way) => [way.edge, way]));
    const heard = new Set([...told.vertices, ...[...outgoing.values()].map((way) => way.vertex)]);
    const known = {
      domain: new Set(speaker?.domains),
      vertex: new Set(speaker?.vertices),
      edge: new Set([...(speaker?.edges ?? []), ...outgoing.keys()]),
    };
    for (const [part, ids] of Object.entries(known)) {
      for (const element of this.root.querySelectorAll(`[data-${part}]`)) {
        const id = Number(element.dataset[part]);
        const isForeign = speaker !== null && !ids.has(id);
        const isHeard = isForeign && part === "vertex" && heard.has(id);
        element.classList.toggle("heard", isHeard);
        element.classList.toggle("unknown", isForeign && !isHeard);
      }
    }
    for (const text of this.root.querySelectorAll(".weight[data-edge] text")) {
      const way = outgoing.get(Number(text.parentNode.dataset.edge));
      text.textContent = way?.weight ?? text.dataset.both;
    }
    const heads = [...outgoing.values()].map((way) => svg("path", { class: "head", d: way.head }));
    this.layers.prepend(svg("g", { class: "link" }, heads));
  }

  describe(kinds, showsAnswer, viewer) {
    const sample = (kind) => `<g class="layer ${kind}"><g class="stroke"><path d="M1 0H33"/></g></g>`;
    const isApt = ({ sample }) => showsAnswer || !sample.includes('class="route');
    byId("legend").replaceChildren(
      ...kinds.toReversed().map((kind) => legendEntry(sample(kind), LAYERS[kind])),
      ...(this.layers.querySelector(".gap") ? [legendEntry(GAP, "hops hidden or not drawn")] : []),
      ...(viewer === null ? [] : [legendEntry(HEARD, "known by name only")]),
      ...this.run.map.legend.filter(isApt).map(({ sample, meaning }) => legendEntry(sample, meaning)),
    );
    byId("viewpoint").textContent = viewer === null ? "" : this.run.speakers[viewer].about;
  }
}

/** Pans by dragging, and zooms by the wheel, two fingers or the buttons. */
class Camera {
  constructor(element) {
    this.element = element;
    const pointers = new Map();
    element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, this.locate(event));
    });
    element.addEventListener("pointerdown", (event) => pointers.set(event.pointerId, event));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => pointers.delete(event.pointerId));
    }
    addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      const apart = (it) => Math.hypot(it.clientX - other.clientX, it.clientY - other.clientY) || 1;
      if (other) this.zoom(apart(event) / apart(last), this.locate(other));
      else this.pan(this.locate(last), this.locate(event));
    });
  }

  frame(bounds, focus) {
    // A small picture is not blown up to fill a large pane.
    const roomy = ([left, top, width, height]) => {
      const [wide, high] = [Math.max(width, 640), Math.max(height, 280)];
      return [left - (wide - width) / 2, top - (high - height) / 2, wide, high];
    };
    this.home = roomy(bounds);
    this.look(roomy(focus));
  }

  fit() {
    this.look(this.home);
  }

  look(box) {
    this.box = box;
    this.element.setAttribute("viewBox", box.join(" "));
  }

  locate({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.element.getScreenCTM().inverse());
  }

  pan(from, to) {
    const [left, top, width, height] = this.box;
    this.look([left + from.x - to.x, top + from.y - to.y, width, height]);
  }

  zoom(factor, about) {
    const [left, top, width, height] = this.box;
    const { x, y } = about ?? { x: left + width / 2, y: top + height / 2 };
    const scale = Math.min(Math.max(1 / factor, 120 / width), (4 * this.home[2]) / width);
    this.look([x - (x - left) * scale, y - (y - top) * scale, width * scale, height * scale]);
  }
}
