// `node soak.js SECONDS`: shows four sensors at 400 Hz, by turns in 3D and as plots, while recording them.
// Prints a JSON object for benches/panel.py.

import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { openPage, startPanel } from "./harness.js";

const TURN_MS = 30_000;

/** Runs in the page: the frame rate, and how late a timer fires, as a click would. */
async function watch(duration) {
  const [delays, end] = [[], performance.now() + duration];
  let frames = 0;
  const count = () => {
    frames += 1;
    if (performance.now() < end) requestAnimationFrame(count);
  };
  requestAnimationFrame(count);
  while (performance.now() < end) {
    const due = performance.now() + 50;
    await new Promise((resolve) => setTimeout(resolve, 50));
    delays.push(performance.now() - due);
  }
  return { delays, frameRate: (1000 * frames) / duration };
}

async function residentMegabytes(pid) {
  return /VmRSS:\s*(\d+)/.exec(await readFile(`/proc/${pid}/status`, "utf8"))[1] / 1024;
}

const seconds = Number(process.argv[2]);
const panel = await startPanel([1, 2, 3, 4].map((n) => `sim:lpms-cu2?rate=400&seed=${n}&sensor_id=${n}`));
const { page, faults, close } = await openPage(`${panel.url}#live`);
try {
  const call = async (name, data) => (await page.request.post(`${panel.url}api/${name}`, { data })).json();
  const tools = await page.context().newCDPSession(page);
  await page.locator("[data-reading=yaw]").nth(3).waitFor();
  await sleep(5000);
  await call("record", { format: "mcap" });
  const turns = [];
  for (let turn = 0; turn * TURN_MS < 1000 * seconds; turn++) {
    await page.goto(`${panel.url}#${turn % 2 ? "plots" : "live"}`);
    const seen = await page.evaluate(watch, TURN_MS);
    await tools.send("HeapProfiler.collectGarbage");
    const heap = await tools.send("Runtime.getHeapUsage");
    const pageMegabytes = (heap.usedSize + heap.embedderHeapUsedSize + heap.backingStorageSize) / 2 ** 20;
    turns.push({ ...seen, pageMegabytes, serverMegabytes: await residentMegabytes(panel.pid) });
  }
  console.log(JSON.stringify({ turns, recorded: await call("record-stop", {}), faults }));
} finally {
  await close();
  await panel.stop();
}
