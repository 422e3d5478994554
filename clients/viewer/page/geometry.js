// Plane geometry in the world frame, and words for enums.

/** @param {Pose} pose */
export function headingOf({orientation: {w, x, y, z}}) {
  return Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
}

/**
 * The place that lies ahead of and to the left of `origin`.
 * @param {Vector2} origin
 * @param {number} headingRad
 * @param {number} aheadM
 * @param {number} leftM
 * @return {Vector2}
 */
export function offset(origin, headingRad, aheadM, leftM) {
  const [cos, sin] = [Math.cos(headingRad), Math.sin(headingRad)];
  return {x: origin.x + aheadM * cos - leftM * sin, y: origin.y + aheadM * sin + leftM * cos};
}

/**
 * A place in the vehicle's frame.
 * @param {Pose} worldFromVehicle
 * @param {Vector2} place
 */
export function seenFrom(worldFromVehicle, place) {
  const {x, y} = worldFromVehicle.positionM;
  return offset({x: 0, y: 0}, -headingOf(worldFromVehicle), place.x - x, place.y - y);
}

/** @param {TrackedObject} object */
export function speedOf({velocityMps}) {
  return Math.hypot(velocityMps.x, velocityMps.y);
}

/**
 * 'WARNING_CAUSE_NO_POSE' is 'no pose'. The first `prefixWords` name the enum.
 * @param {string} name
 */
export function enumWords(name, prefixWords = 2) {
  return name.toLowerCase().split('_').slice(prefixWords).join(' ');
}
