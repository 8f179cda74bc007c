export const count = n => n.toLocaleString('en');

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? '' : 's'}`;

export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

const two = n => String(Math.floor(n)).padStart(2, '0');

export function duration(seconds) {
  if (seconds < 0.001) return '<1 ms';
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  seconds = Math.round(seconds);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${two(seconds % 60)} s`;
  if (seconds < 86400) return `${Math.floor(seconds / 3600)} h ${two(seconds / 60 % 60)} min`;
  return `${Math.floor(seconds / 86400)} d ${Math.floor(seconds / 3600 % 24)} h`;
}

export const between = (from, to) => duration((new Date(to) - new Date(from)) / 1000);

export const clock = at => `${two(at.getHours())}:${two(at.getMinutes())}:${two(at.getSeconds())}`;

export const day = at => `${at.getFullYear()}-${two(at.getMonth() + 1)}-${two(at.getDate())}`;

// moment is in the browser's time zone, and has the day unless that is today.
export function moment(text) {
  const at = new Date(text);
  return day(at) === day(new Date()) ? clock(at) : `${day(at)} ${clock(at)}`;
}

// words turns an identifier such as "isup_preference" into prose.
export const words = name => name.replaceAll('_', ' ').replace(/\b(isup|isdn|sccp|inn|cug|mlpp|mcid)\b/g, word => word.toUpperCase());

export const trunkTypes = { 'sip': 'SIP', 'sip-i': 'SIP-I', 'm3ua': 'M3UA', 'e1': 'E1' };

// ranges writes rising numbers as "1-15,17".
export function ranges(numbers) {
  const runs = [];
  for (const n of numbers) {
    if (runs.at(-1)?.[1] === n - 1) runs.at(-1)[1] = n;
    else runs.push([n, n]);
  }
  return runs.map(([first, last]) => first === last ? first : `${first}-${last}`).join(',');
}

export function inRanges(text) {
  const runs = text.split(',').filter(Boolean).map(run => run.split('-').map(Number));
  return n => runs.some(([first, last = first]) => first <= n && n <= last);
}
