import { action } from './act.js';
import { link, query, request } from './api.js';
import { h, lazy } from './dom.js';
import { count, inRanges, plural, ranges, trunkTypes } from './format.js';
import { trunkState } from './overview.js';
import { empty, heading } from './parts.js';

export const title = 'Circuits';

// A row holds the timeslots of one E1.
const perRow = 32;

// Each kind has a mark of its own beside its colour.
const kinds = {
  idle: ['', 'Idle'],
  incoming: ['↙', 'Incoming call'],
  outgoing: ['↗', 'Outgoing call'],
  local: ['L', 'Blocked here'],
  remote: ['R', 'Blocked by the far end'],
  out: ['×', 'Unavailable'],
};

let anchor; // the CIC from which a range is chosen

// Only one trunk's circuits are drawn, which is at most 4,096.
export async function load({ parameters }) {
  const trunks = (await request('trunks')).filter(t => t.ss7);
  const trunk = trunks.find(t => t.name === parameters.trunk) ?? trunks[0];
  return { trunks, trunk, circuits: trunk && await request(`trunks/${encodeURIComponent(trunk.name)}/circuits`) };
}

export function view({ trunks, trunk, circuits }, page) {
  if (!trunk) return [heading('Circuits'), empty('grid', 'No trunk has circuits', 'Trunks of the types m3ua and e1 have them.')];
  const isChosen = inRanges(page.parameters.cic ?? ''), chosen = circuits.filter(c => isChosen(c.cic));
  const byKind = Object.groupBy(circuits, c => kindOf(c, trunk));
  const choose = cics => page.set({ trunk: trunk.name, cic: ranges(cics) });
  return [
    heading('Circuits'),
    trunks.length > 1 && h('nav.facets', { 'aria-label': 'Trunks' }, trunks.map(t =>
      h('a', { href: link('circuits', { trunk: t.name }), 'aria-current': t === trunk && 'true' }, t.name, h('span', t.ss7.standby ? 'standby' : count(t.ss7.idle + t.ss7.busy + t.ss7.unavailable))))),
    h('section.card.board', { 'data-key': trunk.name },
      h('header', h('h2', trunk.name, h('span.tag', trunkTypes[trunk.type])), trunkState(trunk), h('span.faint', trunk.reason),
        h('ul.legend', Object.entries(kinds).map(([kind, [mark, name]]) =>
          h('li', h('span.cell', { class: kind, 'aria-hidden': 'true' }, mark), name, h('b', count(byKind[kind]?.length ?? 0)))))),
      grid(trunk, circuits, new Set(chosen.map(c => c.cic)), choose),
      h('footer',
        h('p', describe(trunk, chosen)),
        h('div.buttons',
          h('button.button', { onclick: () => choose(chosen.length ? [] : circuits.map(c => c.cic)) }, chosen.length ? 'Choose none' : 'Choose all'),
          actions(trunk, chosen, page)))),
  ];
}

function kindOf(c, trunk) {
  if (c.blocked_locally) return 'local';
  if (c.blocked_remotely) return 'remote';
  return c.call ?? (c.state === 'idle' && trunk.ss7.reachable ? 'idle' : 'out');
}

function inWords(c, trunk) {
  return [
    c.state, c.call && `${c.call} call`, !trunk.ss7.reachable && !trunk.ss7.standby && 'the far end cannot be reached',
    c.blocked_locally && `blocked here for ${c.blocked_locally.join(' and ')}`,
    c.blocked_remotely && `blocked by the far end for ${c.blocked_remotely.join(' and ')}`,
  ].filter(Boolean).join(', ');
}

