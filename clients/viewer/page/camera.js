// The camera of the 3D view: projects between the world frame and the screen.

import {headingOf, offset} from './geometry.js';

const FOCAL_LENGTH_PX = 1000;
const TILTED_PITCH_RAD = 0.56;
// The camera is turned slightly to the side, so that three faces of a box show.
const TILTED_TURN_RAD = 0.38;
const MIN_PITCH_RAD = 0.2;
const MIN_PIXELS_PER_M = 2;
const MAX_PIXELS_PER_M = 150;
// In the tilted view the vehicle sits below the centre, so that more of the road ahead shows.
const LOOK_AHEAD_PX = 230;

/** Looks at a target on the ground plane: straight down without perspective, or tilted. */
export class Camera {
  width = 1;
  height = 1;
  target = {x: 0, y: 0, z: 0};
  /** The direction that is up on the screen. */
  yawRad = 0;
  pitchRad = TILTED_PITCH_RAD;
  /** At the target. */
  pixelsPerM = 22;
  tilted = true;
  following = true;
  #turnFromVehicleRad = TILTED_TURN_RAD;

  /** @param {boolean} tilted */
  setTilted(tilted) {
    if (tilted === this.tilted) return;
    this.tilted = tilted;
    this.pitchRad = tilted ? TILTED_PITCH_RAD : Math.PI / 2;
    this.#turnFromVehicleRad = tilted ? TILTED_TURN_RAD : 0;
    this.zoom(tilted ? 2.2 : 1 / 2.2);
  }

  /** @param {Pose} worldFromVehicle */
  follow(worldFromVehicle) {
    const {positionM} = worldFromVehicle;
    this.target.z = positionM.z;
    if (!this.following) return;
    this.yawRad = headingOf(worldFromVehicle) + this.#turnFromVehicleRad;
    const aheadM = this.tilted ? LOOK_AHEAD_PX / this.pixelsPerM : 0;
    Object.assign(this.target, offset(positionM, headingOf(worldFromVehicle), aheadM, 0));
  }

  /** @param {number} factor */
  zoom(factor) {
    this.pixelsPerM = Math.min(
      Math.max(this.pixelsPerM * factor, MIN_PIXELS_PER_M),
      MAX_PIXELS_PER_M,
    );
  }

  /**
   * @param {number} rightPx
   * @param {number} downPx
   */
  pan(rightPx, downPx) {
    this.following = false;
    const aheadM = downPx / this.pixelsPerM / Math.sin(this.pitchRad);
    Object.assign(this.target, offset(this.target, this.yawRad, aheadM, rightPx / this.pixelsPerM));
  }

  /**
   * @param {number} yawRad
   * @param {number} pitchRad
   */
  turn(yawRad, pitchRad) {
    this.yawRad += yawRad;
    this.#turnFromVehicleRad += yawRad;
    if (!this.tilted) return;
    this.pitchRad = Math.min(Math.max(this.pitchRad + pitchRad, MIN_PITCH_RAD), Math.PI / 2);
  }

  /** The coefficients of the projection, so that per-point loops can inline it. */
  terms() {
    return {
      cosYaw: Math.cos(this.yawRad),
      sinYaw: Math.sin(this.yawRad),
      cosPitch: Math.cos(this.pitchRad),
      sinPitch: Math.sin(this.pitchRad),
      // The perspective: how much smaller things get with each metre of depth beyond the target.
      shrinkPerM: this.tilted ? this.pixelsPerM / FOCAL_LENGTH_PX : 0,
    };
  }

  /**
   * A place on the screen; null if it is behind the camera. Without z, it is on the ground plane.
   * @param {Vector2 & {z?: number}} place
   * @return {Vector2 | null}
   */
  project({x, y, z = this.target.z}) {
    const {cosYaw, sinYaw, cosPitch, sinPitch, shrinkPerM} = this.terms();
    const [dx, dy, dz] = [x - this.target.x, y - this.target.y, z - this.target.z];
    const ahead = dx * cosYaw + dy * sinYaw;
    const depth = 1 + (ahead * cosPitch - dz * sinPitch) * shrinkPerM;
    if (depth < 0.1) return null;
    const scale = this.pixelsPerM / depth;
    return {
      x: this.width / 2 + scale * (dx * sinYaw - dy * cosYaw),
      y: this.height / 2 - scale * (ahead * sinPitch + dz * cosPitch),
    };
  }

  /**
   * Where a row of the screen meets the ground plane; null above the horizon.
   * @param {number} row
   * @return {{start: Vector2, step: Vector2} | null} Its left end, and one pixel's step.
   */
  groundRow(row) {
    const {cosYaw, sinYaw, cosPitch, sinPitch, shrinkPerM} = this.terms();
    const upM = (this.height / 2 - row) / this.pixelsPerM;
    const steepness = sinPitch - upM * cosPitch * shrinkPerM;
    if (steepness <= 0) return null;
    const aheadM = upM / steepness;
    const stepM = (1 + aheadM * cosPitch * shrinkPerM) / this.pixelsPerM;
    return {
      start: offset(this.target, this.yawRad, aheadM, (stepM * this.width) / 2),
      step: {x: stepM * sinYaw, y: -stepM * cosYaw},
    };
  }
}
