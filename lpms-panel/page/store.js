/** The server's state, the selection, and the socket that brings both state and samples. */

import { call } from "./api.js";
import { describeRows, receive, retain } from "./stream.js";

/** @import { About, Source, State } from "./types.js" */

const RETRY_MS = 1000;
/** Legible on both themes, and unlike the red, green and blue of the axes. */
const COLORS = ["#14a3b1", "#e08a1e", "#a371e8", "#e0609f", "#8a9c24", "#7385d9", "#b5805a", "#7e8ea3"];

/**
 * Facts about the server, filled before any view mounts.
 * @type {About}
 */
export const about = {
  version: "",
  folder: "",
  columns: [],
  rowWidth: 0,
  models: [],
  procedures: [],
  limits: { recording: 0, backup: 0, firmware: 0 },
};

/** @type {State} */
let state = { sensors: [], remembered: [], events: [], recording: null, playback: null };
/** @type {number | null} */
let selectedId = null;
/** @type {Set<(state: State) => void>} */
const listeners = new Set();

export function getState() {
  return state;
}

/**
 * Calls `listener` at once, and whenever the state or the selection changes.
 * @param {(state: State) => void} listener
 * @returns {() => void} Ends the subscription.
 */
export function subscribe(listener) {
  listeners.add(listener);
  listener(state);
  return () => void listeners.delete(listener);
}

/**
 * Waits for a state in which `find` finds something.
 * @template Found
 * @param {(state: State) => Found | undefined} find
 * @returns {Promise<Found>}
 */
export function until(find) {
  return new Promise((resolve) => {
    function look() {
      const found = find(state);
      if (found === undefined) return;
      listeners.delete(look);
      resolve(found);
    }
    subscribe(look);
  });
}

/** @returns {Source | null} The chosen source or, while that is not there, the first. */
export function selected() {
  return state.sensors.find((source) => source.id === selectedId) ?? state.sensors[0] ?? null;
}

/** @param {number} id */
export function select(id) {
  selectedId = id;
  notify();
}

/** @param {number} id A source's id. */
export function colorOf(id) {
  return /** @type {string} */ (COLORS.at((id - 1) % COLORS.length));
}

function notify() {
  for (const listener of listeners) listener(state);
}

/**
 * Stays connected to the server for as long as the page lives.
 * @param {(online: boolean) => void} onLink Told when the server is found or lost, once `about` and the state are in place.
 */
export function connectToServer(onLink) {
  const retry = () => {
    onLink(false);
    setTimeout(connectToServer, RETRY_MS, onLink);
  };
  call("about").then((facts) => {
    Object.assign(about, facts);
    describeRows(about);
    openSocket(() => onLink(true)).addEventListener("close", retry);
  }, retry);
}

/** @param {() => void} onFirstState */
function openSocket(onFirstState) {
  const url = new URL("ws", location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url);
  socket.binaryType = "arraybuffer";
  let isFirst = true;
  socket.addEventListener("message", ({ data }) => {
    if (typeof data !== "string") {
      socket.send("ack");
      receive(data);
      return;
    }
    state = JSON.parse(data);
    retain(state.sensors.map((source) => source.id));
    notify();
    if (isFirst) onFirstState();
    isFirst = false;
  });
  return socket;
}