function grid(trunk, circuits, chosen, choose) {
  const all = circuits.map(c => c.cic), entry = chosen.has(anchor) ? anchor : [...chosen][0] ?? all[0];
  const pick = (cic, { shiftKey, ctrlKey, metaKey }) => {
    const from = shiftKey ? entry : anchor = cic;
    choose(all.filter(n => ctrlKey || metaKey ? chosen.has(n) !== (n === cic) : Math.min(from, cic) <= n && n <= Math.max(from, cic)));
  };
  const onclick = event => {
    const cic = event.target.closest('button')?.dataset.key;
    if (cic) pick(Number(cic), event);
  };
  const onkeydown = event => {
    const across = getComputedStyle(event.target.parentNode).gridTemplateColumns.split(' ').length;
    const by = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: across, ArrowUp: -across }[event.key], from = Number(event.target.dataset.key);
    const to = by && (by > 0 ? all.find(n => n >= from + by) : all.findLast(n => n <= from + by));
    if (to === undefined) return;
    event.preventDefault();
    event.currentTarget.querySelector(`button[data-key="${to}"]`).focus();
    if (!event.ctrlKey && !event.metaKey) pick(to, event);
  };
  const cell = c => {
    const kind = kindOf(c, trunk), label = `CIC ${c.cic}: ${inWords(c, trunk)}`;
    return h('button.cell', {
      class: kind, title: label, 'aria-label': label, 'aria-pressed': String(chosen.has(c.cic)), tabindex: c.cic === entry ? 0 : -1,
      'data-key': c.cic, 'data-mark': (kinds[c.call]?.[0] ?? '') + (kind === c.call ? '' : kinds[kind][0]),
    }, c.cic);
  };
  const rows = Map.groupBy(circuits, c => Math.floor(c.cic / perRow));
  return h('div.grid', { role: 'group', 'aria-label': `Circuits of ${trunk.name}`, onclick, onkeydown }, [...rows].map(([row, members]) =>
    lazy(h('div.row', { 'data-key': row }), JSON.stringify([members, trunk.ss7.reachable, members.map(c => chosen.has(c.cic) + 2 * (c.cic === entry))]), () => {
      const slots = Array.from({ length: perRow }, () => h('span'));
      for (const c of members) slots[c.cic % perRow] = cell(c);
      return slots;
    })));
}

function describe(trunk, chosen) {
  const [c] = chosen;
  if (!c) return h('span.faint', 'Choose a circuit to see its call or to act on it. Shift chooses a range, and Ctrl adds one.');
  if (chosen.length > 1) return [h('b', plural(chosen.length, 'circuit')), ` ${ranges(chosen.map(c => c.cic))}`];
  return [
    h('b', `CIC ${c.cic}`), ` ${inWords(c, trunk)}`,
    c.call_id && h('a', { href: link('calls/' + c.call_id) }, 'Its call'),
    h('a', { href: link('calls', { trunk: trunk.name, cic: c.cic }) }, 'Recent calls'),
  ];
}

function actions(trunk, chosen, page) {
  const cics = ranges(chosen.map(c => c.cic)), calls = chosen.filter(c => c.call).length;
  const what = `${chosen.length === 1 ? 'circuit' : 'circuits'} ${cics} of ${trunk.name}`;
  const done = ({ action, pending, unequipped }) =>
    pending.length ? ['warn', `The ${action} is in force here. The far end has yet to acknowledge ${ranges(pending)}.`]
      : unequipped.length ? ['warn', `The far end does not have ${ranges(unequipped)}.`]
        : ['good', `The far end has acknowledged the ${action} of ${what}.`];
  const one = (verb, consequence, grave) => action(page, {
    verb, consequence, grave, disabled: chosen.length === 0, question: `${verb} ${what}?`, done,
    path: `trunks/${encodeURIComponent(trunk.name)}/circuits/${verb.toLowerCase()}` + query({ circuits: cics }),
  });
  return [
    one('Block', 'A blocked circuit takes no new calls. A call in progress goes on.', true),
    one('Unblock', 'This undoes blocking for maintenance at this end. The far end’s own blocking stays.'),
    one('Reset', `A reset makes a circuit idle at both ends. It cuts off ${calls ? plural(calls, 'call') + ' in progress' : 'any call that has begun by then'}.`, true),
  ];
}
