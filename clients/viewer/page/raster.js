// Draws the grid and the points pixel by pixel. That needs no WebGL, which remote desktops and
// servers often lack, and takes a few milliseconds.

import {
  BACKGROUND,
  FUSED_LAYER,
  RAISED_PIXELS,
  cellPixels,
  isRaised,
  pointPixels,
  toPixel,
} from './palette.js';

/** @typedef {import('./camera.js').Camera} Camera */

/** One layer of all tiles as a single picture. */
class Mosaic {
  pixels = new Uint32Array(0);
  /** In cells. */
  extent = {x: 0, y: 0, width: 0, height: 0};
  /** @type {Frame['grid'] | null} */
  #grid = null;
  #layer = 0;

  /**
   * @param {Frame['grid']} grid
   * @param {number} layer
   */
  show(grid, layer) {
    if (grid === this.#grid && layer === this.#layer) return;
    [this.#grid, this.#layer] = [grid, layer];
    const {side} = grid;
    const tiles = [...grid.tiles.values()];
    const [xs, ys] = [tiles.map((tile) => tile.x * side), tiles.map((tile) => tile.y * side)];
    const [x, y] = [Math.min(...xs), Math.min(...ys)];
    const [width, height] = [Math.max(...xs) + side - x, Math.max(...ys) + side - y];
    this.extent = {x, y, width, height};
    if (this.pixels.length < width * height) this.pixels = new Uint32Array(width * height);

    const pixels = this.pixels.fill(toPixel(BACKGROUND));
    const colours = cellPixels(layer);
    for (const tile of tiles) {
      const cells = layer === FUSED_LAYER ? tile.fused : tile.cells;
      for (let row = 0; row < side; ++row) {
        const first = (tile.y * side + row - y) * width + tile.x * side - x;
        for (let i = 0; i < side; ++i) pixels[first + i] = colours[cells[row * side + i]];
      }
    }
  }
}

export class Raster {
  #mosaic = new Mosaic();
  #image = new ImageData(1, 1);
  #context;

  /** @param {CanvasRenderingContext2D} context */
  constructor(context) {
    this.#context = context;
  }

  /**
   * @param {Frame | undefined} frame
   * @param {Camera} camera
   * @param {Settings} settings
   */
  draw(frame, camera, settings) {
    const {width, height} = camera;
    if (this.#image.width !== width || this.#image.height !== height) {
      Object.assign(this.#context.canvas, {width, height});
      this.#image = new ImageData(width, height);
    }
    const screen = new Uint32Array(this.#image.data.buffer).fill(toPixel(BACKGROUND));
    if (frame && settings.grid && frame.grid.tiles.size > 0) {
      this.#mosaic.show(
        frame.grid,
        frame.grid.layer === settings.layer ? settings.layer : FUSED_LAYER,
      );
      drawGround(this.#mosaic, frame.grid.cellSizeM, camera, screen);
    }
    if (frame && settings.points) {
      const colours = pointPixels(settings.colouring);
      for (const raised of [false, true]) drawPoints(frame, raised, colours, camera, screen);
    }
    this.#context.putImageData(this.#image, 0, 0);
  }
}

/**
 * @param {Mosaic} mosaic
 * @param {number} cellSizeM
 * @param {Camera} camera
 * @param {Uint32Array} screen
 */
function drawGround({pixels, extent}, cellSizeM, camera, screen) {
  const {width, height} = extent;
  for (let row = 0; row < camera.height; ++row) {
    const line = camera.groundRow(row);
    if (!line) continue;
    let x = line.start.x / cellSizeM - extent.x;
    let y = line.start.y / cellSizeM - extent.y;
    const [dx, dy] = [line.step.x / cellSizeM, line.step.y / cellSizeM];
    for (let at = row * camera.width, end = at + camera.width; at < end; ++at, x += dx, y += dy) {
      if (x >= 0 && y >= 0 && x < width && y < height)
        screen[at] = pixels[(y | 0) * width + (x | 0)];
    }
  }
}

/**
 * Camera.project, unrolled. Raised points are drawn larger where there is room.
 * @param {Frame} frame
 * @param {boolean} raised Which of the points to draw.
 * @param {Uint32Array} colours
 * @param {Camera} camera
 * @param {Uint32Array} screen
 */
function drawPoints({points, result}, raised, colours, camera, screen) {
  const {cosYaw, sinYaw, cosPitch, sinPitch, shrinkPerM} = camera.terms();
  const {width, height, pixelsPerM, target} = camera;
  const sensor = result.header.worldFromSensor.positionM;
  const [x0, y0, z0] = [sensor.x - target.x, sensor.y - target.y, sensor.z - target.z];
  const largeFromScale = raised ? 34 : 70;
  for (let i = 0; i < points.length; i += 4) {
    const classes = points[i + 3];
    if (isRaised(classes) !== raised) continue;
    const dx = x0 + 0.01 * points[i];
    const dy = y0 + 0.01 * points[i + 1];
    const dz = z0 + 0.01 * points[i + 2];
    const ahead = dx * cosYaw + dy * sinYaw;
    const depth = 1 + (ahead * cosPitch - dz * sinPitch) * shrinkPerM;
    const scale = pixelsPerM / depth;
    const column = width / 2 + scale * (dx * sinYaw - dy * cosYaw);
    const row = height / 2 - scale * (ahead * sinPitch + dz * cosPitch);
    if (depth < 0.1 || column < 0 || row < 0 || column >= width - 1 || row >= height - 1) continue;
    const at = (row | 0) * width + (column | 0);
    const level = Math.min(Math.max(4 * dz, 0), RAISED_PIXELS.length - 1) | 0;
    screen[at] = colours[classes] === RAISED_PIXELS[0] ? RAISED_PIXELS[level] : colours[classes];
    if (scale > largeFromScale)
      screen[at + 1] = screen[at + width] = screen[at + width + 1] = screen[at];
  }
}
