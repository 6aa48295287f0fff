// The control panel as a user meets it: the real command, a simulated sensor, and Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";

import { openPage, serve, startPanel } from "./harness.js";

function inPanel(name, addresses, scenario) {
  test(name, async (context) => {
    const panel = await startPanel(addresses);
    context.after(async () => assert.equal(await panel.stop(), 0));
    const { page, faults, close } = await openPage(panel.url);
    try {
      await scenario(page, panel, context);
      assert.deepEqual(faults, []);
    } finally {
      await close();
    }
  });
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const show = (page, name) => page.getByRole("navigation").getByRole("link", { name }).click();
const rail = (page) => page.getByRole("complementary", { name: "Sources" });
const toNumber = (text) => parseFloat(text.replace("−", "-"));
const degreesApart = (a, b) => Math.abs(((((a - b) % 360) + 540) % 360) - 180);

async function connectTo(page, address) {
  await show(page, "Sensors");
  await page.getByRole("textbox", { name: "Address", exact: true }).fill(address);
  await press(page, "Connect");
}

/** The numbers beside the last picture, once they belong to a time past `after`. */
async function readings(page, after = -1) {
  const shown = await page.waitForFunction((after) => {
    const card = [...document.querySelectorAll("[data-sensor]")].at(-1);
    const entries = [...(card?.querySelectorAll("[data-reading]") ?? [])].map((reading) => [
      reading.dataset.reading,
      parseFloat(reading.textContent.replace("−", "-")),
    ]);
    const numbers = Object.fromEntries(entries);
    return numbers.time > after && entries.every(([, number]) => Number.isFinite(number)) && numbers;
  }, after);
  return shown.jsonValue();
}

/** `motion=spin` lies flat and turns at 0.5 rad/s from a yaw of 0. */
function assertSpinning({ time, roll, pitch, yaw }) {
  assert.ok(Math.hypot(roll, pitch) < 0.2, `tilted by ${roll}°, ${pitch}°`);
  assert.ok(degreesApart(yaw, (0.5 * time * 180) / Math.PI) < 0.2, `yaw ${yaw}° at ${time} s`);
}

/** Relays TCP to `address`, and can be pulled out. */
async function cableTo(address) {
  const sockets = new Set();
  let isPlugged = true;
  const server = createServer((near) => {
    if (!isPlugged) return near.destroy();
    const far = connect(Number(address.split(":").at(-1)), "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on("error", () => {})
        .on("close", () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const plug = (isIn, to = address) => {
    [isPlugged, address] = [isIn, to];
    for (const socket of sockets) socket.destroy();
  };
  return { address: `tcp:127.0.0.1:${server.address().port}`, plug };
}

inPanel("the first screen offers the simulator, which then moves in every view", [], async (page) => {
  await press(page, "Try the simulator");
  const first = await readings(page);
  assert.notEqual((await readings(page, first.time + 0.5)).yaw, first.yaw);
  for (const view of ["Plots", "Settings", "Calibrate", "Recordings", "Maintenance", "Sensors"]) {
    await show(page, view);
    await page.getByRole("heading", { name: view, level: 1 }).waitFor();
  }
});

inPanel("the orientation shown is that of the known motion", ["sim:?motion=spin"], async (page) => {
  let shown = await readings(page, 3);
  for (let round = 0; round < 5; round++) {
    assertSpinning(shown);
    assert.ok(Math.hypot(shown["host-roll"], shown["host-pitch"]) < 2, JSON.stringify(shown));
    assert.ok(degreesApart(shown["host-yaw"], shown.yaw) < 5, JSON.stringify(shown));
    shown = await readings(page, shown.time + 0.4);
  }
});

inPanel("a setting reaches the sensor, and is unsaved until it is saved", ["sim:"], async (page) => {
  await show(page, "Settings");
  const range = page.getByRole("combobox", { name: "acc_range" });
  await range.selectOption({ label: "16 g" });
  await page.getByText("1 unsaved change").waitFor();
  await page.reload();
  await page.getByText("1 unsaved change").waitFor();
  await range.waitFor();
  assert.match(await range.locator("option:checked").textContent(), /^16/);
  await press(page, "Save to sensor");
  await page.getByText("No unsaved changes").waitFor();
});

inPanel(
  "the magnetometer's wizard finds planted hard iron, and applies it",
  ["sim:?motion=sphere&distortion=0&hard_iron=12,-7,20&wild=0.03"],
  async (page) => {
    await show(page, "Calibrate");
    await press(page, "Start calibration");
    await press(page, "Apply");
    await page.getByText("Applied.").waitFor();
    const residual = async (term) => toNumber(await page.locator(`dt:text-is("${term}") + dd`).textContent());
    assert.ok((await residual("Residual before")) > 5);
    assert.ok((await residual("Residual after")) < 0.5);

    await show(page, "Settings");
    const inputs = page.getByRole("group", { name: "hard_iron setting" }).locator("input");
    await inputs.first().waitFor();
    const found = await inputs.evaluateAll((all) => all.map((input) => input.valueAsNumber));
    assert.ok(Math.hypot(found[0] - 12, found[1] + 7, found[2] - 20) < 0.5, `${found}`);

    await press(page, "Save to sensor");
    const question = page.getByRole("dialog", { name: "Save the calibration?" });
    await question.getByText("hard_iron").waitFor();
    await question.getByRole("button", { name: "Save", exact: true }).click();
    await page.getByText("No unsaved changes").waitFor();
  },
);

inPanel(
  "a recording plays, seeks and shows its gaps",
  ["sim:?motion=spin&skip_every=150"],
  async (page, panel) => {
    await show(page, "Recordings");
    await page.getByRole("textbox", { name: "Name (optional)" }).fill("spin");
    await press(page, "Start recording");
    await page.getByText("Recording now.").waitFor();
    await show(page, "Live");
    await readings(page, (await readings(page)).time + 4);
    await show(page, "Recordings");
    await press(page, "Stop and save");
    await press(page, "Open spin.mcap");

    const bar = page.getByRole("region", { name: "Playback" });
    await bar
      .getByRole("img", { name: /^Gap of/ })
      .first()
      .waitFor({ state: "attached" });
    await page.locator("[data-sensor]").nth(1).waitFor();
    const start = await readings(page);
    await bar.getByRole("slider", { name: "Position" }).fill("2");
    const sought = await readings(page, start.time + 1);
    assert.ok(Math.abs(sought.time - start.time - 2) < 0.25, `${sought.time - start.time} s in`);
    assertSpinning(sought);
    await press(page, "Play");
    assertSpinning(await readings(page, sought.time + 1));

    const file = join(panel.folder, "spin.mcap");
    const timing = execFileSync(process.env.LPMS_COMMAND ?? "lpms", ["timing", file], { encoding: "utf8" });
    assert.match(timing, /^[\d.]+ s +0\.020 s +1$/m, "a gap of one sample at 100 Hz");
  },
);

inPanel("an unplugged sensor is reported, and recovered", [], async (page, _, context) => {
  const sensor = await serve(["sim", "lpms-cu2?motion=spin", "--on", "tcp:127.0.0.1:0"]);
  context.after(sensor.stop);
  const cable = await cableTo(sensor.address);
  await connectTo(page, cable.address);
  await show(page, "Live");
  const before = await readings(page);
  const header = page.getByRole("banner");
  await header.getByRole("button", { name: "Record", exact: true }).click();
  await header.getByRole("timer").waitFor();

  cable.plug(false);
  await rail(page).getByText("Reconnecting").waitFor();
  await page.locator("[data-sensor].stale").waitFor();
  await header.getByRole("timer").getByText("missing data").waitFor();
  await header.getByRole("button", { name: "Stop recording" }).click();
  await page.getByText("was not streaming at the end").waitFor();
  cable.plug(true);
  await rail(page).getByText("Streaming").waitFor();
  await rail(page)
    .getByText(/^[1-9][\d,]* lost$/)
    .waitFor();
  assertSpinning(await readings(page, Math.max(before.time, (await readings(page)).time) + 0.2));
  await show(page, "Sensors");
  await page.getByRole("region", { name: "Events" }).getByText("Reconnected").waitFor();
});

inPanel("names, flags and markers", ["sim:?name=foot&hard_iron=0,0,-90&frame=ned"], async (page, panel) => {
  await rail(page).getByText("foot", { exact: true }).waitFor();
  await show(page, "Live");
  await page.getByText("Magnetic disturbance").waitFor();
  await press(page, "Record");
  await page.getByRole("textbox", { name: "Marker" }).fill("<b>jump</b>");
  await press(page, "Mark");
  await page.getByText("Marked: <b>jump</b>").waitFor();
  await press(page, "Stop recording");
  await page.getByText(/^Saved /).waitFor();
  const found = execFileSync(process.env.LPMS_COMMAND ?? "lpms", [
    "info",
    "--json",
    join(panel.folder, "*.mcap"),
  ]);
  assert.equal(JSON.parse(found).markers[0].text, "<b>jump</b>");
});

inPanel("a sensor's text stays text", ["sim:lpms-cu3?model_text=<img src=x><b>hi</b>"], async (page) => {
  await rail(page).getByText("<img src=x><b>hi</b>", { exact: true }).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

inPanel("the page cannot name a file as a sensor", [], async (page, panel) => {
  await connectTo(page, `replay:${join(panel.home, "elsewhere.csv")}`);
  await page.getByRole("alert").filter({ hasText: /./ }).first().waitFor();
  await rail(page).getByText("Nothing is connected.").waitFor();
});

const SIX = ["cu", "cu2", "cu3", "b2", "ig1", "me1"].map((model) => `sim:lpms-${model}`);

inPanel("any four of six sensors can be shown, and the selection outlasts a reload", SIX, async (page) => {
  await page.locator("[data-sensor]").nth(3).waitFor();
  await page.getByRole("checkbox", { name: "LPMS-CU2" }).uncheck();
  await page.getByRole("checkbox", { name: "LPMS-ME1" }).check();
  await page.locator('[data-sensor="6"]').waitFor();
  const shown = await page.locator("[data-sensor]").evaluateAll((all) => all.map((it) => it.dataset.sensor));
  assert.deepEqual(shown, ["1", "3", "4", "6"]);
  await rail(page).getByText("LPMS-B2", { exact: true }).click();
  await page.reload();
  assert.match(await rail(page).getByRole("button", { pressed: true }).textContent(), /LPMS-B2/);
});

inPanel("a double click acts once", ["sim:", "sim:lpms-b2"], async (page) => {
  await show(page, "Sensors");
  await page.getByRole("button", { name: "Disconnect" }).first().dblclick({ delay: 200 });
  await press(page, "Record");
  await page.getByRole("button", { name: "Stop recording" }).dblclick({ delay: 200 });
  await show(page, "Recordings");
  await page.getByRole("button", { name: /^Rename recording/ }).click();
  await page.getByRole("textbox", { name: "New name" }).fill("walk");
  await press(page, "Rename");
  await page.getByRole("button", { name: "Open walk.mcap" }).waitFor();
  assert.equal(await page.getByRole("button", { name: /^Open / }).count(), 1);
  assert.equal(await rail(page).getByRole("button").count(), 1);
});

inPanel("a paused plot stands still, with a cursor and a zoom", ["sim:?motion=spin"], async (page) => {
  await readings(page, 3);
  await show(page, "Sensors");
  await press(page, "Pause");
  await show(page, "Plots");
  await page.getByText("Paused. Point to read").waitFor();
  assert.equal(await page.locator(".stale").count(), 0);
  const plot = page.locator(".plots-card:not([hidden]) canvas").first();
  const cursor = async (share) => {
    const { width } = await plot.boundingBox();
    await plot.hover({ position: { x: share * width, y: 40 } });
    await page.evaluate(() => new Promise((done) => setTimeout(requestAnimationFrame, 600, done)));
    return toNumber((await page.getByText("Cursor at").textContent()).split("at ")[1]);
  };
  const span = async () => (await cursor(0.9)) - (await cursor(0.8));
  const whole = await span();
  await page.mouse.wheel(0, -100);
  assert.ok(Math.abs(whole / (await span()) - 1.25) < 0.02);
});

inPanel("a lost offset and another sensor on the port are named", [], async (page, _, context) => {
  const start = (serial) => serve(["sim", `lpms-cu2?serial=${serial}`, "--on", "tcp:127.0.0.1:0"]);
  const [first, other] = [await start("FIRST"), await start("OTHER")];
  for (const sensor of [first, other]) context.after(sensor.stop);
  const cable = await cableTo(first.address);
  await connectTo(page, cable.address);
  await show(page, "Settings");
  await page.getByText("Accelerometer range").waitFor();
  await press(page, "Zero yaw");
  await rail(page).getByText("1 unsaved").waitFor();

  const replugged = await start("FIRST");
  context.after(replugged.stop);
  cable.plug(true, replugged.address);
  await rail(page).getByText("Changes lost").waitFor();

  cable.plug(true, other.address);
  await rail(page).getByText("Different sensor").waitFor();
  await show(page, "Sensors");
  await press(page, "Use this sensor");
  await rail(page).getByText("Streaming").waitFor();
});

inPanel("the head view follows a turn to the left, and recentres", ["sim:?motion=spin"], async (page) => {
  const turned = (least, most) =>
    page.waitForFunction(
      ([least, most]) => {
        const degrees = parseFloat(document.querySelector("[data-reading=turn]").textContent);
        return degrees >= least && degrees <= most;
      },
      [least, most],
    );
  await show(page, "Head");
  await turned(60, 180);
  const picture = () => page.getByRole("img", { name: "The scene as the sensor sees it" }).screenshot();
  const before = await picture();
  await press(page, "Recentre");
  await turned(0, 55);
  assert.notDeepEqual(await picture(), before);
});

inPanel("a leg is assigned, calibrated, recorded and played back", [], async (page) => {
  const knee = (least, most) =>
    page.waitForFunction(
      ([least, most]) => {
        const degrees = parseFloat(document.querySelector("[data-angle=left_knee_flexion]")?.textContent);
        return degrees >= least && degrees <= most;
      },
      [least, most],
    );
  // The person stands for the first 6 s of each half minute.
  const born = Date.now() / 1000 - 22;
  for (const segment of ["left_thigh", "left_shank"])
    await connectTo(page, `sim:body?segment=${segment}&born=${born}`);
  await show(page, "Body");
  await press(page, "Calibrate");
  await page.getByText("No connected sensor is on a segment").waitFor();
  for (const segment of ["left_thigh", "left_shank"]) {
    await page.getByRole("combobox", { name: `segment=${segment}` }).selectOption(segment);
    await rail(page)
      .getByRole("button", { name: new RegExp(`name=${segment}.*Streaming`) })
      .waitFor();
  }
  await press(page, "Calibrate");
  await page.getByText("Now take a few brisk steps").waitFor({ timeout: 90_000 });
  await page.getByText("Calibration: good").waitFor({ timeout: 90_000 });
  await press(page, "Record");
  for (let stride = 0; stride < 2; stride++) {
    await knee(45, 80);
    await knee(0, 30);
  }
  await press(page, "Stop recording");

  await show(page, "Recordings");
  await page.getByRole("button", { name: /^Open recording/ }).click();
  await show(page, "Body");
  await press(page, "Capture the recording");
  await page.getByText("Calibration from the recording: good").waitFor();
  await page.getByRole("region", { name: "Playback" }).getByRole("slider", { name: "Position" }).fill("0.5");
  await knee(-5, 80);
});
