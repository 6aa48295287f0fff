import assert from "node:assert/strict";
import { test } from "node:test";

import { MAX_BYTES, MAX_TRIANGLES, readObj } from "../../page/draw/obj.js";
import { Raster } from "../../page/draw/raster.js";
import { IDENTITY } from "../../page/draw/space.js";

const read = (text) => readObj(new Blob([text]));
const CORNERS = "v 10 20 5\nv 16 20 5\nv 16 28 5\nv 10 28 5\n";

test("a model is centred and scaled, without the vertices that no face uses", async () => {
  const mesh = await read(`${CORNERS}v 900 900 900\nf 1 2 3 4\n`);
  assert.deepEqual([...mesh.triangles], [0, 1, 2, 0, 2, 3]);
  assert.deepEqual(mesh.vertices.slice(0, 3), Float32Array.of(-0.6, -0.8, 0));
});

test("a file as exporters write it reads like a clean one", async () => {
  const lines = [
    "\ufeffv 1e1 20 5 0.5 0.5 0.5",
    "mtllib a.mtl",
    "  v\t16,0 20 5 # a comment",
    "v 16 28 \\",
    "5",
    "v 10 28 5",
    "vn 0 0 1",
    "f 1/1/1 2//1 -2/3 -1",
  ];
  assert.deepEqual(await read(lines.join("\r\n")), await read(`${CORNERS}f 1 2 3 4`));
});

test("a bad file is refused with its cause", async () => {
  await assert.rejects(read("v 1 2\n"), /line 1: a vertex needs three numbers/);
  await assert.rejects(read(`${CORNERS}f 1 2\n`), /line 5: a face needs three corners/);
  for (const corner of ["5", "0", "-5", "x"]) {
    await assert.rejects(read(`${CORNERS}f 1 2 ${corner}\n`), /line 5: .* 4 vertices/);
  }
  await assert.rejects(read(CORNERS), /no faces/);
  await assert.rejects(read(`${CORNERS}f 1 1 1\n`), /no size/);
  await assert.rejects(read("glTF\0\0"), /not text/);
});

test("a model past a limit is refused", async () => {
  await assert.rejects(readObj({ size: MAX_BYTES + 1 }), /33 MB; the limits are 32 MB/);
  await assert.rejects(read(`${CORNERS}f ${"1 ".repeat(MAX_TRIANGLES + 3)}`), /too many triangles/);
});

test("the nearer face shows whatever their order, with +X right and +Y up", () => {
  const near = [0, 0, 0.5, 0.8, 0, 0.5, 0, 0.8, 0.5];
  const farAndTilted = [0, 0, 0, 0.8, 0, -0.5, 0, 0.8, 0];
  const vertices = Float32Array.from([...near, ...farAndTilted]);
  const pixel = (triangles, x, y) => {
    const raster = new Raster(20);
    raster.draw({ vertices, triangles }, IDENTITY, [200, 200, 200]);
    return [...raster.pixels.slice(4 * (20 * y + x)).slice(0, 4)];
  };
  const alone = pixel([0, 1, 2], 11, 8);
  assert.equal(alone[3], 255);
  assert.notDeepEqual(pixel([3, 4, 5], 11, 8), alone);
  assert.deepEqual(pixel([0, 1, 2, 3, 4, 5], 11, 8), alone);
  assert.deepEqual(pixel([3, 4, 5, 2, 1, 0], 11, 8), alone);
  assert.deepEqual([pixel([0, 1, 2], 8, 8)[3], pixel([0, 1, 2], 11, 11)[3]], [0, 0]);
});

test("a face hides the points behind it, and no others", () => {
  const raster = new Raster(20);
  raster.draw({ vertices: [0, 0, 0, 0.8, 0, 0, 0, 0.8, 0], triangles: [0, 1, 2] }, IDENTITY, [0, 0, 0]);
  const points = [
    [0.2, 0.2, -0.1],
    [0.2, 0.2, 0.1],
    [-0.2, 0.2, -0.1],
    [2.3, 0.3, -0.1],
  ];
  assert.deepEqual(
    points.map((point) => raster.hides(point)),
    [true, false, false, false],
  );
});

test("a concave face is covered once, from whichever corner and side it is given", async () => {
  const outline = [
    [0, 0],
    [3, 0],
    [3, 3],
    [2, 3],
    [2, 1],
    [1, 1],
    [1, 3],
    [0, 3],
  ];
  const vertices = outline.map(([y, z]) => `v 7 ${y} ${z}\n`).join("");
  for (const start of outline.keys()) {
    for (const way of [1, 7]) {
      const face = outline.map((_, step) => ((start + way * step) % 8) + 1);
      const mesh = await read(`${vertices}f ${face.join(" ")}\n`);
      let area = 0;
      for (let at = 0; at < mesh.triangles.length; at += 3) {
        const [a, b, c] = [...mesh.triangles.slice(at, at + 3)].map((it) => mesh.vertices.slice(3 * it));
        area += Math.abs((b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1])) / 2;
      }
      // Its seven squares, scaled by the distance to the farthest corner.
      assert.ok(Math.abs(area - 7 / 4.5) < 1e-5, `${face}: ${area}`);
    }
  }
});
