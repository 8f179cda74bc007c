// The overview's part on what was refused before a call existed. Methods and numbers are a stranger's text.
import { h } from './dom.js';
import { count, moment } from './format.js';
import { emergency } from './parts.js';

const reasons = new Map([
  ['unknown_source', 'The source is no trunk’s peer'],
  ['unanswered_challenge', 'The source is no trunk’s peer, and did not log in'],
  ['login_failed', 'Unknown user or wrong password'],
  ['login_throttled', 'Too many failed logins'],
  ['bad_registration', 'Bad registration'],
  ['malformed', 'Malformed'],
  ['unsupported', 'Not supported'],
  ['unknown_dialog', 'No such call'],
  ['merged_request', 'A copy that came by another path'],
  ['overload', 'Overload'],
  ['draining', 'Draining'],
  ['tls_handshake', 'The TLS handshake failed'],
  ['internal_error', 'Internal error'],
  ['unknown_point_code', 'No trunk has these point codes'],
  ['unequipped_circuit', 'The circuit is not configured'],
  ['flooded_circuit', 'Too many messages on the circuit'],
  ['malformed_iam', 'Malformed'],
  ['blocked_circuit', 'The circuit is blocked'],
  ['wrong_state', 'The circuit is not idle'],
]);

// So many rows are shown of each reason, and of emergency calls, so that a flood of one kind hides no other.
const rowsEach = 5;

export function refusals({ counts, latest }) {
  const kinds = Map.groupBy(latest, r => r.emergency || r.reason);
  const shown = new Set([...kinds.values()].flatMap(list => list.slice(0, rowsEach)));
  const total = Object.values(counts).reduce((sum, n) => sum + n, 0);
  return total > 0 && [
    h('div.heading', h('h2', 'Latest refused requests'), h('span.faint', `${count(total)} since the start`)),
    h('div.card', { 'data-key': 'refusals' },
      h('div.refusal.names', { 'aria-hidden': 'true' }, ['Time', 'Source', 'Request', 'Reason', 'Response'].map(name => h('span', name))),
      latest.filter(r => shown.has(r)).map(r => row(r, counts[r.reason]))),
  ];
}

function row(r, total) {
  return h('div.refusal',
    h('span', moment(r.at)),
    h('code', r.source),
    h('span', h('bdi', r.method), ' ', h('bdi.number', r.called), emergency(r)),
    h('div', reasons.get(r.reason) ?? r.reason, h('span.faint', ` · ${count(total)} in all`), r.detail && h('p.faint', r.detail)),
    h('span', r.status ?? h('span.faint', r.method === 'IAM' ? '' : 'None')));
}
