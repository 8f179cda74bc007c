import { link, orRefusal, query, request } from './api.js';
import { h } from './dom.js';
import { trunkTypes } from './format.js';
import { isup, sip } from './message.js';
import { change, emergency, empty, field, heading, icon, notice, select } from './parts.js';

export const title = 'Explain';

// An answer is asked for once, unless the form is sent again.
export async function load({ parameters, data }) {
  const asked = query(parameters);
  if (data?.asked === asked) return data;
  const [trunks, result] = await Promise.all([request('trunks'), parameters.from && orRefusal(request('explain' + asked))]);
  return { asked, trunks, result };
}

export function view({ trunks, result }, page) {
  return [
    heading('Explain', h('span.faint', 'What would become of a call. Nothing is sent.')),
    h('div.explain', form(trunks, page), h('div.answer', { 'aria-live': 'polite' },
      !result ? empty('route', 'Try a number', 'You get its route, each rule with its clause, and the message that would leave on each trunk.')
        : typeof result.refusal === 'string' ? notice('bad', result.refusal) : stages(result))),
  ];
}

function form(trunks, page) {
  const p = page.parameters;
  const input = (label, name, placeholder) => field(label, h('input', { name, value: p[name] ?? '', placeholder, autocomplete: 'off', spellcheck: 'false' }));
  const onsubmit = event => {
    event.preventDefault();
    const target = link('explain', Object.fromEntries(new FormData(event.target)));
    page.data.asked = null;
    if (location.hash === target) page.refresh();
    else location.hash = target;
  };
  return h('form.card', { onsubmit },
    field('From trunk', select({ name: 'from', value: p.from ?? trunks[0]?.name }, trunks.map(t => [t.name, `${t.name} (${trunkTypes[t.type]})`]))),
    input('Dialled', 'dialled', 'A number, a name or a URI'),
    input('Caller', 'calling', 'Optional'),
    h('label.check', h('input', { type: 'checkbox', name: 'privacy', value: 'true', checked: p.privacy === 'true' }), 'The caller withholds the number'),
    h('details', { open: ['user', 'noa', 'tns', 'category', 'iam'].some(name => p[name]) },
      h('summary', 'User and ISUP'),
      input('User of the trunk', 'user'),
      input('Nature of address', 'noa', 'Takes “Dialled” for address signals'),
      input('Transit network selection', 'tns'),
      input('Calling party’s category', 'category'),
      input('Or a whole IAM', 'iam', 'In hex, from the message type on')),
    h('button.button.primary', 'Explain'));
}

function stages(r) {
  const stage = (tone, title, ...body) => h('li', { class: tone }, icon(tone), h('h2', title), body);
  const trunk = (name, type) => [h('b', name), h('span.tag', trunkTypes[type])];
  const cause = refusal => h('p', `Cause ${refusal.cause}, ${r.causes[refusal.cause]}: ${refusal.why}.`);
  const changes = list => list.length > 0 && h('div.notes', list.map(change));
  const message = m => h('div.card.message',
    (m.request_uri || m.status) && sip([m.status ? `${m.status} ${m.phrase ?? ''}` : `INVITE ${m.request_uri}`, ...m.headers ?? []]),
    m.hex && isup(r.decoded[m.hex]));
  return h('ol.stages',
    stage('arrow', ['Arrives on ', trunk(r.from, r.type), r.user && ` from user ${r.user}`], message(r.arrives), changes(r.changes)),
    r.called && stage('route', ['Route for ', h('b', r.called), emergency(r)], h('p', route(r.route))),
    r.attempts.map((a, i) => a.refusal
      ? stage('warn', ['Not on ', trunk(a.trunk, a.type)], cause(a.refusal))
      : stage('good', [r.attempts.slice(0, i).some(earlier => earlier.leaves) ? 'If that fails, leaves on ' : 'Leaves on ', trunk(a.trunk, a.type), a.user && ` to user ${a.user}`], changes(a.changes), message(a.leaves))),
    r.refusal && stage('bad', 'Refused', cause(r.refusal), message(r.refusal.leaves)));
}

function route(r) {
  if (!r) return 'No route matches.';
  return `${r.prefix ? 'Prefix ' + r.prefix : 'Any call'}${r.network ? ' for network ' + r.network : ''} goes to ${r.to.join(', then ')}${r.settings ? ', with ' + r.settings : ''}.`;
}
