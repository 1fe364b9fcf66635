// The front in the user's own units, and numbers as people read and type them.
const unpack = (text, Type) => {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
};

const formats = [];
// With just enough decimals to show a thousandth of `span`.
function format(value, span = Math.abs(value)) {
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(span || Math.abs(value) || 1)));
  if (decimals > 10 || Math.abs(value) >= 1e15) return value ? value.toExponential(3) : "0";
  formats[decimals] ??= new Intl.NumberFormat("en", { maximumFractionDigits: decimals });
  return formats[decimals].format(value).replace(/^-0$/, "0");
}

const signed = (value, span) => (format(value, span) === "0" ? "" : `${value > 0 ? "+" : "−"}${format(Math.abs(value), span)}`);

// A comma groups thousands where it can, and is otherwise a decimal mark. NaN for anything else.
function parse(text) {
  const bare = text.replace(/\s/g, "").replace("−", "-");
  const plain = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare) ? bare.replaceAll(",", "") : bare.replace(",", ".");
  return plain && Number.isFinite(Number(plain)) ? Number(plain) : NaN;
}

// Round values between the two ends, about `count` of them.
function ticks(low, high, count) {
  if (!(high - low > 1e-12 * Math.abs(high))) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * count >= high - low);
  return range(Math.floor(high / step) - Math.ceil(low / step) + 1).map((index) => (Math.ceil(low / step) + index) * step);
}

class Objective {
  constructor(described, origin, scale, top) {
    Object.assign(this, described, { origin, scale, top, sign: described.sense === "min" ? 1 : -1 });
    [this.low, this.high] = [this.value(0), this.value(top)].sort((a, b) => a - b);
    this.span = top > LIMIT_MET ? this.high - this.low : 0;
    this.title = this.unit ? `${this.label} (${this.unit})` : this.label;
  }

  value(level) {
    return (this.origin + level * this.scale) * this.sign;
  }

  level(value) {
    return (value * this.sign - this.origin) / this.scale;
  }

  // From 0 at the lowest value to 1 at the highest.
  place(level) {
    return this.span ? (this.value(level) - this.low) / this.span : 0.5;
  }

  text(level) {
    return format(this.value(level), this.span);
  }

  amount(value, span) {
    return `${format(Math.abs(value), span)} ${this.unit}`.trim();
  }
}

class Variables {
  constructor({ names, usual, starts, columns, values }) {
    Object.assign(this, { names, usual: unpack(usual, Float64Array), values: unpack(values, Float64Array) });
    Object.assign(this, { starts: unpack(starts, Uint32Array), columns: unpack(columns, Uint32Array) });
    [this.lows, this.highs] = [this.usual.slice(), this.usual.slice()];
    this.columns.forEach((j, entry) => {
      this.lows[j] = Math.min(this.lows[j], this.values[entry]);
      this.highs[j] = Math.max(this.highs[j], this.values[entry]);
    });
  }

  ofPoint(i) {
    const x = this.usual.slice();
    for (let entry = this.starts[i]; entry < this.starts[i + 1]; entry++) x[this.columns[entry]] = this.values[entry];
    return x;
  }

  of(plan) {
    return mixed(plan.points.map((i) => this.ofPoint(i)), plan.shares);
  }
}

// What the rows agree on, such as their integer variables, stays exact.
function mixed(rows, shares) {
  const [first, sum] = [rows[0], rows[0].slice()];
  rows.forEach((row, place) => {
    for (let j = 0; place && j < sum.length; j++) sum[j] += shares[place] * (row[j] - first[j]);
  });
  return sum;
}
