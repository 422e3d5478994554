// Reads results.mcap as Foxglove does: through its index, and with the schemas in the file.

import assert from 'node:assert/strict';
import {readFileSync} from 'node:fs';
import {createRequire} from 'node:module';
import {join} from 'node:path';
import {before, test} from 'node:test';

import {run, scratch} from '../../support/processes.js';

const require = createRequire(import.meta.url);
const {McapIndexedReader, McapStreamReader} = require('@mcap/core');
const {foxgloveMessageSchemas, generateProto} = require('@foxglove/schemas/internal');
const {decompress} = require('fzstd');
const protobuf = require('protobufjs');
const {FileDescriptorSet} = require('protobufjs/ext/descriptor');

const SCANS = 100;
const [drive, out] = ['drive', 'out'].map((name) => join(scratch, name));
const decompressHandlers = {zstd: (bytes, size) => decompress(bytes, new Uint8Array(Number(size)))};
const byTopic = {};
let reader;

function open(folder) {
  const file = readFileSync(join(folder, 'results.mcap'));
  const readable = {
    size: async () => BigInt(file.length),
    read: async (offset, size) => file.subarray(Number(offset), Number(offset + size)),
  };
  return McapIndexedReader.Initialize({readable, decompressHandlers});
}

function typeOf({name, data}) {
  return protobuf.Root.fromDescriptor(FileDescriptorSet.decode(data)).lookupType(name);
}

const topicsOf = ({channelsById}) => [...channelsById.values()].map(({topic}) => topic).sort();

before(async () => {
  run('simulate', 'left-turn', '--sensor', 'VLP-16', '--out', drive);
  run('replay', drive, '--out', out, '--mcap-points');
  reader = await open(out);
  const types = new Map([...reader.schemasById].map(([id, schema]) => [id, typeOf(schema)]));
  for await (const {channelId, data} of reader.readMessages({validateCrcs: true})) {
    const {topic, schemaId} = reader.channelsById.get(channelId);
    (byTopic[topic] ??= []).push(types.get(schemaId).decode(data));
  }
});

test('the index leads to every message, and to a span of time alone', async () => {
  const counts = Object.fromEntries(
    Object.entries(byTopic).map(([topic, all]) => [topic, all.length]),
  );
  assert.deepEqual(counts, {
    '/tf': 2 * SCANS,
    '/objects': SCANS,
    '/corridors': SCANS,
    '/grid': SCANS / 5,
    '/points': SCANS,
    '/sightline/result': SCANS,
  });
  assert.equal(reader.statistics.messageCount, BigInt(6 * SCANS + SCANS / 5));
  assert.ok(reader.chunkIndexes.length > 1);
  for (const chunk of reader.chunkIndexes) assert.ok(chunk.compressedSize < chunk.uncompressedSize);

  const time = BigInt(byTopic['/sightline/result'][70].header.time_ns.toString());
  const found = [];
  const span = {topics: ['/sightline/result'], startTime: time, endTime: time};
  for await (const {sequence} of reader.readMessages(span)) found.push(sequence);
  assert.deepEqual(found, [71]);
});

test('the file also reads from front to back', () => {
  const stream = new McapStreamReader({decompressHandlers});
  stream.append(readFileSync(join(out, 'results.mcap')));
  let messages = 0n;
  for (let record; (record = stream.nextRecord());) messages += BigInt(record.type === 'Message');
  assert.ok(stream.done());
  assert.equal(messages, reader.statistics.messageCount);
});

test("every field has the name, number and type that Foxglove's own schemas give it", () => {
  const ours = typeOf([...reader.schemasById.values()].find(({name}) => name === 'foxglove.Grid'));
  assert.ok(ours.parent.nestedArray.length > 10);
  for (const type of ours.parent.nestedArray) {
    const schema = foxgloveMessageSchemas[type.name];
    const enums = schema.fields.flatMap((field) => field.type.enum ?? []);
    const theirs = protobuf
      .parse(generateProto(schema, enums), {keepCase: true})
      .root.lookupType(type.name);
    const describe = ({id, type, repeated}) => [id, type.split('.').at(-1), repeated];
    for (const field of type.fieldsArray) {
      assert.deepEqual(describe(field), describe(theirs.fields[field.name]), field.fullName);
    }
    for (const {name, values} of type.nestedArray) {
      for (const [key, value] of Object.entries(values))
        assert.equal(value, theirs.nested[name].values[key]);
    }
  }
});

test('boxes, transform, grid and points show what the result holds', () => {
  const scan = 95;
  const {
    header,
    objects: {objects},
    figures,
  } = byTopic['/sightline/result'][scan];
  const xyz = ({x, y, z}) => [x, y, z];
  assert.ok(objects.length > 0);
  assert.deepEqual(
    byTopic['/objects'][scan].entities.map(({id, cubes}) => [id, xyz(cubes[0].pose.position)]),
    objects.map(({id, centre_m}) => [String(id), xyz(centre_m)]),
  );
  const vehicle = header.world_from_vehicle.position_m;
  assert.deepEqual(xyz(byTopic['/tf'][2 * scan].translation), xyz(vehicle));

  const grid = byTopic['/grid'][scan / 5];
  const [column, row] = ['x', 'y'].map((axis) =>
    Math.floor((vehicle[axis] - grid.pose.position[axis]) / grid.cell_size[axis]),
  );
  const [red, , , alpha] = grid.data.subarray(row * grid.row_stride + column * grid.cell_stride);
  assert.ok(alpha === 255 && red < 100, 'the vehicle stands on free space');
  assert.equal(grid.data[3], 0, 'a corner is unknown');

  const {data, point_stride: stride, fields} = byTopic['/points'][scan];
  const classAt = fields.find(({name}) => name === 'class').offset;
  const ground = data.filter((value, i) => i % stride === classAt && (value === 2 || value === 3));
  assert.equal(ground.length, figures.ground_points);
});

test('points are written only on request', async () => {
  run('replay', drive, '--out', out);
  assert.deepEqual(
    topicsOf(await open(out)),
    topicsOf(reader).filter((topic) => topic !== '/points'),
  );
});
