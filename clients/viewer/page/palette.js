// The viewer's colours and legends.

// The hues follow Okabe and Ito's palette for colour-blind readers. Whatever must be told apart
// also differs in lightness or in shape.

export const BACKGROUND = '#0a0e14';
export const EGO = '#56b4e9';
export const CORRIDOR = '#2f9bf0';
export const BLOCKED = '#f0e442';
export const AREA = '#cc79a7';

/** @type {Record<string, string>} */
export const OBJECT_COLOURS = {
  OBJECT_MOTION_MOVING: '#ff9a3d',
  OBJECT_MOTION_STOPPED: '#f7d4ec',
  OBJECT_MOTION_UNKNOWN: '#7f8b9b',
};

/** By CellClass. @type {LegendEntry[]} */
const CELL_CLASSES = [
  ['unknown', BACKGROUND],
  ['free, inferred', '#151d28'],
  ['ground seen', '#212d3c'],
  ['marking', '#f0e442'],
  ['curb', '#00b289'],
  ['obstacle', '#b4bfcd'],
  ['overhang', '#3f3150'],
  ['critical', '#d55e00'],
  ['hidden', '#4d3f22'],
];

/** By PointClass, from ground. @type {LegendEntry[]} */
const POINT_CLASSES = [
  ['ground', '#465c78'],
  ['curb', '#00d6a4'],
  ['raised', '#b4def7'],
  ['critical', '#ff7a1a'],
  ['hidden', '#8c7640'],
  ['overhead', '#a583c9'],
];
const FIRST_POINT_CLASS = 2;
const RAISED = 4;
const OVERHEAD = 7;

/** By MotionClass, from stationary. @type {LegendEntry[]} */
const MOTION_CLASSES = [
  ['stationary', '#7d93ad'],
  ['may move', '#f7f3b0'],
  ['moving', '#ff7a1a'],
];
const CLUSTER_COLOURS = [
  '#e69f00',
  '#56b4e9',
  '#00b289',
  '#f0e442',
  '#3d85e0',
  '#e8691c',
  '#cc79a7',
];
const QUIET_GROUND = '#34445a';

/** @type {Record<string, string>} */
const PROFILE_OF = {
  critical: 'PROFILE_OFFROAD',
  hidden: 'PROFILE_OFFROAD',
  overhead: 'PROFILE_OFFROAD',
  travelable: 'PROFILE_EXPRESSWAY',
};

/** @typedef {'class' | 'evidence' | 'height' | 'brightness' | 'age' | 'roughness'} Quantity */
/** By Layer, from 1. @type {[string, Quantity][]} */
export const LAYERS = [
  ['fused', 'class'],
  ['clearance', 'height'],
  ['occupancy', 'evidence'],
  ['obstacle bottom', 'height'],
  ['obstacle top', 'height'],
  ['overhang', 'evidence'],
  ['overhang bottom', 'height'],
  ['overhang top', 'height'],
  ['clear height', 'height'],
  ['curb', 'evidence'],
  ['drop', 'evidence'],
  ['reflectance', 'brightness'],
  ['marking', 'evidence'],
  ['ground age', 'age'],
  ['roughness', 'roughness'],
  ['camera reflectance', 'brightness'],
  ['step', 'evidence'],
  ['roadway', 'evidence'],
];
export const FUSED_LAYER = 1;

/**
 * A cell's byte, its colour, and its label if it has one.
 * @type {Record<Quantity, [number, string, string?][]>}
 */
const RAMPS = {
  class: CELL_CLASSES.map(([label, colour], value) => [value, colour, label]),
  evidence: [
    [98, '#17456e', 'absent'],
    [128, BACKGROUND, 'unknown'],
    [144, '#c9741c', 'likely'],
    [178, '#ffe3b0', 'certain'],
  ],
  roughness: [
    [0, BACKGROUND, 'never seen'],
    [1, '#5a2a4a', 'only hidden'],
    [118, '#17456e', 'flat'],
    [144, '#c9741c', 'rough'],
    [218, '#ffe3b0'],
  ],
  height: [
    [0, BACKGROUND, 'none'],
    [1, '#27408b', '0 m'],
    [50, '#21a585', '2.5 m'],
    [120, '#f5e84a', '6 m'],
  ],
  brightness: [
    [0, BACKGROUND, 'never seen'],
    [1, '#161c25', 'dark'],
    [255, '#ffffff', 'bright'],
  ],
  age: [
    [0, '#d9cf5c', 'seen now'],
    [10, '#1f8f78', '1 s ago'],
    [50, '#27408b', '5 s ago'],
    [254, '#161d36'],
    [255, BACKGROUND, 'never'],
  ],
};

