// What several pages show alike.
import { h } from './dom.js';

const circle = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5';
const icons = {
  good: circle + 'M5.4 8.2l1.8 1.8 3.4-3.8',
  warn: 'M8 2.2l6.3 11H1.7zM8 6.7v2.8M8 11.4v.1',
  bad: 'M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4zM6 6l4 4M10 6l-4 4',
  plain: circle + 'M5.5 8h5',
  live: 'M1.5 8h2.8l1.9-5 3.6 10 1.9-5h2.8',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  arrow: 'M2.5 8h11M9.5 4l4 4-4 4',
  search: 'M7 2.25a4.75 4.75 0 1 0 0 9.5 4.75 4.75 0 0 0 0-9.5M10.5 10.5L14 14',
  download: 'M8 2v8M4.75 7L8 10.25 11.25 7M2.5 13.5h11',
  outside: 'M9.5 2.5h4v4M13.5 2.5l-6 6M11.5 9.5v4h-9v-9h4',
  lock: 'M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 0 1 5 0v2',
  theme: circle + 'M8 1.75v12.5M8 5.5l2.8-2.8M8 9l5-4.6M8 12.4l6-5.2',
  grid: 'M2.5 2.5h4v4h-4zM9.5 2.5h4v4h-4zM2.5 9.5h4v4h-4zM9.5 9.5h4v4h-4z',
  route: 'M1.5 8h4c3 0 2-4.5 5-4.5H14M5.5 8c3 0 2 4.5 5 4.5H14M12 1.5l2 2-2 2M12 10.5l2 2-2 2',
  close: 'M4 4l8 8M12 4l-8 8',
};

export const icon = name => h('svg.icon', { viewBox: '0 0 16 16', 'aria-hidden': 'true' }, h('path', { d: icons[name] }));

// state has a shape and a word, so that nothing rests on its colour.
export const state = (tone, text) => h('span.state', { class: tone }, icon(tone), text);

export const outcomes = {
  live: ['live', 'Live'],
  answered: ['good', 'Answered'],
  busy: ['plain', 'Busy'],
  no_answer: ['plain', 'No answer'],
  cancelled: ['plain', 'Cancelled'],
  declined: ['plain', 'Declined'],
  failed: ['bad', 'Failed'],
  dropped: ['bad', 'Dropped'],
  moved: ['plain', 'Moved'],
};

const phases = { setup: 'Setting up', alerting: 'Ringing', answered: 'Talking' };

export const outcome = call => call.outcome === 'live' ? state('live', phases[call.phase]) : state(...outcomes[call.outcome]);

// marked sets apart what the gateway has put in place of something.
export const marked = text => text.split(/(\[masked\]|\[ISUP\])/).map((part, i) => i % 2 ? h('span.masked', part) : part);

export function party(number, restricted) {
  if (number === '[masked]' || restricted && !number) return h('span.withheld', icon('lock'), 'Withheld');
  return number ? [restricted && icon('lock'), h('bdi', number)] : h('span.faint', 'Unknown');
}

export const emergency = call => call.emergency && h('span.tag.bad', 'Emergency');

export const empty = (symbol, title, ...text) => h('div.empty', icon(symbol), h('h2', title), h('p', text));

export const notice = (tone, ...text) => h('p.notice', { class: tone }, icon(tone), h('span', text));

export const heading = (title, ...beside) => h('div.heading', h('h1', title), beside);

export const field = (label, control) => h('label.field', h('span', label), control);

export const select = (attributes, options) => h('select', attributes, options.map(([value, text]) => h('option', { value }, text)));

// change shows what a rule did. A rule starts with its clause if it has one.
export function change({ field, before, after, rule }) {
  const [, clause, text = rule] = rule.match(/^([^:]{0,48}\d[^:]{0,24}): (.*)/s) ?? [];
  const value = (side, otherwise) => side ? h('code', marked(side)) : h('i', otherwise);
  return h('div.change',
    h('b', field),
    h('div', value(before, 'none'), (after ?? '') !== (before ?? '') && [icon('arrow'), value(after, 'removed')]),
    h('div.rule', clause && h('cite', clause), marked(text)));
}
