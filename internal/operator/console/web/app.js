// The frame: it finds the page of the address, and keeps it fresh while it is seen.
//
// A page is a module with a title, load(page), which fetches, and view(data, page).
import { link, request, Refusal } from './api.js';
import { h, patch } from './dom.js';
import { clock } from './format.js';
import { empty, icon, notice, state } from './parts.js';
import * as call from './call.js';
import * as calls from './calls.js';
import * as circuits from './circuits.js';
import * as explain from './explain.js';
import * as overview from './overview.js';

const interval = 2000;
const sections = new Map([['', overview], ['calls', calls], ['circuits', circuits], ['explain', explain]]);
const missing = { title: 'Not found', load() {}, view: () => empty('search', 'There is no such page', h('a', { href: link('') }, 'Go to the overview')) };
const main = document.getElementById('page');

let page, status, fault, heard, paused, timer, round = 0;

function open() {
  const [, path, search] = location.hash.match(/^#?\/?([^?]*)(.*)/s);
  const [section, id] = path.split('/');
  const module = section === 'calls' && id ? call : sections.get(section) ?? missing;
  page = {
    module, path, section, id, status,
    data: page?.path === path ? page.data : undefined,
    parameters: Object.fromEntries(new URLSearchParams(search)),
    refresh,
    // set changes the address without a step in the browser's history.
    set(parameters) {
      Object.assign(page.parameters, parameters);
      history.replaceState(null, '', link(path, page.parameters));
      draw();
    },
  };
  document.title = `${module.title} · Isthmus`;
  refresh();
}

// refresh drops an answer that a later request has overtaken.
async function refresh(held) {
  clearTimeout(timer);
  const mine = ++round;
  try {
    const [now, data] = await Promise.all([request('status'), held ? page.data : page.module.load(page)]);
    if (mine !== round) return;
    [status, page.status, page.data, fault, heard] = [now, now, data ?? null, null, new Date()];
  } catch (error) {
    if (mine !== round) return;
    fault = error;
  }
  timer = setTimeout(poll, interval);
  if (held) drawFrame();
  else draw();
}

function poll() {
  if (!document.hidden) refresh(isHeld());
}

// A list that moved would take the row from under whoever is reading it.
function isHeld() {
  const selection = getSelection();
  const reading = !selection.isCollapsed && main.contains(selection.anchorNode) || document.activeElement?.closest('[data-holds]');
  return page.data !== undefined && Boolean(paused || reading);
}

function draw() {
  drawFrame();
  const arrived = main.dataset.path !== page.path;
  if (page.data === undefined) {
    if (arrived) patch(main);
    return;
  }
  patch(main, h('div', { 'data-key': page.path }, page.module.view(page.data, page)));
  if (arrived) {
    main.dataset.path = page.path;
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
    page.module.arrive?.(page);
  }
}

function drawFrame() {
  const tool = (name, symbol, onclick) => h('button.tool', { onclick, title: name, 'aria-label': name }, icon(symbol));
  patch(document.getElementById('top'),
    h('a.brand', { href: link('') }, h('img', { src: 'console/icon.svg', alt: '' }), h('span', 'Isthmus')),
    h('nav', { 'aria-label': 'Pages' },
      [...sections].map(([path, { title }]) => h('a', { href: link(path), 'aria-current': path === page.section && 'page' }, title))),
    h('div.tools',
      fault ? state('bad', 'No contact') : isHeld() ? state('plain', 'Paused') : state('live', 'Live'),
      tool(paused ? 'Resume updates' : 'Pause updates', paused ? 'play' : 'pause', () => { paused = !paused; refresh(paused); }),
      tool('Switch between light and dark', 'theme', switchTheme)));
  patch(document.getElementById('banner'), banner());
  main.classList.toggle('stale', Boolean(fault));
}

function banner() {
  const age = heard ? ` What you see is from ${clock(heard)}.` : '';
  if (fault instanceof Refusal) return notice('bad', h('b', 'The gateway refuses the console: '), `${fault.message}.${age}`);
  if (fault) return notice('bad', h('b', 'The gateway cannot be reached.'), `${age} Trying again every ${interval / 1000} seconds.`);
  return status?.ready === false && notice('warn', h('b', 'The gateway is shutting down, '), 'and takes no new calls.');
}

function switchTheme() {
  const root = document.documentElement, system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const wanted = (root.dataset.theme || system) === 'dark' ? 'light' : 'dark';
  localStorage.theme = root.dataset.theme = wanted === system ? '' : wanted;
}

addEventListener('keydown', event => {
  if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target.closest('input, select, dialog')) return;
  event.preventDefault();
  if (page.module === calls) calls.arrive();
  else location.hash = link('calls');
});
addEventListener('hashchange', open);
document.addEventListener('visibilitychange', poll);
document.documentElement.dataset.theme = localStorage.theme ?? '';
open();
