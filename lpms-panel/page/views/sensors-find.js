/** Listing ports, identifying their sensors, and scanning Bluetooth, the network or a CAN bus. */

import { call } from "../api.js";
import { el, keyedList, messageOf, setText, showText } from "../dom.js";
import { sentence } from "../format.js";
import { actionButton, actionForm, field, heading } from "../widgets.js";
import { connectButton } from "./sensors-connect.js";

/** @import { Port } from "../types.js" */

const CAN_ADAPTER = /^(can|slcan|pcan):[^?]+$/;
const fixedPlaces = () => [
  new Option("Bluetooth", "bt:"),
  new Option("Bluetooth LE", "ble:"),
  new Option("Other machines", "lsl:"),
];

/** @param {(ports: Port[]) => void} onFound Told of each result. */
export function findCard(onFound) {
  /** @type {Port[]} */
  let ports = [];
  let newestSearch = 0;
  const status = el("p", { role: "status" });
  const list = el("ul", { class: "rows ports" });
  const show = keyedList(list, (/** @type {Port} */ port) => port.address, portRow);
  const places = el("datalist", { id: "places" }, ...fixedPlaces());

  /**
   * @param {{probe?: boolean, scan?: string}} query
   * @param {string} meanwhile
   */
  async function search(query, meanwhile) {
    const thisSearch = ++newestSearch;
    status.className = "muted";
    showText(status, meanwhile);
    try {
      const answer = await call("ports", query);
      if (thisSearch !== newestSearch) return;
      ports = answer.ports;
      const nothing = query.scan
        ? "Nothing was found. Check that the sensors are on."
        : "No ports were found. Check the cable, then refresh.";
      showText(status, ports.length === 0 && nothing);
    } catch (error) {
      if (thisSearch !== newestSearch) return;
      status.className = "notice bad";
      setText(status, messageOf(error));
    }
    const adapters = ports.filter(({ address }) => CAN_ADAPTER.test(address));
    if (!query.scan)
      places.replaceChildren(...fixedPlaces(), ...adapters.map(({ address }) => new Option("CAN", address)));
    show(ports);
    onFound(ports);
  }

  const refresh = () => search({}, "Listing the ports…");
  const identify = () =>
    search({ probe: true }, "Asking each likely port what it is. This takes up to 10 s…");
  const place = el("input", {
    value: "bt:",
    list: places.id,
    required: true,
    spellcheck: "false",
    autocapitalize: "off",
  });
  const scan = () =>
    search({ scan: place.value.trim() }, `Scanning ${place.value.trim()} for a few seconds…`);
  const element = el(
    "section",
    { class: "card stack find", "aria-label": "Find sensors" },
    heading(
      "h2",
      "Find sensors",
      null,
      actionButton(null, refresh, "Refresh"),
      actionButton(null, identify, "Identify"),
    ),
    el("p", { class: "hint" }, "Identify opens the likely ports, and finds silent sensors too."),
    status,
    list,
    actionForm(
      scan,
      [
        field("Scan Bluetooth (bt:, ble:), the network (lsl:) or a CAN adapter (can:can0)", place, "grow"),
        places,
      ],
      el("button", null, "Scan"),
    ),
  );
  void refresh();
  return { element, update: () => show(ports) };
}

/** @param {Port} port */
function portRow({ address }) {
  const [verdict, detail, button] = [el("span"), el("p", { class: "hint" }), connectButton(address)];
  const element = el(
    "li",
    { class: "toolbar" },
    el("div", { class: "grow" }, el("code", null, address), detail),
    verdict,
    button.element,
  );
  /** @param {Port} port */
  function update({ info, error, likelihood, manufacturer, product, serial_number }) {
    const isLpms = info !== null || likelihood === "certain";
    verdict.className = isLpms ? "badge good" : "badge";
    showText(verdict, isLpms ? "LPMS" : likelihood === "possible" && !error && "Maybe");
    const identity = info
      ? [info.model, `generation ${info.generation}`, `id ${info.sensor_id}`]
      : [manufacturer, product, serial_number];
    showText(detail, error ? sentence(error.message) : identity.filter(Boolean).join(" · "));
    button.update();
  }
  return { element, update };
}
