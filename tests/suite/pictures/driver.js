// Runs in a page under test. Uses the page as a reader would, by its buttons and keys, and returns
// what it saw.

{
  const seen = { runs: [] };
  const one = (selector) => document.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const isShown = (element) => element.getClientRects().length > 0 && element.checkVisibility({ visibilityProperty: true });
  const words = (selector) => all(selector).map((element) => element.textContent);
  const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const choose = (selector, value) => {
    one(selector).value = value;
    one(selector).dispatchEvent(new Event("change"));
  };

  const litPaths = (map) =>
    all(".route", map)
      .filter(isShown)
      .sort((a, b) => a.dataset.route - b.dataset.route)
      .map((route) => all(".hop", route).map(({ dataset }) => ({ ...dataset })));

  const nodeNames = (selector) => words(`#map .node${selector} title`).map((it) => it.replace(/ \(.*/, ""));

  const look = () => ({
    position: one("#position").textContent,
    heading: one("#narration h2").firstChild.textContent,
    sentence: one("#sentence").textContent,
    section: one("#sentence cite")?.textContent,
    objects: all("#objects li").length,
    current: all("#chart .message").findIndex((it) => it.matches(".current")),
    forward: all("#map .layer.vspt-forward .stroke").length,
    backward: all("#map .layer.vspt-backward .stroke").length,
    tables: words("#tables caption b"),
    badges: words("#map .badge").sort(),
    paths: litPaths(one("#map")),
  });

  /** Pairs of `texts` that touch, as the browser's own fonts set them. */
  function overlaps(texts) {
    const placed = texts.filter(isShown).map((text) => ({ text, box: text.getBoundingClientRect() }));
    const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return placed.flatMap((a, index) =>
      placed
        .slice(0, index)
        .filter((b) => a.text.parentNode !== b.text.parentNode && touch(a.box, b.box))
        .map((b) => [a.text.textContent, b.text.textContent]),
    );
  }

  function views() {
    const byName = {};
    for (const { value, text } of all("#view option").slice(1)) {
      choose("#view", value);
      const links = words("#map .links .link:not(.unknown) title").length;
      byName[text] = { knows: nodeNames(":not(.unknown, .heard)"), heard: nodeNames(".heard"), links };
    }
    choose("#view", "");
    return byName;
  }

  function stepThrough() {
    const run = { views_before: views(), onward: [look()], back: [] };
    while (!one("#forward").disabled) {
      one("#forward").click();
      run.onward.push(look());
    }
    Object.assign(run, { overlaps: overlaps(all("#map :is(.label, .node) text")), views_after: views(), names: nodeNames("") });
    Object.assign(run, { chart_height: one("#chart").scrollHeight, pauses: words("#chart .pause") });
    while (run.back.length < run.onward.length) {
      run.back.unshift(look());
      press("ArrowLeft");
    }
    seen.runs.push(run);
  }

  async function useControls() {
    const camera = () => one("#map").getAttribute("viewBox").split(" ").map(Number);
    const point = (type, clientX) =>
      one("#map").dispatchEvent(new PointerEvent(type, { clientX, clientY: 200, bubbles: true }));
    const paper = () => getComputedStyle(document.body).backgroundColor;
    const [home, light] = [camera(), paper()];
    press("+");
    const zoomed = camera();
    point("pointerdown", 300), point("pointermove", 200), point("pointerup", 200);
    const panned = camera();
    one("#zoom-fit").click();
    one("#theme").click();
    const controls = {
      zooms: zoomed[2] < home[2],
      pans: panned[0] > zoomed[0],
      fits: `${camera()}` === `${home}`,
      changes_theme: paper() !== light,
    };
    one("#play").click();
    while (look().current < 1) await wait(50);
    controls.plays = one("#play").textContent === "Pause";
    press(" ");
    controls.pauses = one("#play").textContent === "Play";
    return controls;
  }

  function readEverything() {
    seen.cards = all("#comparison article").map((card) => ({
      paths: litPaths(card),
      messages: all(".timeline .message", card).length,
    }));
    for (const index of seen.cards.keys()) {
      press("Escape");
      all("#comparison button")[index].click();
      stepThrough();
    }
    for (const { value } of seen.cards.length > 0 ? [] : all("#request option")) {
      choose("#request", value);
      stepThrough();
    }
    seen.foreign_elements = all("script").length - 2 + all("b:not(caption b)").length;
    return seen;
  }

  function predict() {
    const glance = () => ({ text: document.body.innerText, messages: all("#chart .message").filter(isShown).length });
    const after = (...keys) => (keys.forEach(press), glance());
    const [opening, start] = [glance(), after("End", "p")];
    return { opening, start, third: after("ArrowRight", "ArrowRight", "ArrowRight"), end: after("End") };
  }

  /** The computations that start above the end of a message that had arrived by then. */
  function earlyComputing() {
    const { messages, busy } = JSON.parse(one("#data").textContent).requests[0].runs[0];
    const ends = all("#chart .shaft").map((shaft) => shaft.getPointAtLength(shaft.getTotalLength()).y);
    const bars = all("#chart .busy").map((bar) => bar.getBBox().y);
    return busy.filter(([speaker, began], bar) =>
      messages.some(({ to, received }, index) => to === speaker && received <= began && ends[index] > bars[bar] + 0.5),
    );
  }

  function measure() {
    const hasText = (element) => [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
    const size = (element) => parseFloat(getComputedStyle(element).fontSize) * (element.getScreenCTM?.().a ?? 1);
    return {
      smallest_text: Math.min(...all("body *").filter(hasText).filter(isShown).map(size)),
      is_too_wide: document.documentElement.scrollWidth > innerWidth,
      collisions: overlaps(all("#chart .message text")),
      early_computing: earlyComputing(),
    };
  }

  /** Whether the page says that the map goes on, before and after Fit is pressed. */
  function fit() {
    const before = isShown(one("#goes-on"));
    one("#zoom-fit").click();
    return { says_more: [before, isShown(one("#goes-on"))] };
  }

  globalThis.driver = { readEverything, useControls, predict, measure, fit };
}
