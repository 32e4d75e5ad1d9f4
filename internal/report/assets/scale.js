// A scale is {at, ticks}: at gives where a value lies, from 0 to 1, and each
// tick is {value, label}.

// formatNumber writes a value with at most so many significant digits, but all its whole ones.
function formatNumber(value, digits) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e9) return Number(value.toPrecision(digits)).toExponential().replace("+", "");
  const whole = Math.floor(Math.log10(size)) + 1;
  return value.toLocaleString("en-US", { maximumSignificantDigits: Math.max(digits, whole) });
}

const tickAt = (value) => ({ value, label: formatNumber(value, 12) });

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
function roundStep(x) {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * [1, 2, 5, 10].find((digit) => digit * power >= x * (1 - 1e-9));
}

function linearTicks(low, high, steps, minStep = 0) {
  const step = Math.max(roundStep((high - low) / steps), minStep);
  const ticks = [];
  for (let i = Math.ceil(low / step - 1e-6); i <= high / step + 1e-6; i++) ticks.push(tickAt(i * step));
  return ticks;
}

function logTicks(low, high, steps) {
  const decades = Math.log10(high) - Math.log10(low);
  if (decades < 1) return linearTicks(low, high, steps);
  const digits = 3 * decades <= steps + 1 || decades < 2 ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / steps);
  const ticks = [];
  for (let exponent = Math.floor(Math.log10(low)); exponent <= Math.log10(high); exponent++) {
    if (exponent % stride === 0) ticks.push(...digits.map((digit) => tickAt(digit * 10 ** exponent)));
  }
  return ticks.filter(({ value }) => value >= low && value <= high);
}

// numberScale covers low to high with a little to spare. A floor at zero is kept if it is asked for.
function numberScale([low, high], { log, steps, minStep, keepZero }) {
  const [forward, back] = log ? [Math.log, Math.exp] : [(v) => v, (v) => v];
  let [from, to] = [forward(low), forward(high)];
  const size = Math.max(Math.abs(from), Math.abs(to));
  const spare = to - from > size * 1e-9 ? (to - from) * 0.04 : Math.max(log ? 0.5 : size / 10, minStep ?? 0) || 1;
  from = keepZero && !log && from >= 0 ? Math.max(from - spare, 0) : from - spare;
  to += spare;
  return {
    at: (value) => (log && value <= 0 ? 0 : (forward(value) - from) / (to - from)),
    ticks: log ? logTicks(back(from), back(to), steps) : linearTicks(from, to, steps, minStep),
  };
}

// namedScale puts the i-th name at the value i, and labels at most so many, in so many letters.
function namedScale(names, labels, letters) {
  const stride = Math.ceil(names.length / labels);
  return {
    at: (value) => (value + 0.5) / names.length,
    ticks: names.map((name, value) => ({ value, label: shorten(name, letters) })).filter((_, i) => i % stride === 0),
  };
}
