/** Line icons on a 16 × 16 grid. */

const SVG = "http://www.w3.org/2000/svg";

const PATHS = {
  sensors: "M4 4h8v8H4zM6.5 1.5V4m3-2.5V4m-3 8v2.5m3-2.5v2.5M1.5 6.5H4m-2.5 3H4m8-3h2.5M12 9.5h2.5",
  live: "M8 1.5 14 4.7v6.6L8 14.5 2 11.3V4.7zM2 4.7 8 8l6-3.3M8 8v6.5",
  plots: "M1 8.5h2.5l2.3-6 4 11 2.2-5h3",
  head: "M1.5 5h13v6.5h-4L8 9l-2.5 2.5h-4z",
  body: "M8 1.5v7m-4-2 4-2.5 4 2.5m-7 8 3-6 3 6",
  settings: "M2 4.5h6m4 0h2m-12 7h2m4 0h6M8 4.5a2 2 0 1 0 4 0 2 2 0 1 0-4 0m-4 7a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
  calibrate: "M3 8a5 5 0 1 0 10 0A5 5 0 1 0 3 8m5-7v4m0 6v4M1 8h4m6 0h4",
  recordings: "M2 3h12v10H2zm4.5 3v4L10 8z",
  maintenance: "M8 1.5 13.5 3.5V8c0 3-2.3 5.3-5.5 6.5C4.8 13.3 2.5 11 2.5 8V3.5zM5.7 8l1.7 1.7 3-3.4",
  record: "M4 8a4 4 0 1 0 8 0 4 4 0 1 0-8 0",
  stop: "M4.5 4.5h7v7h-7z",
  upload: "M8 10V2.5m-3 3 3-3 3 3M2.5 10.5v3h11v-3",
  download: "M8 2.5V10M5 7l3 3 3-3m-8.5 3.5v3h11v-3",
  close: "m4 4 8 8m0-8-8 8",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("d", PATHS[name]);
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", "icon");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  svg.append(path);
  return svg;
}
