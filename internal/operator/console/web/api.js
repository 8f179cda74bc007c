// Paths are relative, so that the console works under a proxy's prefix.
const base = location.origin + location.pathname;
const patience = 10_000;

// Refusal is the gateway's own answer. Any other error means that it gave none.
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function request(path, method = 'GET') {
  const response = await fetch(new URL('api/' + path, base), { method, signal: AbortSignal.timeout(patience) });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}

// query writes the parameters that have a value.
export function query(parameters) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => (value ?? '') !== '')).toString();
  return text && '?' + text;
}

// link returns the address of a page. All that a page shows follows from it.
export const link = (path, parameters = {}) => '#/' + path + query(parameters);

// orRefusal makes a value of a refusal that the page words itself.
export const orRefusal = promise => promise.catch(error => {
  if (error instanceof Refusal && error.status !== 401) return { refusal: error.message };
  throw error;
});
