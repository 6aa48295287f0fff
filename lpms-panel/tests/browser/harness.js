// Starts the `lpms` command, from LPMS_COMMAND, and a headless Chromium, from LPMS_CHROMIUM.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

/** Only ends a hang; nothing comes near it. */
export const PATIENCE_MS = 120_000;

/** Runs a command that serves something, and gives the address on its first line. */
export async function serve(args, env = {}) {
  const child = spawn(process.env.LPMS_COMMAND ?? "lpms", args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const failed = exited.then(() => [null]);
  const [address] = await Promise.race([once(createInterface(child.stdout), "line"), failed]);
  if (address === null) throw new Error(`lpms ${args.join(" ")} ended early`);
  const stop = async () => {
    child.kill("SIGINT");
    return (await exited)[0];
  };
  return { address, pid: child.pid, stop };
}

/** `lpms panel`, with a new folder for its files and for what it remembers. */
export async function startPanel(addresses = []) {
  const home = await mkdtemp(join(tmpdir(), "lpms-panel-"));
  const folder = join(home, "files");
  const args = ["panel", "--no-browser", "--folder", folder, ...addresses];
  const panel = await serve(args, { LPMS_CONFIG_DIR: join(home, "config") });
  const stop = async () => {
    const status = await panel.stop();
    await rm(home, { recursive: true });
    return status;
  };
  return { url: panel.address, pid: panel.pid, home, folder, stop };
}

/** `faults` gathers exceptions, breaches of the content policy, and requests to anywhere else. */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({
    executablePath: process.env.LPMS_CHROMIUM ?? "/usr/bin/chromium",
    args: ["--disable-gpu", "--disable-quic"],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (request.url().startsWith("http") && !request.url().startsWith(`${new URL(url).origin}/`))
      faults.push(request.url());
  });
  await page.goto(url);
  return { page, faults, close: () => browser.close() };
}
