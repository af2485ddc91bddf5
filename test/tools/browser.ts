import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll } from 'vitest';
import { available } from '../support/environment.js';

const FIND = 'command -v chromium || command -v chromium-browser || command -v google-chrome';
const executablePath = process.env.SELFSIM_CHROMIUM ?? spawnSync('sh', ['-c', FIND]).stdout.toString().trim();

/** For `describe.runIf`. */
export const hasChromium = () => available('Chromium (on PATH, or set SELFSIM_CHROMIUM)', executablePath !== '');

/**
 * A function that opens a file in headless Chromium, offline, and gives Playwright's `page` and the `problems` met:
 * script errors, console errors (a malformed plot is one), dialogs, and requests for anything but the file.
 * The browser starts at the first call, and closes after the file's tests.
 */
export function pageOpener() {
  let launching;
  afterAll(async () => (await launching)?.close());
  return async (path) => {
    const browser = await (launching ??= chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-quic'],
    }));
    const page = await browser.newPage({ offline: true, viewport: { width: 1160, height: 900 } });
    const url = pathToFileURL(path).href;
    const problems = [];
    page.on('pageerror', (error) => problems.push(`script: ${error.message}`));
    page.on('console', (message) => message.type() === 'error' && problems.push(`console: ${message.text()}`));
    page.on('dialog', (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('request', (request) => request.url() !== url && problems.push(`request: ${request.url()}`));
    await page.goto(url);
    return { page, problems };
  };
}
