// Small helpers. Users' names reach the page only as text nodes and attribute values.

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** An element around markup that pcepath drew, and in which it has escaped every name. */
function drawn(tag, attributes, markup) {
  const element = svg(tag, attributes);
  element.innerHTML = markup;
  return element;
}

/** Microseconds in the largest unit that they reach. */
function duration(micros) {
  if (micros === 0) return "0";
  if (micros < 1e3) return `${micros}us`;
  return micros < 1e6 ? `${micros / 1e3}ms` : `${micros / 1e6}s`;
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const clipped = (text, most) =>
  [...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text;

/** The classes that tell a message's kind and fate, in the chart and in the timelines. */
function messageClass(message) {
  const kind = message.type === "PCRep" || message.type === "PCErr" ? "reply" : "ask";
  return `message ${kind}${message.is_failure ? " failure" : ""}${message.is_lost ? " lost" : ""}`;
}
