// Uses the live page as a reader would. Each action ends with what the page then shows.

var explorer = {
  /** @param {string} selector */
  text: (selector) => document.querySelector(selector)?.textContent ?? "",

  look: () => ({
    command: explorer.text("#command"),
    now: explorer.text("#outcomes dd.now"),
    before: explorer.text("#outcomes dd.before"),
    problem: explorer.text("#problem"),
    picked: explorer.text("#picked strong"),
    foreign_elements: document.querySelectorAll("script, b:not(caption b)").length - 1,
  }),

  /** @param {(seen: {command: string, problem: string}) => boolean} isDone */
  async until(isDone) {
    while (!isDone(explorer.look())) await new Promise((resolve) => setTimeout(resolve, 20));
    return explorer.look();
  },

  /** @param {() => void} action */
  async after(action) {
    const { command } = await explorer.until((seen) => seen.command !== "");
    action();
    return explorer.until((seen) => seen.command !== command);
  },

  /** @param {string} name is that of a node or a link. */
  click(name) {
    const titles = [...document.querySelectorAll("#map :is(.node, .link) > title")];
    const isNamed = ({ textContent }) => [`${name} (`, `Link ${name};`].some((it) => textContent.startsWith(it));
    titles.find(isNamed).parentElement.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  },

  /** @type {(selector: string, value: string) => void} */
  enter(selector, value) {
    Object.assign(document.querySelector(selector), { value }).dispatchEvent(new Event("change"));
  },

  /** @type {(selector: string, value: string) => Promise<object>} */
  choose: (selector, value) => explorer.after(() => explorer.enter(selector, value)),

  /** @type {(name: string, selector: string) => Promise<object>} */
  press: (name, selector) =>
    explorer.after(() => {
      explorer.click(name);
      document.querySelector(selector).click();
    }),

  /** @type {(link: string, metric: string) => Promise<object>} */
  setMetric: (link, metric) =>
    explorer.after(() => {
      explorer.click(link);
      explorer.enter("#link-value", metric);
    }),
};
