import { link, orRefusal, query, request } from './api.js';
import { h } from './dom.js';
import { between, count, moment } from './format.js';
import { emergency, empty, heading, icon, notice, outcome, outcomes, party, select } from './parts.js';

export const title = 'Calls';

const filters = ['q', 'trunk', 'cic', 'cause', 'outcome'];
const typingTime = 200;
let typing;

export function load({ parameters, data }) {
  const wanted = Object.fromEntries([...filters, 'after'].map(name => [name, parameters[name]]));
  return Promise.all([orRefusal(request('history' + query(wanted))), data?.[1] ?? request('trunks')]);
}

export function arrive() {
  if (matchMedia('(pointer: coarse)').matches) return; // its keyboard would cover the list
  document.querySelector('input[name=q]')?.focus();
}

export function view([found, trunks], page) {
  const p = page.parameters;
  return [
    heading('Calls'),
    search(trunks, page),
    found.refusal ? notice('bad', found.refusal) : [
      facets(found, p),
      !found.keeping && notice('plain', 'Only calls in progress are listed, and without their messages, since ', h('code', 'console.history_mb'), ' is 0.'),
      found.calls.length > 0 ? [table(found.calls, page), pager(found, p)]
        : [...filters, 'after'].some(name => p[name])
          ? empty('search', 'No call matches', 'A withheld number is never found. ', h('a', { href: link('calls') }, 'Show all calls'))
          : empty('live', 'No calls yet', 'A call appears here as soon as it arrives.'),
    ],
  ];
}

function search(trunks, page) {
  const oninput = ({ target }) => {
    page.set({ [target.name]: target.value, after: '' });
    clearTimeout(typing);
    typing = setTimeout(page.refresh, typingTime);
  };
  const control = (name, label) => ({ name, 'aria-label': label, value: page.parameters[name] ?? '', autocomplete: 'off', spellcheck: 'false' });
  return h('div.filters', { role: 'search', oninput },
    h('div.search', icon('search'), h('input', { ...control('q', 'Search'), type: 'search', placeholder: 'Number, Call-ID or trace id' }), h('kbd', '/')),
    select(control('trunk', 'Trunk'), [['', 'Any trunk'], ...trunks.map(t => [t.name, t.name])]),
    h('input.short', { ...control('cic', 'CIC'), placeholder: 'CIC', inputmode: 'numeric' }),
    h('input.short', { ...control('cause', 'Cause'), placeholder: 'Cause', inputmode: 'numeric' }));
}

function facets(found, p) {
  const facet = (name, text, n) =>
    h('a', { href: link('calls', { ...p, outcome: name, after: '' }), class: !n && 'none', 'aria-current': (p.outcome ?? '') === name && 'true' }, text, h('span', count(n)));
  return h('nav.facets', { 'aria-label': 'Outcomes' },
    facet('', 'All', Object.values(found.outcomes).reduce((sum, n) => sum + n, 0)),
    Object.entries(outcomes).filter(([name]) => name !== 'moved' || found.outcomes.moved).map(([name, [, text]]) => facet(name, text, found.outcomes[name] ?? 0)));
}

function pager({ before, calls, total, next }, p) {
  return h('div.pager',
    h('span.faint', `${count(before + 1)}–${count(before + calls.length)} of ${count(total)}`),
    p.after && h('a.button', { href: link('calls', { ...p, after: '' }), 'data-key': 'latest' }, 'Latest'),
    next && h('a.button', { href: link('calls', { ...p, after: next }), 'data-key': 'older', onclick: () => scrollTo(0, 0) }, 'Older', icon('arrow')));
}

export function table(calls, page) {
  return h('div.card', h('table.calls',
    h('thead', h('tr', ['Started', 'Caller', 'Called', 'Trunks', 'Outcome', 'Cause', 'Talk time'].map(name => h('th', { scope: 'col' }, name)))),
    h('tbody', { 'data-holds': true, onkeydown: step }, calls.map(call => row(call, page.status.now)))));
}

function row(call, now) {
  const href = link('calls/' + call.id);
  const side = ({ trunk, cic }) => [trunk, cic !== undefined && h('span.faint', ` CIC ${cic}`)];
  const onclick = event => {
    if (!event.target.closest('a') && getSelection().isCollapsed) location.hash = href;
  };
  return h('tr', { 'data-key': call.id, onclick },
    h('td', h('a', { href }, moment(call.started_at))),
    h('td.number', party(call.calling, call.calling_restricted)),
    h('td.number', party(call.called), emergency(call)),
    h('td', side(call.from), call.to.trunk && [icon('arrow'), side(call.to)]),
    h('td', outcome(call)),
    h('td', call.cause && [call.cause.value, h('span.faint', ' ' + call.cause.name)]),
    h('td', call.answered_at && between(call.answered_at, call.released_at ?? now)));
}

function step(event) {
  const row = event.target.closest('tr');
  const to = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
  if (to) {
    event.preventDefault();
    to.querySelector('a').focus();
  }
}
