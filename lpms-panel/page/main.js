/** Starts the page, and shows the view that the URL's hash names. */

import { byId, el } from "./dom.js";
import { titleOf } from "./format.js";
import { icon } from "./icons.js";
import { connectToServer, getState } from "./store.js";
import * as body from "./views/body.js";
import * as calibrate from "./views/calibrate.js";
import * as head from "./views/head.js";
import * as live from "./views/live.js";
import * as maintenance from "./views/maintenance.js";
import * as notices from "./views/notices.js";
import * as plots from "./views/plots.js";
import * as rail from "./views/rail.js";
import * as recorder from "./views/recorder.js";
import * as recordings from "./views/recordings.js";
import * as sensors from "./views/sensors.js";
import * as settings from "./views/settings.js";
import * as transport from "./views/transport.js";

const VIEWS = { sensors, live, plots, head, body, settings, calibrate, recordings, maintenance };
const NAMES = /** @type {(keyof typeof VIEWS)[]} */ (Object.keys(VIEWS));

const tabs = NAMES.map((name) => el("a", { href: `#${name}` }, icon(name), titleOf(name)));
/** @type {(() => void) | null} */
let unmount = null;

function showView() {
  const name = NAMES.find((candidate) => `#${candidate}` === location.hash) ?? "sensors";
  for (const tab of tabs) tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  document.title = `${titleOf(name)} · LPMS panel`;
  unmount?.();
  // A fresh element, so that no class, listener or scroll position passes from one view to the next.
  const root = el("main", { id: "view", inert: byId("view").inert });
  byId("view").replaceWith(root);
  unmount = VIEWS[name].mount(root);
}

function start() {
  if (!location.hash && getState().sensors.length > 0) history.replaceState(null, "", "#live");
  rail.mount(byId("rail"));
  notices.watch();
  recorder.mount(byId("recorder"));
  transport.mount(byId("transport"));
  addEventListener("hashchange", showView);
  showView();
}

// The second click of a double click would land on whatever the first has put in the button's place.
addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !(event.target instanceof Element && event.target.closest("button"))) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
byId("tabs").append(...tabs);
connectToServer((online) => {
  byId("offline").hidden = online;
  for (const id of ["rail", "recorder", "view", "transport"]) byId(id).inert = !online;
  if (online && !unmount) start();
});
