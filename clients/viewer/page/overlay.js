// Draws what is made of lines: corridors, objects with their trails, and the ego vehicle.

import {headingOf, offset, speedOf} from './geometry.js';
import {AREA, BLOCKED, CORRIDOR, EGO, OBJECT_COLOURS} from './palette.js';

/** @typedef {import('./camera.js').Camera} Camera */
/** @typedef {Vector2 & {z?: number}} Place */
/**
 * @typedef {object} Style
 * @property {string} [stroke]
 * @property {string} [fill]
 * @property {number} [width]
 * @property {boolean} [dashed]
 * @property {boolean} [closed]
 */
/** @typedef {{centre: Vector3, headingRad: number} & typeof EGO_SIZE} Box */

// A velocity arrow shows the distance covered in this time.
const ARROW_S = 0.6;
const PICK_MARGIN_PX = 12;
// Results do not say how large the vehicle is.
const EGO_SIZE = {lengthM: 4.4, widthM: 1.8, heightM: 1.5};

export class Overlay {
  #context;
  #camera;
  /** @type {{id: string, outline: Path2D, centre: Vector2}[]} */
  #drawn = [];

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   */
  constructor(context, camera) {
    this.#context = context;
    this.#camera = camera;
  }

  /**
   * @param {Frame[]} frames Up to the one to show; the earlier ones give the trails.
   * @param {Settings} settings
   * @param {string} selectedId
   */
  draw(frames, settings, selectedId) {
    const {canvas} = this.#context;
    const [width, height] = [this.#camera.width, this.#camera.height].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    this.#context.reset();
    this.#context.scale(devicePixelRatio, devicePixelRatio);
    this.#context.lineJoin = 'round';
    this.#drawn = [];
    const result = frames.at(-1)?.result;
    if (!result) return;

    if (settings.corridors) {
      this.#path(result.travelableArea?.outlineM ?? [], {stroke: AREA, closed: true});
      for (const corridor of result.corridors.corridors) this.#corridor(corridor);
    }
    this.#ego(result.header.worldFromVehicle);
    for (const object of settings.objects ? result.objects.objects : []) {
      if (settings.trails) this.#trail(object, frames);
      this.#object(object, object.id === selectedId);
    }
  }

  /**
   * The id of the object at a place on the screen, or ''.
   * @param {Vector2} place
   */
  pick({x, y}) {
    this.#context.resetTransform();
    this.#context.lineWidth = PICK_MARGIN_PX;
    const distance = (/** @type {{centre: Vector2}} */ {centre}) =>
      Math.hypot(centre.x - x, centre.y - y);
    const hits = this.#drawn.filter(
      ({outline}) =>
        this.#context.isPointInPath(outline, x, y) || this.#context.isPointInStroke(outline, x, y),
    );
    return hits.sort((a, b) => distance(a) - distance(b))[0]?.id ?? '';
  }

