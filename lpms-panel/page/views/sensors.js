/** The first screen: find, connect and remember sensors. */

import { el, keyedList, setText } from "../dom.js";
import { sentence, titleOf } from "../format.js";
import { nameOf } from "../sources.js";
import { getState, subscribe } from "../store.js";
import { actionButton, card, heading } from "../widgets.js";
import { addressCard, connect, simulatorCard } from "./sensors-connect.js";
import { findCard } from "./sensors-find.js";
import { connectedCard, rememberedCard } from "./sensors-known.js";

/**
 * @import { Tone } from "../dom.js"
 * @import { Port, SensorEvent, State } from "../types.js"
 */

/** @type {Record<string, Tone>} */
const EVENT_TONES = {
  connected: "good",
  reconnected: "good",
  disconnected: "warn",
  rebooted: "warn",
  implausible: "warn",
  different_sensor: "bad",
  ended: "bad",
};

/** @param {HTMLElement} root */
export function mount(root) {
  const title = heading(
    "h1",
    "Sensors",
    "Everything connected here is read all the time, whichever view is open.",
  );
  const welcome = welcomeCard();
  const [connected, remembered, events] = [connectedCard(), rememberedCard(), eventsCard()];
  const found = findCard(welcome.offer);
  const ways = el(
    "div",
    { class: "grid" },
    found.element,
    el("div", { class: "page" }, addressCard(), simulatorCard()),
  );
  root.append(
    el(
      "div",
      { class: "page" },
      title,
      welcome.element,
      connected.element,
      remembered.element,
      ways,
      events.element,
    ),
  );
  return subscribe((state) => {
    welcome.element.hidden = state.sensors.some((source) => source.kind === "live");
    title.hidden = !welcome.element.hidden;
    for (const part of [connected, remembered, found, events]) part.update(state);
  });
}

function welcomeCard() {
  /** @param {string} address */
  async function watch(address) {
    await connect(address);
    location.hash = "live";
  }

  const advice = el("p", { class: "muted" }, "Looking for sensors…");
  const simulate = actionButton({ class: "primary" }, () => watch("sim:"), "Try the simulator");
  const attached = el("span", { hidden: true });
  const text = el(
    "div",
    { class: "stack" },
    el("h1", null, "See your sensor move"),
    advice,
    el("div", { class: "toolbar" }, attached, simulate),
  );
  const element = el(
    "section",
    { class: "card welcome" },
    text,
    el("img", { src: "welcome.svg", alt: "", width: 260, height: 190 }),
  );

  /** @param {Port[]} ports */
  function offer(ports) {
    const port = ports.find(({ info, likelihood }) => info || likelihood === "certain");
    attached.hidden = !port;
    simulate.classList.toggle("primary", !port);
    if (port)
      attached.replaceChildren(
        actionButton({ class: "primary" }, () => watch(port.address), `Connect to ${port.address}`),
      );
    setText(
      advice,
      port
        ? "An LPMS is attached. Connect to watch it, set it up and calibrate it."
        : "No LPMS was recognized on this computer. Connect one below, or start with a simulated sensor: every view works with it, and nothing can be harmed.",
    );
  }
  return { element, offer };
}

function eventsCard() {
  const list = el("ol", { class: "rows events", tabindex: 0, "aria-label": "Newest first" });
  const element = card("Events", null, list);
  const show = keyedList(list, (/** @type {SensorEvent} */ event) => JSON.stringify(event), eventRow);
  /** @param {State} state */
  function update({ events }) {
    element.hidden = events.length === 0;
    show([...events].reverse());
  }
  return { element, update };
}

/** @param {SensorEvent} event */
function eventRow({ sensor, time, kind, message }) {
  const source = getState().sensors.find(({ id }) => id === sensor);
  const element = el(
    "li",
    { class: "toolbar" },
    el("time", { class: "muted number" }, new Date(time * 1000).toLocaleTimeString([], { hourCycle: "h23" })),
    el("strong", null, source ? nameOf(source) : `Sensor ${sensor}`),
    el("span", { class: `badge ${EVENT_TONES[kind] ?? ""}` }, titleOf(kind)),
    el("span", { class: "grow muted", title: message }, message && sentence(message)),
  );
  return { element };
}
