// Keeps the text on a map legible. Where the map is shown small its labels are enlarged, and one
// that then finds no room is left out until the reader zooms in.

/** In pixels, with a little to spare for rounding. */
const SMALLEST_TEXT = 11.1;
/** The size of the cost beside a node, in units of the map. */
const BADGE_TEXT = 12.5;
/** The directions in which a label may move round its node. */
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

/**
 * How small a map may be shown at first. A name in a box can grow only as far as its box lets it.
 * @param {Element} map
 */
function leastScale(map) {
  if (!map.matches(".boxes")) return map.matches(".dots") ? 0.62 : 0.34;
  return select(map, ".node text").every((name) => name.textContent.length <= 2) ? 0.55 : 0.7;
}

class MapLabels {
  /** The size that the labels have been fitted to. */
  least = 0;

  /**
   * @param {Element} map
   * @param {Box} focus is the part that is shown first. A label stays inside it if it can.
   */
  constructor(map, focus) {
    this.map = map;
    this.focus = new DOMRect(...focus);
    this.leastScale = leastScale(map);
    /** @param {string} selector */
    const bodies = (selector) => select(map, `${selector} .body`).map(boxOf);
    // On a crowded map a label may cover the nodes that are off the path.
    this.marked = bodies(map.matches(".specks") ? ".node:is(.lit, .end)" : ".node");
    for (const { dataset } of select(map, ".node.end")) {
      select(map, `.label[data-vertex="${dataset.vertex}"]`)[0]?.classList.add("of-named");
    }
    // After the ends' names, labels matter in the order in which pcepath writes them.
    this.labels = [...select(map, ".of-named"), ...select(map, ".label:not(.of-named)")].map((element) => {
      const plate = boxOf(select(element, ".plate")[0]);
      const { vertex } = element.dataset;
      const owners = vertex ? bodies(`.node[data-vertex="${vertex}"]`) : element.matches(".of-end") ? bodies(".end") : [];
      return { element, plate, node: owners.sort((a, b) => apart(a, plate) - apart(b, plate)).at(0) };
    });
  }

  /** @param {number} scale is how many pixels a unit of the map takes. */
  fit(scale) {
    const least = SMALLEST_TEXT / Math.max(scale, this.leastScale);
    for (const badge of select(this.map, ".badge > g")) {
      badge.setAttribute("transform", `scale(${Math.max(1, least / BADGE_TEXT)})`);
    }
    if (least === this.least) return;
    this.least = least;
    for (const name of select(this.map, ".node text")) enlarge(name, least);
    /** @type {DOMRect[]} */
    const taken = [];
    for (const { element, plate, node } of this.labels) {
      const texts = select(element, "text");
      const growth = Math.max(1, least / drawnSize(texts[0]));
      // The whole label grows, so a smaller second line has only to make up what it still lacks.
      for (const text of texts) enlarge(text, least / growth);
      // A plate has a margin, which may lie on something else.
      const [width, height] = [(plate.width - 5) * growth, (plate.height - 1) * growth];
      const rooms = spots(plate, growth, node).map(({ x, y }) => new DOMRect(x - width / 2, y - height / 2, width, height));
      const obstacles = node ? [...taken, ...this.marked] : taken;
      const free = rooms.filter((room) => !obstacles.some((other) => overlap(room, other)));
      const room = free.find(({ left, right }) => this.focus.left <= left && right <= this.focus.right) ?? free.at(0);
      element.classList.toggle("crowded", !room);
      if (!room) continue;
      taken.push(room);
      const [from, to] = [middle(plate), middle(room)];
      element.setAttribute("transform", `matrix(${growth} 0 0 ${growth} ${to.x - from.x * growth} ${to.y - from.y * growth})`);
    }
  }
}

/**
 * Where the middle of a label may go once it has grown, best first. It grows away from its node.
 * @type {(plate: DOMRect, growth: number, node?: DOMRect) => {x: number, y: number}[]}
 */
function spots(plate, growth, node) {
  const own = middle(plate);
  if (!node) return [own];
  const { x, y } = middle(node);
  const edge = { x: clamp(x, plate.left, plate.right), y: clamp(y, plate.top, plate.bottom) };
  const [across, up] = [(node.width + plate.width * growth) / 2 + 1, (node.height + plate.height * growth) / 2 + 1];
  return [
    { x: edge.x + (own.x - edge.x) * growth, y: edge.y + (own.y - edge.y) * growth },
    ...SIDES.map(([right, down]) => ({ x: x + right * across, y: y + down * up })),
  ];
}

/** @param {Element} text */
const drawnSize = (text) => Number(text.getAttribute("font-size"));

/** @type {(text: SVGElement, least: number) => void} */
const enlarge = (text, least) => text.style.setProperty("font-size", `${Math.max(drawnSize(text), least)}px`);

/** @param {DOMRect} box */
const middle = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });

/** @type {(a: DOMRect, b: DOMRect) => number} */
const apart = (a, b) => Math.hypot(middle(a).x - middle(b).x, middle(a).y - middle(b).y);

/** @param {SVGGraphicsElement} element */
const boxOf = (element) => DOMRect.fromRect(element.getBBox());
