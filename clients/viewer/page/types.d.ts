// What the viewer's server sends: the messages of proto/sightline/v1 in Protobuf's JSON form, as
// far as the page reads them. 64-bit numbers are strings.

interface Vector2 {
  x: number;
  y: number;
}
interface Vector3 extends Vector2 {
  z: number;
}
interface Pose {
  positionM: Vector3;
  orientation: Vector3 & {w: number};
}
interface Dimension {
  sizeM: number;
  extent: string;
}

interface TrackedObject {
  id: string;
  objectClass: string;
  motion: string;
  centreM: Vector3;
  headingRad: number;
  length: Dimension;
  width: Dimension;
  height: Dimension;
  velocityMps: Vector2;
  yawRateRadps: number;
  existenceProbability: number;
  measured: boolean;
  ageNs: string;
}

interface Bound {
  offsetM: number;
  cause: string;
}
interface RoadElement {
  stationM: number;
  anchorM: Vector2;
  headingRad: number;
  left: Bound;
  right: Bound;
}
interface Corridor {
  elements: RoadElement[];
  blockedAtM?: number;
  freeUntilM: number;
  clearUntilM: number;
}

interface ScanResult {
  header: {
    epoch: string;
    scan: string;
    timeNs: string;
    worldFromVehicle: Pose;
    worldFromSensor: Pose;
    quality: Record<string, boolean | number>;
    sensors?: {name: string; condition: string}[];
  };
  objects: {objects: TrackedObject[]};
  corridors: {corridors: Corridor[]};
  travelableArea?: {outlineM: Vector2[]};
  figures: {engineNs: string; stages: {stage: string; durationNs: string}[]};
}

interface Session {
  name: string;
  state: string;
  mode: string;
  profile: string;
  scansDropped: string;
  warnings: {cause: string; message: string; count: string}[];
}

// The answer of /api/sessions.
interface Overview {
  server: string;
  suggested: string;
  error?: string;
  mayList: boolean;
  sessions: Session[];
}

// The head of an answer of /api/frame. clients/viewer/frame.h has the layout.
interface FrameHead {
  state: string;
  error: string;
  result?: ScanResult;
  missed: number;
  grid: {
    reset: boolean;
    cellSizeM: number;
    side: number;
    layer: number;
    removed: number[][];
    tiles: number[][];
  };
  points: number;
}

interface Tile {
  x: number;
  y: number;
  fused: Uint8Array;
  cells: Uint8Array;
}

// All that is needed to draw one scan.
interface Frame {
  result: ScanResult;
  grid: {cellSizeM: number; side: number; layer: number; tiles: Map<string, Tile>};
  points: Int16Array; // x, y and z in centimetres, and the classes, for each.
  missed: number;
}

interface Settings {
  grid: boolean;
  layer: number;
  points: boolean;
  colouring: string;
  objects: boolean;
  trails: boolean;
  corridors: boolean;
}

type LegendEntry = [label: string, colour: string];