/**
 * A colour between two, as a pixel of an ImageData.
 * @param {string} from
 * @param {string} to
 * @param {number} share
 */
export function toPixel(from, to = from, share = 0) {
  const bytes = [1, 3, 5].map((at) => {
    const [a, b] = [from, to].map((colour) => parseInt(colour.slice(at, at + 2), 16));
    return Math.round(a + share * (b - a));
  });
  return new Uint32Array(Uint8Array.of(...bytes, 255).buffer)[0];
}

/**
 * The pixel for each byte of a layer.
 * @param {number} layer
 */
export function cellPixels(layer) {
  const stops = RAMPS[LAYERS[layer - 1][1]];
  return Uint32Array.from({length: 256}, (_, value) => {
    const above = stops.findIndex(([at]) => at >= value);
    if (above <= 0) return toPixel(stops[above === 0 ? 0 : stops.length - 1][1]);
    const [[low, from], [high, to]] = [stops[above - 1], stops[above]];
    return toPixel(from, to, (value - low) / (high - low));
  });
}

/** Raised points darken with height, which gives walls and trees their shape. By quarter metre. */
export const RAISED_PIXELS = Uint32Array.from({length: 20}, (_, step) =>
  toPixel(POINT_CLASSES[RAISED - FIRST_POINT_CLASS][1], '#5560c9', step / 19),
);

/** @param {number} classes A point's, as clients/viewer/frame.h packs them. */
export function isRaised(classes) {
  return (classes & 7) === RAISED || (classes & 7) === OVERHEAD;
}

/**
 * The pixel for each value of a point's packed classes.
 * @param {string} colouring
 */
export function pointPixels(colouring) {
  return Uint32Array.from({length: 256}, (_, classes) => {
    const [pointClass, motion, cluster] = [classes & 7, (classes >> 3) & 3, classes >> 5];
    if (colouring === 'class') {
      return toPixel(POINT_CLASSES[pointClass - FIRST_POINT_CLASS]?.[1] ?? BACKGROUND);
    }
    if (!isRaised(classes)) return toPixel(QUIET_GROUND);
    if (colouring === 'motion') return toPixel(MOTION_CLASSES[Math.max(motion - 1, 0)][1]);
    return toPixel(CLUSTER_COLOURS[cluster % CLUSTER_COLOURS.length]);
  });
}

/**
 * A colour of '' stands for a dashed outline.
 * @param {Settings} settings
 * @param {string} profile What only another profile shows is left out.
 * @return {Record<string, LegendEntry[]>}
 */
export function legends({layer, colouring}, profile) {
  /** @type {Record<string, LegendEntry[]>} */
  const points = {
    class: POINT_CLASSES,
    motion: [['ground', QUIET_GROUND], ...MOTION_CLASSES],
    cluster: [
      ['ground', QUIET_GROUND],
      ['one cluster', CLUSTER_COLOURS[0]],
      ['another', CLUSTER_COLOURS[1]],
    ],
  };
  /** @type {Record<string, LegendEntry[]>} */
  const all = {
    grid: RAMPS[LAYERS[layer - 1][1]].flatMap(([, colour, label]) =>
      label ? [[label, colour]] : [],
    ),
    points: points[colouring],
    objects: [
      ['moving', OBJECT_COLOURS.OBJECT_MOTION_MOVING],
      ['stopped', OBJECT_COLOURS.OBJECT_MOTION_STOPPED],
      ['undecided', OBJECT_COLOURS.OBJECT_MOTION_UNKNOWN],
      ['coasting', ''],
      ['ego vehicle', EGO],
    ],
    corridors: [
      ['drivable', CORRIDOR],
      ['open bound', ''],
      ['blocked', BLOCKED],
      ['travelable', AREA],
    ],
  };
  const shown = (/** @type {LegendEntry} */ [label]) => (PROFILE_OF[label] ?? profile) === profile;
  return Object.fromEntries(
    Object.entries(all).map(([name, entries]) => [name, entries.filter(shown)]),
  );
}
