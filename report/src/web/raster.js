// Unpacks the scenes that view.cpp writes, and finds the cell under each pixel.

const COMPUTE = 1;
const INTERPOLATED = 3;
const ORPHAN = 7;

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; ++n) bytes[n] = text.charCodeAt(n);
  return bytes;
}

const nodeCount = ({ columns, cells }) => (columns > 0 ? (columns + 1) * (cells / columns + 1) : 4 * cells);

function unpackPoints(sheet, coordinates, first) {
  const bytes = bytesOf(sheet.points);
  const count = nodeCount(sheet);
  const row = sheet.columns > 0 ? sheet.columns + 1 : count;
  let at = 0;
  for (const all of coordinates) {
    const values = all.subarray(first, first + count);
    for (let n = 0; n < count; ++n) {
      let code = 0;
      for (let weight = 1; ; weight *= 128) {
        code += weight * (bytes[at] & 127);
        if (bytes[at++] < 128) break;
      }
      values[n] = sheet.step * (code % 2 ? -(code + 1) / 2 : code / 2);
      if (n % row > 0) values[n] += values[n - 1];
      if (n >= row) values[n] += values[n - row] - (n % row > 0 ? values[n - row - 1] : 0);
    }
  }
}

/** Flat arrays over the shown cells of all sheets: four corners, a role, a sheet, and a byte for each layer. */
function unpackScene(scene, layerCount) {
  const total = (size) => scene.sheets.reduce((sum, sheet) => sum + size(sheet), 0);
  const [nodes, most] = [total(nodeCount), total((sheet) => sheet.cells)];
  const mesh = {
    scene,
    layerCount,
    count: 0,
    coordinates: Array.from({ length: scene.solid ? 3 : 2 }, () => new Float64Array(nodes)),
    corners: new Int32Array(4 * most),
    roles: new Uint8Array(most),
    sheets: new Int32Array(most),
    values: new Uint8Array(layerCount * most),
  };
  let first = 0;
  scene.sheets.forEach((sheet, number) => {
    unpackPoints(sheet, mesh.coordinates, first);
    mesh.values.set(bytesOf(sheet.values), layerCount * mesh.count);
    const runs = bytesOf(sheet.roles);
    const row = sheet.columns + 1;
    for (let run = 0, cell = 0; run < runs.length; cell += runs[run + 1], run += 2) {
      for (let n = cell; runs[run] > 0 && n < cell + runs[run + 1]; ++n) {
        const a = first + (row > 1 ? n + Math.floor(n / sheet.columns) : 4 * n);
        mesh.corners.set(
          row > 1 ? [a, a + 1, a + row + 1, a + row] : [a, a + 1, a + 2, a + 3],
          4 * mesh.count,
        );
        mesh.roles[mesh.count] = runs[run];
        mesh.sheets[mesh.count++] = number;
      }
    }
    first += nodeCount(sheet);
  });
  return mesh;
}

/** Pixel coordinates and depth of each node. The rows of `camera.turn` point right, up and at the viewer. */
function projected(mesh, camera, width, height) {
  const scale = width / camera.width;
  return [
    [width / 2, scale],
    [height / 2, -scale],
    [0, scale],
  ].map(([middle, factor], row) => {
    const out = new Float64Array(mesh.coordinates[0].length).fill(middle);
    mesh.coordinates.forEach((values, a) => {
      const [weight, centre] = [factor * camera.turn[row][a], camera.centre[a]];
      for (let n = 0; weight !== 0 && n < out.length; ++n) out[n] += weight * (values[n] - centre);
    });
    return out;
  });
}

/**
 * Gives each pixel the cell that covers its centre, or -1, and each such cell its light and its width in pixels.
 * Cells of higher `rank(cell)` cover those of lower; rank zero is not drawn.
 */