  /** @param {Corridor} corridor */
  #corridor({elements, freeUntilM, clearUntilM, blockedAtM}) {
    const free = elements.filter(({stationM}) => stationM <= freeUntilM);
    const beside = (/** @type {RoadElement} */ element, /** @type {number} */ leftM) =>
      offset(element.anchorM, element.headingRad, 0, leftM);
    const [left, right] = /** @type {const} */ (['left', 'right']).map((side) => {
      const places = free.map((element) => beside(element, element[side].offsetM));
      for (let i = 1; i < free.length; ++i) {
        const dashed = /UNKNOWN_SPACE|SEARCH_LIMIT/.test(free[i][side].cause);
        this.#path(places.slice(i - 1, i + 1), {stroke: CORRIDOR, width: dashed ? 1 : 2, dashed});
      }
      return places;
    });
    this.#path([...left, ...right.reverse()], {fill: `${CORRIDOR}26`});
    this.#path(
      free.map(({anchorM}) => anchorM),
      {stroke: `${CORRIDOR}b0`, width: 2},
    );
    const clear = elements.filter(({stationM}) => stationM <= clearUntilM);
    this.#path(
      clear.slice(Math.max(free.length - 1, 0)).map(({anchorM}) => anchorM),
      {stroke: `${CORRIDOR}b0`, width: 2, dashed: true},
    );

    if (blockedAtM === undefined) return;
    const blocked =
      elements.find(({stationM}) => stationM >= blockedAtM + EGO_SIZE.lengthM / 2) ??
      elements.at(-1);
    if (!blocked) return;
    const ends = [-1.4, 1.4].map((leftM) => beside(blocked, leftM));
    const raised = ends.map((end) => ({...end, z: this.#camera.target.z + 1}));
    this.#path([...ends, ...raised.reverse()], {
      stroke: BLOCKED,
      fill: `${BLOCKED}55`,
      width: 3,
      closed: true,
    });
  }

  /** @param {Pose} pose */
  #ego(pose) {
    const headingRad = headingOf(pose);
    const {x, y, z} = pose.positionM;
    this.#box(
      {centre: {x, y, z: z + EGO_SIZE.heightM / 2}, headingRad, ...EGO_SIZE},
      {stroke: EGO, fill: `${EGO}38`, width: 1.5},
    );
    const chevron = [
      [1.3, 0],
      [-0.5, 0.6],
      [0, 0],
      [-0.5, -0.6],
    ];
    this.#path(
      chevron.map(([aheadM, leftM]) => ({
        ...offset({x, y}, headingRad, aheadM, leftM),
        z: z + EGO_SIZE.heightM,
      })),
      {fill: '#ffffff'},
    );
  }

  /**
   * @param {TrackedObject} object
   * @param {boolean} selected
   */
  #object(object, selected) {
    const colour = OBJECT_COLOURS[object.motion];
    const {centreM: centre, headingRad, length, width, height, velocityMps} = object;
    const outline = this.#box(
      {centre, headingRad, lengthM: length.sizeM, widthM: width.sizeM, heightM: height.sizeM},
      {
        stroke: selected ? '#ffffff' : colour,
        fill: `${colour}1f`,
        width: selected ? 2 : 1.4,
        dashed: !object.measured,
      },
    );
    const onScreen = this.#camera.project(centre);
    if (onScreen) this.#drawn.push({id: object.id, outline, centre: onScreen});
    if (object.motion !== 'OBJECT_MOTION_MOVING') return;

    const courseRad = Math.atan2(velocityMps.y, velocityMps.x);
    const tipM = length.sizeM / 2 + ARROW_S * speedOf(object);
    const at = (/** @type {number} */ aheadM, leftM = 0) => ({
      ...offset(centre, courseRad, aheadM, leftM),
      z: footOf(object),
    });
    this.#path([at(length.sizeM / 2), at(tipM)], {stroke: colour, width: 2});
    this.#path([at(tipM + 0.7), at(tipM, 0.32), at(tipM, -0.32)], {fill: colour});
  }

  /**
   * @param {TrackedObject} object
   * @param {Frame[]} frames
   */
  #trail({id, motion}, frames) {
    if (motion === 'OBJECT_MOTION_UNKNOWN') return;
    const past = frames.flatMap(
      ({result}) => result.objects.objects.find((object) => object.id === id) ?? [],
    );
    const places = past.map((object) => ({...object.centreM, z: footOf(object)}));
    // Segments of one style are drawn as one path, so that the dash pattern is continuous.
    for (let first = 0, last = 1; last < past.length; ++last) {
      if (past[last + 1]?.measured === past[last].measured) continue;
      this.#path(places.slice(first, last + 1), {
        stroke: `${OBJECT_COLOURS[motion]}90`,
        width: 2,
        dashed: !past[last].measured,
      });
      first = last;
    }
  }

  /**
   * @param {Box} box
   * @param {Style} style
   * @return {Path2D} Its faces.
   */
  #box({centre, headingRad, lengthM, widthM, heightM}, style) {
    const [bottom, top] = [-0.5, 0.5].map((up) =>
      [
        [1, 1],
        [-1, 1],
        [-1, -1],
        [1, -1],
      ].map(([ahead, left]) => ({
        ...offset(centre, headingRad, (ahead * lengthM) / 2, (left * widthM) / 2),
        z: centre.z + up * heightM,
      })),
    );
    const faces = new Path2D();
    const add = (/** @type {Place[]} */ corners) =>
      faces.addPath(this.#path(corners, {fill: style.fill, closed: true}));
    add(top);
    this.#path(top, {...style, closed: true});
    if (!this.#camera.tilted) return faces;
    this.#path(bottom, {...style, fill: undefined, closed: true});
    top.forEach((corner, i) => {
      add([corner, bottom[i], bottom[(i + 1) % 4], top[(i + 1) % 4]]);
      this.#path([corner, bottom[i]], {...style, fill: undefined});
    });
    return faces;
  }

  /**
   * @param {Place[]} places
   * @param {Style} style
   */
  #path(places, {stroke, fill, width = 1, dashed = false, closed = false}) {
    const context = this.#context;
    const path = new Path2D();
    for (const place of places) {
      const point = this.#camera.project(place);
      if (point) path.lineTo(point.x, point.y);
    }
    if (closed) path.closePath();
    if (fill) {
      context.fillStyle = fill;
      context.fill(path);
    }
    if (stroke) {
      Object.assign(context, {strokeStyle: stroke, lineWidth: width});
      context.setLineDash(dashed ? [5, 4] : []);
      context.stroke(path);
    }
    return path;
  }
}

/** @param {TrackedObject} object */
function footOf({centreM, height}) {
  return centreM.z - height.sizeM / 2;
}
