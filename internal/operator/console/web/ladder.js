// A call as three lifelines: the caller's trunk, the gateway, and the trunks that were tried.
import { h } from './dom.js';
import { duration } from './format.js';
import { gist } from './message.js';
import { change, icon, marked } from './parts.js';

// A pause of this many seconds is drawn.
const pause = 1;

export function ladder(call, chosen, choose) {
  const rows = [];
  const tried = new Map(call.steps.filter(s => s.kind === 'leg' && s.leg > 0).map(s => [s.leg, s.trunk]));
  const called = tried.size > 1 ? { trunk: [...new Set(tried.values())].join(', '), peer: `${tried.size} attempts` } : call.to;
  let notes, last;
  for (const [i, step] of call.steps.entries()) {
    if (step.at - last >= pause) {
      rows.push(h('li.pause', h('span', duration(step.at - last))));
      notes = null;
    }
    last = step.at;
    if (step.kind === 'message') {
      rows.push(h('li', { 'data-key': i }, rung(step, tried.size > 1 && tried.get(step.leg), i === chosen, () => choose(i))));
      notes = null;
    } else if (note(step)) {
      if (!notes) rows.push(h('li.work', notes = h('div.notes')));
      notes.append(note(step));
    }
  }
  return h('section.card.ladder', { 'aria-label': 'Messages' },
    h('div.heads', head(call.from, 'Caller'), h('div', h('b', 'Isthmus'), h('span', 'gateway')), head(called, 'Not routed')),
    h('ol', { onkeydown: move }, rows));
}

function head({ trunk, peer, cic }, otherwise) {
  return h('div', h('b', trunk || otherwise), h('span', cic === undefined ? peer ?? '–' : `CIC ${cic}`));
}

// trunk is given if several attempts share the right lifeline.
function rung(m, trunk, chosen, onclick) {
  const outgoing = m.leg > 0, rightward = Boolean(m.sent) === outgoing;
  const classes = [outgoing ? 'out' : 'in', rightward ? 'right' : 'left', m.circuit ? 'ss7' : 'sip', /^[4-6]\d\d /.test(m.name) && 'refusal'];
  return h('button.rung', { onclick, 'aria-pressed': String(chosen), tabindex: chosen ? 0 : -1 },
    h('time', m.at.toFixed(3)),
    h('span.arrow', { class: classes.filter(Boolean).join(' ') },
      h('span.unseen', `${m.sent ? 'Sent to' : 'Received from'} the ${outgoing ? 'called side' : 'caller'}: `),
      h('span.label',
        m.problem && icon('warn'), h('b', m.name), m.isup && !m.circuit && h('span.tag.isup', m.isup.type), h('span.gist', marked(gist(m))))),
    trunk && h('span.whose', trunk));
}

function note(step) {
  const event = (symbol, title, detail) => h('div.event', { class: symbol }, icon(symbol), h('div', title, detail && h('div.rule', marked(detail))));
  const cause = step.cause && `cause ${step.cause.value}, ${step.cause.name}`;
  switch (step.kind) {
    case 'change': return change(step);
    case 'leg': return step.leg > 0 && event('route', ['Routed to ', h('b', step.trunk)]);
    case 'redirected': return event('route', ['Redirected by ', h('b', step.trunk)]);
    case 'failed': return event('warn', [h('b', step.trunk), ` did not take the call: ${cause}`], step.why);
    case 'released': return step.by === 'gateway' && event('bad', `Released by the gateway: ${cause}`, step.why);
    case 'fault': return event('bad', 'A fault in the gateway', 'Its log has the details.');
  }
}

function move(event) {
  const rungs = [...event.currentTarget.querySelectorAll('.rung')], at = rungs.indexOf(event.target);
  const to = rungs[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rungs.length - 1 }[event.key]];
  if (to) {
    event.preventDefault();
    to.focus();
    to.click();
  }
}
