import { action } from './act.js';
import { link, orRefusal, request } from './api.js';
import { h } from './dom.js';
import { between, clock, day } from './format.js';
import { ladder } from './ladder.js';
import { inspector } from './message.js';
import { emergency, empty, icon, marked, notice, outcomes, party } from './parts.js';

export const title = 'Call';

// An ended call stays on the page when the gateway overwrites it.
export async function load({ id, data }) {
  if (data?.gone) return data;
  const call = await orRefusal(request('history/' + encodeURIComponent(id)));
  return data?.whole && data.outcome !== 'live' && !call.whole ? { ...data, gone: true } : call;
}

export function arrive({ parameters }) {
  if (parameters.step) document.querySelector('.rung[aria-pressed=true]')?.scrollIntoView({ block: 'nearest' });
}

export function view(call, page) {
  if (call.refusal) {
    return empty('search', 'This call is not kept', 'Newer calls have taken its place, or the gateway has restarted. ', h('a', { href: link('calls') }, 'Show all calls'));
  }
  const first = call.steps.findIndex(s => s.kind === 'message');
  const asked = call.steps[page.parameters.step || NaN]?.kind === 'message';
  const chosen = asked ? Number(page.parameters.step) : call.outcome === 'answered' ? first : call.verdict.step ?? first;
  return [
    h('div.heading',
      h('h1.parties', party(call.calling, call.calling_restricted), icon('arrow'), party(call.called), emergency(call)),
      h('div.buttons', buttons(call, page, first >= 0 && !call.gone))),
    verdict(call, page.status.now),
    call.gone && notice('plain', 'The gateway no longer has all of this call. It stays here until you leave the page.'),
    !call.whole && notice('warn', first < 0 ? 'The messages of this call are not kept.'
      : 'The start of this call has been overwritten, or was on another node. It said what is restricted, so every party in the rest is masked, unless the operator reveals them.'),
    first >= 0 && h('div.split', { class: asked && 'inspecting' },
      ladder(call, chosen, step => page.set({ step })),
      inspector(call, chosen, () => page.set({ step: '' }))),
  ];
}

function buttons(call, page, hasMessages) {
  return [
    call.trace_url && h('a.button', { href: call.trace_url, target: '_blank', rel: 'noreferrer', 'data-key': 'trace' }, icon('outside'), 'Open trace'),
    hasMessages && h('a.button', { href: `api/history/${call.id}/pcap`, download: true, 'data-key': 'pcap' }, icon('download'), 'Download pcap'),
    call.outcome === 'live' && action(page, {
      verb: 'Release', grave: true, method: 'DELETE', path: 'calls/' + call.id, done: 'The call is released.',
      question: call.emergency ? 'Release this emergency call?' : 'Release this call?', consequence: 'Both parties are cut off at once.',
    }),
  ];
}

function verdict(call, now) {
  const [tone] = outcomes[call.outcome], started = new Date(call.started_at);
  const fact = (name, value) => value && h('div', h('dt', name), h('dd', value));
  const id = text => text && h('code', { title: text }, marked(text));
  return h('section.card.verdict', { class: tone },
    h('div.finding', icon(tone), h('div', h('h2', call.verdict.title), h('p', marked(call.verdict.detail)))),
    h('dl.facts',
      fact('Started', `${day(started)} ${clock(started)}`),
      fact('Rang after', call.alerted_at && between(call.started_at, call.alerted_at)),
      fact('Answered after', call.answered_at && between(call.started_at, call.answered_at)),
      fact('Talk time', call.answered_at && between(call.answered_at, call.released_at ?? now)),
      fact('Call-ID in', id(call.from.sip_call_id)),
      fact('Call-ID out', id(call.to.sip_call_id)),
      fact('Trace', id(call.trace_id))));
}
