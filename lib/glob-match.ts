const [STAR, QUESTION, BACKSLASH, OPEN, CLOSE, CARET, DASH] = [0x2a, 0x3f, 0x5c, 0x5b, 0x5d, 0x5e, 0x2d];

/** For a `[…]` whose content begins at `from`: the bytes it accepts, and where it ends. */
function readClass(glob: Uint8Array, from: number): { accepts: Uint8Array; end: number } {
  const negated = glob[from] === CARET;
  const accepts = new Uint8Array(256).fill(negated ? 1 : 0);
  let at = negated ? from + 1 : from;
  for (; at < glob.length && glob[at] !== CLOSE; at++) {
    const isEscape = glob[at] === BACKSLASH && at + 1 < glob.length;
    if (isEscape) at++;
    const first = glob[at] ?? 0;
    if (!isEscape && glob[at + 1] === DASH && at + 2 < glob.length) at += 2;
    const last = glob[at] ?? 0;
    accepts.fill(negated ? 0 : 1, Math.min(first, last), Math.max(first, last) + 1);
  }
  return { accepts, end: at };
}

/** Tests names against a Redis glob, as KEYS would. A test allocates nothing, and is never exponential. */
export function globMatcher(glob: Uint8Array): (data: Uint8Array, start?: number, end?: number) => boolean {
  /** For each byte of a name, a table of those accepted. Null is a star. */
  const steps: (Uint8Array | null)[] = [];
  for (let at = 0; at < glob.length; at++) {
    if (glob[at] === STAR) steps.push(null);
    else if (glob[at] === QUESTION) steps.push(new Uint8Array(256).fill(1));
    else if (glob[at] === OPEN) {
      const { accepts, end } = readClass(glob, at + 1);
      steps.push(accepts);
      at = end;
    } else {
      if (glob[at] === BACKSLASH && at + 1 < glob.length) at++;
      const byte = glob[at] ?? 0;
      steps.push(new Uint8Array(256).fill(1, byte, byte + 1));
    }
  }
  return (data, start = 0, end = data.length) => {
    let step = 0;
    // After a mismatch, only the latest star needs to take one more byte.
    let afterStar = -1;
    let starEnd = start;
    for (let at = start; at < end; ) {
      const accepts = steps[step];
      if (accepts === null) {
        afterStar = ++step;
        if (step === steps.length) return true;
        starEnd = at;
      } else if (accepts?.[data[at] ?? 0]) {
        step++;
        at++;
      } else if (afterStar < 0) return false;
      else {
        step = afterStar;
        at = ++starEnd;
      }
    }
    while (steps[step] === null) step++;
    return step === steps.length;
  };
}
