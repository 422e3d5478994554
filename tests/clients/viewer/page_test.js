// The page in headless Chromium, against a real server and a vehicle that drives in a loop.

import assert from 'node:assert/strict';
import {execSync} from 'node:child_process';
import {once} from 'node:events';
import {get} from 'node:http';
import {join} from 'node:path';
import {after, before, describe, test} from 'node:test';
import {chromium} from 'playwright-core';

import {run, scratch, start} from '../../support/processes.js';

const NAME = '<img src=x onerror=alert(1)> & "van"';
const PATIENCE_MS = 60_000;
const drive = join(scratch, 'drive');
const errors = [];
let server, viewer, vehicle, browser, page;

const notice = (text) => page.locator('#notice', {hasText: text}).waitFor();
const picture = () => page.evaluate(() => document.getElementById('raster').toDataURL());
const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame));
const scanShown = async () => Number((await page.textContent('#position')).split(' ')[1]);

async function click(selector) {
  await page.click(selector);
  await drawn();
}

/** Pauses on a scan with at least two labels in the clear middle of the picture. */
async function pauseOnObjects() {
  await page.waitForFunction(() => {
    const inView = (tag) => tag.offsetTop > 60 && tag.offsetTop < 550;
    const ready =
      [...document.querySelectorAll('#tags button')].filter(inView).length >= 2 &&
      document.getElementById('scrub').max >= 3;
    if (ready) document.getElementById('pause').click();
    return ready;
  });
  await drawn();
}

describe('the viewer', () => {
  before(async () => {
    run('simulate', 'following', '--sensor', 'VLP-16', '--out', drive);
    server = await start('serve', '--listen', '127.0.0.1:0');
    viewer = await start('view', '--server', server.address, '--listen', '127.0.0.1:0');
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? execSync('command -v chromium').toString().trim(),
      args: ['--disable-gpu', '--disable-quic', '--no-proxy-server'],
    });
    page = await browser.newPage({viewport: {width: 1280, height: 800}});
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('request', (request) => {
      if (!request.url().startsWith(viewer.address)) errors.push(`loaded ${request.url()}`);
    });
    await page.goto(viewer.address);
  });

  after(async () => {
    await browser?.close();
    await Promise.all([vehicle, viewer, server].map((process) => process?.stop('SIGKILL')));
  });

  test('says that there is no session, and then shows the first one by its name', async () => {
    await notice('No session yet');
    vehicle = await start(
      'replay',
      drive,
      '--view',
      '--loop',
      '--realtime',
      '--session',
      NAME,
      '--server',
      server.address,
    );
    await page.locator('#tags button').first().waitFor();
    assert.equal(await page.textContent('#sessions bdi'), NAME);
    assert.equal(await page.locator('#sessions img').count(), 0);
    assert.match(await page.textContent('#stages'), /tracking/);
  });

  test('shows the details of the object that lies where one clicks', async () => {
    await click('#view-top');
    await pauseOnObjects();
    const stage = await page.locator('#stage').boundingBox();
    const pixelsPerM =
      (await page.locator('#scale').boundingBox()).width /
      parseFloat(await page.textContent('#scale'));

    // Each label gives an object's place in metres, and a click on the picture there must find it.
    const ids = await page
      .locator('#tags button')
      .evaluateAll((all) => all.map((tag) => tag.value));
    let clicked = 0;
    for (const id of ids) {
      const tag = page.locator(`#tags button[value="${id}"]`);
      await tag.dispatchEvent('click');
      await drawn();
      const details = await page.textContent('#details');
      const [, along, aheadM, across, leftM] = /(Ahead|Behind)(\S+) m(Left|Right)(\S+) m/.exec(
        details,
      );
      const x = stage.width / 2 - (across === 'Left' ? 1 : -1) * leftM * pixelsPerM;
      const y = stage.height / 2 - (along === 'Ahead' ? 1 : -1) * aheadM * pixelsPerM;
      await page.keyboard.press('Escape');
      await page.locator('#details').waitFor({state: 'hidden'});
      const place = [stage.x + x, stage.y + y];
      const there = await page.evaluate((at) => document.elementFromPoint(...at)?.id, place);
      if (there !== 'overlay') continue;
      await page.mouse.click(...place);
      await page.locator('#details h2', {hasText: `#${id} `}).waitFor();
      assert.equal(await page.textContent('#details'), details);
      ++clicked;
    }
    assert.ok(clicked >= 2, `only ${clicked} objects were in view`);
  });

  test('changes a paused picture with a switch or a step, and not otherwise', async () => {
    const paused = await picture();
    for (const layer of ['#show-grid', '#show-points']) {
      await click(layer);
      assert.ok((await picture()) !== paused, layer);
      await click(layer);
      assert.ok((await picture()) === paused, layer);
    }
    await page.selectOption('#colouring', 'cluster');
    await drawn();
    const coloured = await picture();
    assert.ok(coloured !== paused);

    const scan = await scanShown();
    await click('#step-back');
    assert.ok((await scanShown()) < scan);
    await click('#step-on');
    assert.ok((await picture()) === coloured);
  });

  test('gives a single layer of the grid colours and a legend of its own', async () => {
    await click('#show-points');
    await page.selectOption('#layer', {label: 'occupancy'});
    await notice('came without that layer');
    assert.match(await page.textContent('#grid-legend'), /absent.*certain/);
    await click('#pause');
    await page.waitForFunction(
      () => {
        const canvas = document.getElementById('raster');
        const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return new Uint32Array(data.buffer).includes(0xff6e4517); // The legend's "absent".
      },
      null,
      {polling: 200},
    );
  });

  test('says when the server is gone, and goes on once that is back', async () => {
    await server.stop('SIGKILL');
    await notice('No connection');
    const lastScan = await scanShown();
    server = await start('serve', '--listen', server.address);
    await page.waitForFunction(
      (last) =>
        document.getElementById('notice').hidden &&
        document.querySelector('#tags button') &&
        document.getElementById('position').textContent !== `scan ${last}`,
      lastScan,
    );
  });

  test('has had no error in the console, and has loaded nothing from elsewhere', () => {
    assert.deepEqual(errors, []);
  });

  test('also outlasts its own restart', async () => {
    assert.equal(await viewer.stop(), 0);
    await notice('The viewer does not answer');
    viewer = await start(
      'view',
      '--server',
      server.address,
      '--listen',
      new URL(viewer.address).host,
    );
    await page.locator('#notice').waitFor({state: 'hidden'});
  });

  test('refuses other origins and hosts', async () => {
    const status = async (headers) => {
      const [response] = await once(get(`${viewer.address}api/sessions`, {headers}), 'response');
      return response.resume().statusCode;
    };
    assert.equal(await status({}), 200);
    assert.equal(await status({host: 'localhost:9', origin: 'http://localhost:9'}), 200);
    for (const headers of [
      {host: 'example.org'},
      {host: '127.0.0.1.example.org:80'},
      {origin: 'http://example.org'},
      {origin: 'http://127.0.0.1:9'},
      {origin: 'null'},
      {'sec-fetch-site': 'cross-site'},
    ]) {
      assert.equal(await status(headers), 403, JSON.stringify(headers));
    }
  });

  test('ends a looping replay in good order when interrupted', async () => {
    assert.equal(await vehicle.stop('SIGINT'), 0);
  });
});
