// Small helpers. Users' names reach the page only as text nodes and attribute values.

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string | false | null | undefined} Child An empty one is left out. */

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);

/** @type {(within: Element, selector: string) => SVGGraphicsElement[]} */
const select = (within, selector) => Array.from(within.querySelectorAll(selector));

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: (Child | Child[])[]) => HTMLElement} */
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Child | Child[])[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * An element around markup that pcepath drew, and in which it has escaped every name.
 * @type {(tag: string, attributes: Attributes, markup: string) => SVGElement}
 */
const drawn = (tag, attributes, markup) => Object.assign(svg(tag, attributes), { innerHTML: markup });

/** @type {(words: string, action: () => void, attributes?: Attributes) => HTMLElement} */
const button = (words, action, attributes = {}) =>
  Object.assign(html("button", { type: "button", ...attributes }, words), { onclick: action });

/**
 * Microseconds in the largest unit that they reach.
 * @param {number} micros
 */
function duration(micros) {
  if (micros === 0) return "0";
  if (micros < 1e3) return `${micros}us`;
  return micros < 1e6 ? `${micros / 1e3}ms` : `${micros / 1e6}s`;
}

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(text: string, most: number) => string} */
const clipped = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** @type {(a: DOMRect, b: DOMRect) => boolean} */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * The classes that tell a message's kind and fate, in the chart and in the timelines.
 * @param {Step} message
 */
function messageClass(message) {
  const kind = message.type === "PCRep" || message.type === "PCErr" ? "reply" : "ask";
  return `message ${kind}${message.is_failure ? " failure" : ""}${message.is_lost ? " lost" : ""}`;
}
