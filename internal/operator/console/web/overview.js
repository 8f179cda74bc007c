import { action } from './act.js';
import { link, request } from './api.js';
import { table } from './calls.js';
import { h } from './dom.js';
import { between, capital, count, plural, trunkTypes } from './format.js';
import { nodes } from './nodes.js';
import { empty, heading, icon, state } from './parts.js';
import { refusals } from './refusals.js';

export const title = 'Overview';

export const load = () => Promise.all([request('trunks'), request('history?outcome=failed&limit=5'), request('nodes'), request('refusals')]);

export function view([trunks, failed, members, refused], page) {
  return [
    heading('Overview', h('span.faint', `Running for ${between(page.status.started_at, page.status.now)}`)),
    tiles(trunks, failed, page.status),
    nodes(members, page.status),
    h('h2', 'Trunks'),
    trunks.length ? h('div.card', columns(), trunks.map(t => trunk(t, page))) : empty('route', 'There are no trunks', 'Add one to the configuration, and reload it.'),
    failed.total > 0 && [
      h('div.heading', h('h2', 'Latest failed calls'), h('a', { href: link('calls', { outcome: 'failed' }) }, `All ${count(failed.total)}`)),
      table(failed.calls, page),
    ],
    refusals(refused),
  ];
}

// Failed calls are kept longer than others, so no ratio is made of their counts.
function tiles(trunks, failed, status) {
  const tile = (href, label, figure, note) => h(href ? 'a.card.tile' : 'div.card.tile', { href }, h('span', label), h('strong', figure), h('span.faint', note));
  const circuits = key => trunks.reduce((sum, t) => sum + (t.ss7?.[key] ?? 0), 0);
  const all = circuits('idle') + circuits('busy') + circuits('unavailable');
  const { up, standby, degraded, down, unknown } = status.trunks;
  const others = Object.entries({ up, standby, degraded, unknown }).filter(([, n]) => n).map(([name, n]) => `${n} ${name}`);
  return h('div.tiles',
    tile(link('calls', { outcome: 'live' }), 'Calls in progress', count(status.calls), `of at most ${count(status.max_calls)}`),
    tile(link('calls', { outcome: 'failed' }), 'Recent failed calls', failed.keeping ? count(failed.total) : '–',
      failed.total ? `the latest ${between(failed.calls[0].released_at, status.now)} ago` : 'none is kept'),
    tile(null, 'Trunks down', [down > 0 && icon('bad'), down, h('small', ` of ${trunks.length}`)], others.join(', ')),
    tile(link('circuits'), 'Circuits busy', all ? [count(circuits('busy')), h('small', ` of ${count(all)}`)] : '–',
      all ? `${count(circuits('unavailable'))} unavailable` : standby ? 'another node has them' : 'no trunk has circuits'));
}

const columns = () => h('div.trunk.names', { 'aria-hidden': 'true' }, ['Trunk', 'State', 'Peers, users and links', 'Load'].map(name => h('span', name)));

const tones = { up: 'good', degraded: 'warn', down: 'bad', unknown: 'plain', standby: 'plain' };

export const trunkState = t => state(tones[t.state], capital(t.state));

function trunk(t, page) {
  const particulars = [`plan ${t.plan}`, t.ss7 ? `point codes ${t.ss7.opc} → ${t.ss7.dpc}` : t.trusted ? 'trusted' : 'untrusted'];
  return h('section.trunk', { 'data-key': t.name },
    h('div', h('h3', t.name, h('span.tag', trunkTypes[t.type]), t.draining && h('span.tag.warn', 'Draining')), h('p.faint', particulars.join(' · '))),
    h('div', trunkState(t), h('p.faint', capital(t.reason ?? ''))),
    h('ul.ways', ways(t).map(([tone, word, name, problem]) => h('li', state(tone, word), h('code', name), problem && h('span.faint', problem)))),
    h('div.load', h('a', { href: link('calls', { trunk: t.name, outcome: 'live' }) }, plural(t.calls, 'call')), t.ss7 && usage(t)),
    drain(t, page));
}

const maxUsers = 4;

// ways lists peers, users, associations, links and spans as [tone, state, name, problem].
function ways({ addresses, registrations, ss7 }) {
  const judge = (word, good, pending) => [good.includes(word) ? 'good' : pending.includes(word) ? 'warn' : 'bad', capital(word)];
  const more = registrations.length - maxUsers;
  return [
    ...addresses.map(a => [tones[a.state], capital(a.state), a.address, a.problem || a.registered && 'registered there' || a.peer !== a.address && a.peer]),
    ...registrations.slice(0, maxUsers).map(r => ['good', 'Registered', r.user, r.node ? `${r.source} at ${r.node}` : r.source]),
    ...more > 0 ? [['good', 'Registered', `${count(more)} more`]] : [],
    ...(ss7?.m3ua?.associations ?? []).map(a => [...judge(a.asp, ['active', 'standby'], ['activating', 'inactive']), a.peer, a.problem]),
    ...(ss7?.linkset?.links ?? []).map(l => [...judge(l.inhibited ? 'inhibited' : l.state, ['available'], ['aligning', 'testing', 'inhibited']), `link ${l.slc}`, l.cause]),
    ...(ss7?.spans ?? []).map(s => !s.alarm ? ['good', 'No alarm', `span ${s.name}`] : ['bad', 'Alarm', `span ${s.name}`, s.alarm]),
  ];
}

function usage({ name, ss7: { idle, busy, unavailable } }) {
  const all = idle + busy + unavailable;
  return h('a.usage', { href: link('circuits', { trunk: name }) },
    h('svg', { viewBox: `0 0 ${all} 1`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
      h('rect.busy', { width: busy, height: 1 }), h('rect.out', { x: all - unavailable, width: unavailable, height: 1 })),
    `${count(idle)} of ${count(all)} circuits idle`);
}

function drain({ name, draining }, page) {
  const path = `trunks/${encodeURIComponent(name)}/`;
  return action(page, draining
    ? { verb: 'Undrain', question: `Put trunk ${name} back in use?`, consequence: 'It takes new calls again.', done: `Trunk ${name} takes calls again.`, path: path + 'undrain' }
    : { verb: 'Drain', question: `Drain trunk ${name}?`, consequence: 'It takes no new calls but emergency calls. Those in progress go on.', done: `Trunk ${name} is draining.`, path: path + 'drain', grave: true });
}
