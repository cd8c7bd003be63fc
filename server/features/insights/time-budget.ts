/** Aborts once `ms` have passed, or with any of the signals. Its timer does not keep the process alive. */
export function abortAfter(ms: number, ...signals: AbortSignal[]): AbortSignal {
  const budget = new AbortController();
  setTimeout(() => budget.abort(), ms).unref();
  return AbortSignal.any([...signals, budget.signal]);
}
