import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WebSocket } from 'undici';
import { eventually } from '../../dev/processes/eventually.js';
import { start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

// With no name resolving and no proxy, neither the page nor Chromium itself can reach another machine.
const FLAGS = [
  '--headless',
  '--no-sandbox',
  '--disable-gpu',
  '--disable-background-networking',
  '--disable-component-update',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--remote-debugging-port=0',
];

const COMPLAINTS = ['Runtime.consoleAPICalled', 'Runtime.exceptionThrown', 'Log.entryAdded'];

/** A new tab, driven over the DevTools protocol. Its events are emitted by their names. */
async function newTab(port) {
  const { webSocketDebuggerUrl } = await (await fetch(`http://127.0.0.1:${port}/json/new`, { method: 'PUT' })).json();
  const [socket, tab] = [new WebSocket(webSocketDebuggerUrl), new EventEmitter()];
  socket.addEventListener('message', ({ data }) => {
    const { id, method, params, result, error } = JSON.parse(data);
    tab.emit(method ?? `reply ${id}`, params ?? result, error);
  });
  await once(socket, 'open');
  let calls = 0;
  tab.call = async (method, params) => {
    socket.send(JSON.stringify({ id: ++calls, method, params }));
    const [result, error] = await once(tab, `reply ${calls}`);
    if (error ?? result.exceptionDetails) throw new Error(JSON.stringify(error ?? result.exceptionDetails));
    return result;
  };
  return tab;
}

async function openPage(port, path) {
  const tab = await newTab(port);
  const [url, complaints, requests] = [pathToFileURL(path).href, [], []];
  for (const event of COMPLAINTS) tab.on(event, (details) => complaints.push(details));
  tab.on('Network.requestWillBeSent', ({ request }) => request.url.startsWith('data:') || requests.push(request.url));
  for (const domain of ['Runtime', 'Log', 'Network']) await tab.call(`${domain}.enable`);
  const evaluate = async (expression) =>
    (await tab.call('Runtime.evaluate', { expression, returnByValue: true })).result.value;
  await tab.call('Page.navigate', { url });
  await eventually(() => evaluate(`location.protocol === 'file:' && document.readyState === 'complete'`));
  const texts = (selector) => evaluate(`[...document.querySelectorAll('${selector}')].map((one) => one.textContent)`);
  return { url, complaints, requests, evaluate, texts };
}

/** Headless Chromium. `open(path)` loads a file and notes its console messages and requests. */
export async function startBrowser(context) {
  const profile = temporaryDirectory('chromium');
  const chromium = start(systemTool(context, 'chromium'), [...FLAGS, `--user-data-dir=${profile}`, 'about:blank']);
  const port = await eventually(() => /^\d+(?=\n)/.exec(readFileSync(join(profile, 'DevToolsActivePort'), 'utf8'))[0]);
  return { open: (path) => openPage(port, path), stop: () => chromium.stop() };
}