function rasterize(mesh, camera, width, height, rank) {
  const [x, y, z] = projected(mesh, camera, width, height);
  const { corners } = mesh;
  const solid = mesh.scene.solid;
  const cells = new Int32Array(width * height).fill(-1);
  const depths = new Float32Array(width * height).fill(-Infinity);
  const widths = new Float32Array(mesh.count);
  const lights = new Float32Array(mesh.count).fill(1);
  for (let cell = 0; cell < mesh.count; ++cell) {
    const a = corners[4 * cell],
      b = corners[4 * cell + 1],
      c = corners[4 * cell + 2],
      d = corners[4 * cell + 3];
    const top = Math.max(0, Math.ceil(Math.min(y[a], y[b], y[c], y[d]) - 0.5));
    const bottom = Math.min(height, Math.ceil(Math.max(y[a], y[b], y[c], y[d]) - 0.5));
    if (top >= bottom || Math.max(x[a], x[b], x[c], x[d]) < 0 || Math.min(x[a], x[b], x[c], x[d]) > width)
      continue;
    const order = rank(cell);
    if (order === 0) continue;
    const ux = x[c] - x[a],
      uy = y[c] - y[a],
      uz = z[c] - z[a],
      vx = x[d] - x[b],
      vy = y[d] - y[b],
      vz = z[d] - z[b];
    const nx = uy * vz - uz * vy,
      ny = uz * vx - ux * vz,
      nz = ux * vy - uy * vx;
    const diagonal = Math.sqrt(Math.max(ux * ux + uy * uy, vx * vx + vy * vy));
    widths[cell] = Math.abs(nz) / (2 * diagonal);
    if (solid) lights[cell] = 0.6 + (0.4 * Math.abs(nz)) / Math.hypot(nx, ny, nz);
    // On a wall, rank lifts a cell by a little: enough to part sheets that lie on one another.
    const lift = solid ? (z[a] + z[b] + z[c] + z[d]) / 4 + order : order;
    const slopeX = solid && nz !== 0 ? -nx / nz : 0,
      slopeY = solid && nz !== 0 ? -ny / nz : 0;
    const base = lift - (slopeX * (x[a] + x[b] + x[c] + x[d]) + slopeY * (y[a] + y[b] + y[c] + y[d])) / 4;
    for (let line = top; line < bottom; ++line) {
      const level = line + 0.5;
      let from = Infinity,
        to = -Infinity;
      for (let side = 0; side < 4; ++side) {
        const p = corners[4 * cell + side],
          q = corners[4 * cell + ((side + 1) & 3)];
        if (y[p] <= level === y[q] <= level) continue;
        const crossing = x[p] + ((level - y[p]) / (y[q] - y[p])) * (x[q] - x[p]);
        from = Math.min(from, crossing);
        to = Math.max(to, crossing);
      }
      const end = Math.min(width, Math.ceil(to - 0.4));
      for (let column = Math.max(0, Math.ceil(from - 0.6)); column < end; ++column) {
        const pixel = line * width + column;
        const depth = base + slopeX * (column + 0.5) + slopeY * level;
        if (depth < depths[pixel]) continue;
        depths[pixel] = depth;
        cells[pixel] = cell;
      }
    }
  }
  return { cells, widths, lights, x, y, width, height };
}

/** For each node, the mean of `byte(cell)` over the compute cells around it, or 0 if there is none. */
function nodeMeans(mesh, byte) {
  const sums = new Float32Array(mesh.coordinates[0].length);
  const counts = new Uint8Array(sums.length);
  for (let cell = 0; cell < mesh.count; ++cell) {
    for (let n = 0; n < 4 && mesh.roles[cell] === COMPUTE && byte(cell) > 0; ++n) {
      sums[mesh.corners[4 * cell + n]] += byte(cell);
      ++counts[mesh.corners[4 * cell + n]];
    }
  }
  return sums.map((sum, node) => sum / (counts[node] || 1));
}

/** The cell's corner values at a pixel's centre: linear in each of its two triangles. */
function blended({ x, y, width }, corners, values, cell, pixel) {
  const a = corners[4 * cell],
    c = corners[4 * cell + 2];
  const px = (pixel % width) + 0.5 - x[a],
    py = Math.floor(pixel / width) + 0.5 - y[a];
  const side = (right, down) => (x[c] - x[a]) * down - (y[c] - y[a]) * right;
  let b = corners[4 * cell + 1];
  if (side(px, py) * side(x[b] - x[a], y[b] - y[a]) < 0) b = corners[4 * cell + 3];
  const area = side(x[b] - x[a], y[b] - y[a]);
  const toB = side(px, py) / area,
    toC = (px * (y[b] - y[a]) - py * (x[b] - x[a])) / area;
  const value = values[a] + toB * (values[b] - values[a]) + toC * (values[c] - values[a]);
  const least = Math.min(values[a], values[b], values[c]),
    most = Math.max(values[a], values[b], values[c]);
  return least > 0 && known(value) ? Math.round(Math.min(Math.max(value, least), most)) : 0;
}

/**
 * Colours a raster: a cell has the [r, g, b] of `palette[index(cell)]`. If `smooth`, the index is blended from cell to
 * cell. Lines fade where cells are too small to tell apart.
 */
function paint(image, mesh, raster, { palette, index }, { gridLines, outlines, smooth }) {
  const { cells, widths, lights, width } = raster;
  const levels = mesh.scene.sheets.map((sheet) => sheet.level);
  const edge = (cell, other) => {
    if (other === cell || other === undefined) return 1;
    if (other < 0) return 0.3;
    const [mine, theirs] = [mesh.sheets[cell], mesh.sheets[other]];
    if (outlines && mine !== theirs) return levels[mine] === levels[theirs] ? 0.55 : 0.2;
    return gridLines ? 1 - 0.3 * Math.min(1, widths[cell] / 8) : 1;
  };
  const data = image.data.fill(255);
  const means = smooth && nodeMeans(mesh, index);
  for (let pixel = 0; pixel < cells.length; ++pixel) {
    const cell = cells[pixel];
    if (cell < 0) {
      const rim = cells[pixel + width] >= 0 || ((pixel + 1) % width > 0 && cells[pixel + 1] >= 0);
      if (rim) data.fill(70, 4 * pixel, 4 * pixel + 3);
      continue;
    }
    const rgb = palette[(means && blended(raster, mesh.corners, means, cell, pixel)) || index(cell)];
    const across = (pixel + 1) % width === 0 ? 1 : edge(cell, cells[pixel + 1]);
    const light = lights[cell] * Math.min(across, edge(cell, cells[pixel + width]));
    for (let n = 0; n < 3; ++n) data[4 * pixel + n] = light * rgb[n];
  }
}
