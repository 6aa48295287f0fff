/** The server's state, the selection, and the socket that brings both state and samples. */

import { call } from "./api.js";
import { describeRows, receive, retain } from "./stream.js";

/** @import { About, Source, State } from "./types.js" */

/** Where the selection outlasts a reload of this tab. */
const SELECTION = "selected";
const RETRY_MS = 1000;
/** The state comes five times a second, so this much silence means a dead link, as when an SSH tunnel hangs. */
const SILENCE_MS = 10000;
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
  segments: [],
  limits: { recording: 0, backup: 0, firmware: 0 },
};

/** @type {State} */
let state = { sensors: [], remembered: [], events: [], recording: null, playback: null };
/** @type {number | null} */
let selectedId = Number(sessionStorage.getItem(SELECTION)) || null;
/** @type {Set<(state: State) => void>} */
const listeners = new Set();
/** @type {Map<number, string>} */
const colors = new Map();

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
  sessionStorage.setItem(SELECTION, String(id));
  notify();
}

/** @param {number} id A source's id. */
export function colorOf(id) {
  return colors.get(id) ?? COLORS[id % COLORS.length];
}

/** A source keeps its colour, and a new one takes the first that is free. */
function assignColors() {
  const ids = state.sensors.map(({ id }) => id);
  for (const id of colors.keys()) if (!ids.includes(id)) colors.delete(id);
  for (const id of ids.filter((id) => !colors.has(id))) {
    const taken = [...colors.values()];
    colors.set(id, COLORS.find((color) => !taken.includes(color)) ?? colorOf(id));
  }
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
    openSocket(() => onLink(true), retry);
  }, retry);
}

/**
 * @param {() => void} onFirstState
 * @param {() => void} onLost
 */
function openSocket(onFirstState, onLost) {
  const url = new URL("ws", location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url);
  let watchdog = setTimeout(giveUp, SILENCE_MS);
  let isFirst = true;

  function giveUp() {
    clearTimeout(watchdog);
    socket.onclose = socket.onmessage = null;
    socket.close();
    onLost();
  }

  socket.binaryType = "arraybuffer";
  socket.onclose = giveUp;
  socket.onmessage = ({ data }) => {
    if (typeof data !== "string") {
      socket.send("ack");
      receive(data);
      return;
    }
    clearTimeout(watchdog);
    watchdog = setTimeout(giveUp, SILENCE_MS);
    state = JSON.parse(data);
    retain(state.sensors.map((source) => source.id));
    assignColors();
    notify();
    if (isFirst) onFirstState();
    isFirst = false;
  };
}
