// Goes at the top of a page under test. Uses the page as a reader would, by its buttons and keys,
// and posts what it saw to the frame around it.

{
  const seen = { errors: [], requests: [], runs: [] };
  addEventListener("error", (event) => seen.errors.push(event.message ?? "a resource failed"), true);
  addEventListener("unhandledrejection", (event) => seen.errors.push(`${event.reason}`));
  addEventListener("securitypolicyviolation", (event) => seen.requests.push(event.blockedURI));
  console.error = console.warn = (...words) => seen.errors.push(words.join(" "));

  const one = (selector) => document.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const isShown = (element) => element.getClientRects().length > 0 && element.checkVisibility();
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

  /** Pairs of labels that touch, as the browser's own fonts set them. */
  function overlaps() {
    const texts = all("#map .labels .label, #map .node").flatMap((group) =>
      all("text", group).filter(isShown).map((text) => ({ group, text, box: text.getBBox() })),
    );
    const touch = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    return texts.flatMap((a, index) =>
      texts
        .slice(0, index)
        .filter((b) => a.group !== b.group && touch(a.box, b.box))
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
    Object.assign(run, { overlaps: overlaps(), views_after: views(), names: nodeNames("") });
    Object.assign(run, { chart_height: one("#chart").scrollHeight, pauses: words("#chart .pause") });
    for (const _ of run.onward) {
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
    seen.controls = {
      zooms: zoomed[2] < home[2],
      pans: panned[0] > zoomed[0],
      fits: `${camera()}` === `${home}`,
      changes_theme: paper() !== light,
    };
    if (one("#forward").disabled) return;
    one("#play").click();
    await wait(4500);
    seen.controls.plays = one("#position").textContent !== "start" && look().current !== 0;
    press(" ");
    seen.controls.pauses = one("#play").textContent === "Play";
  }

  addEventListener("load", async () => {
    try {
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
      await useControls();
    } catch (error) {
      seen.errors.push(error.stack);
    }
    seen.requests.push(...performance.getEntriesByType("resource").map((entry) => entry.name));
    seen.foreign_elements = all("script").length - 3 + all("b:not(caption b)").length;
    parent.postMessage([name, seen], "*");
  });
}
