const ANSWER_TIMEOUT_MS = 30_000;

/**
 * Fetches past the cache. If no answer has begun in 30 s, it rejects with a TypeError, as for a broken connection.
 * The body has no limit, since a large one on a slow link may take any time.
 */
export function fetchAnew(url: RequestInfo | URL, request?: RequestInit): Promise<Response> {
  const unanswered = new AbortController();
  const timer = setTimeout(() => unanswered.abort(new TypeError('The server did not answer')), ANSWER_TIMEOUT_MS);
  return fetch(url, { ...request, cache: 'no-store', signal: unanswered.signal }).finally(() => clearTimeout(timer));
}
