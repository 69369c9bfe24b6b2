// The part of the map that is in sight.

/** Pans by dragging, and zooms by the wheel, two fingers or the buttons. */
class Camera {
  /** @type {Box} */
  box = [0, 0, 1, 1];
  /** The whole picture. @type {Box} */
  home = [0, 0, 1, 1];
  /** How far the pointer has moved since it went down, which tells a drag from a click. */
  travel = 0;

  /**
   * @param {SVGSVGElement} element
   * @param {(scale: number) => void} onZoom is told how many pixels a unit of the picture takes.
   */
  constructor(element, onZoom) {
    this.element = element;
    this.onZoom = onZoom;
    /** @type {Map<number, PointerEvent>} */
    const pointers = new Map();
    element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, this.locate(event));
    });
    element.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, event);
      this.travel = 0;
    });
    addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
    addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      this.travel += distance(event, last);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      if (other) this.zoom(distance(event, other) / distance(last, other), this.locate(other));
      else this.pan(this.locate(last), this.locate(event));
    });
  }

  /** The size of the pane, in pixels. */
  get pane() {
    const { width, height } = this.element.getBoundingClientRect();
    return { width: Math.max(width, 1), height: Math.max(height, 1) };
  }

  get scale() {
    return Math.min(this.pane.width / this.box[2], this.pane.height / this.box[3]);
  }

  /**
   * Shows `focus`, or as much of it as fits at `leastScale`.
   * @param {Box} bounds
   * @param {Box} focus
   * @param {number} leastScale
   */
  frame(bounds, focus, leastScale) {
    this.home = bounds;
    this.centre(focus, leastScale);
  }

  fit() {
    this.centre(this.home, 0);
  }

  /**
   * @param {Box} box
   * @param {number} leastScale
   */
  centre([left, top, width, height], leastScale) {
    const { pane } = this;
    // A small picture is not blown up to fill a large pane.
    const scale = clamp(Math.min(pane.width / width, pane.height / height), leastScale, 1.5);
    const [wide, high] = [pane.width / scale, pane.height / scale];
    this.look([left - (wide - width) / 2, top - (high - height) / 2, wide, high]);
    this.onZoom(scale);
  }

  /**
   * Pans as little as will bring `part` into sight, or else to its middle.
   * @param {DOMRect} part
   */
  reveal({ x, y, width, height }) {
    const [left, top, wide, high] = this.box;
    /** @type {(from: number, room: number, start: number, length: number) => number} */
    const moved = (from, room, start, length) => {
      const margin = Math.min(50, (room - length) / 2);
      const isInSight = from <= start && start + length <= from + room;
      return isInSight ? from : clamp(from, start + length + margin - room, start - margin);
    };
    this.look([moved(left, wide, x, width), moved(top, high, y, height), wide, high]);
  }

  /** @param {Box} box */
  look(box) {
    this.box = box;
    this.element.setAttribute("viewBox", box.join(" "));
    // The picture has a margin, which may be out of sight.
    const isCut = (/** @type {number} */ axis) =>
      box[axis] > this.home[axis] + 8 || box[axis] + box[axis + 2] < this.home[axis] + this.home[axis + 2] - 8;
    this.element.classList.toggle("cropped", isCut(0) || isCut(1));
  }

  /** @param {MouseEvent} event */
  locate({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.element.getScreenCTM()?.inverse());
  }

  /**
   * @param {DOMPoint} from
   * @param {DOMPoint} to
   */
  pan(from, to) {
    const [left, top, width, height] = this.box;
    this.look([left + from.x - to.x, top + from.y - to.y, width, height]);
  }

  /**
   * @param {number} factor
   * @param {DOMPoint} [about]
   */
  zoom(factor, about) {
    const [left, top, width, height] = this.box;
    const { x, y } = about ?? { x: left + width / 2, y: top + height / 2 };
    const shrink = clamp(1 / factor, 120 / width, Math.max((4 * this.home[2]) / width, 1));
    this.look([x - (x - left) * shrink, y - (y - top) * shrink, width * shrink, height * shrink]);
    this.onZoom(this.scale);
  }
}

/** @type {(a: MouseEvent, b: MouseEvent) => number} */
const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
