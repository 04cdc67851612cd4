// Reading the packed arrays, and adding them up. A month is 12 times the year, plus 0 to 11.
// A period is [first month, number of months]. A slice maps some of COLUMNS to names.

const COLUMNS = ["region", "tire_group", "item", "customer", "product", "channel"];
const [MODELLED, ACTUAL] = [1, 2]; // as in series.py

async function inflate(text) {
  const binary = atob(text),
    bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const PACKED = await inflate(document.getElementById("packed").textContent);
const SCOPES = JSON.parse(document.getElementById("scopes").textContent);

/** Return one scenario of an entry of packing.py, row after row. It is unpacked when first needed. */
function unpack(entry, scenario = 0) {
  entry.unpacked ??= [];
  if (entry.unpacked[scenario]) return entry.unpacked[scenario];
  const [scenarios, rows, columns] = entry.shape,
    size = rows * columns,
    scale = 10 ** entry.decimals;
  const values = new Float64Array(size),
    first = scenario ? unpack(entry) : null;
  for (let i = 0; i < size; i++) {
    let code = 0;
    for (let byte = entry.width; byte--;)
      code = 256 * code + PACKED[entry.at + (byte * scenarios + scenario) * size + i];
    const units = code % 2 ? (code - 1) / 2 : -code / 2;
    values[i] = code ? (units + Math.round((first?.[i] || 0) * scale)) / scale : NaN;
  }
  return (entry.unpacked[scenario] = values);
}

/** Return the indexes of the series in a slice. `run` is a scope, or its previous forecast. */
function select(run, slice) {
  const tests = Object.entries(slice).map(([column, name]) => [run.labels[column], name]);
  return [...run.labels.product.keys()].filter(i => tests.every(([names, name]) => names[i] === name));
}

const namesOf = (run, column, series) => [...new Set(series.map(i => run.labels[column][i]))];

/** Return the first time step of a period and the one after its last, or null if the steps do not fit it. */
function stepsOf(run, [first, months]) {
  const from = run.edges.indexOf(first),
    to = run.edges.indexOf(first + months);
  return from < 0 || to < 0 ? null : [from, to];
}

/** Add up some series over a period, only where `mask` is set if there is one. NaN stands for unknown. */
function total(run, values, series, period, mask) {
  const steps = values && series && stepsOf(run, period),
    width = run?.edges.length - 1;
  if (!steps) return NaN;
  let sum = 0;
  for (const i of series) {
    for (let at = i * width + steps[0]; at < i * width + steps[1]; at++) if (!mask || mask[at]) sum += values[at];
  }
  return sum;
}

/** Say what a period's figure is: actual, estimated, part actual or forecast, or "" where the slice has no past. */
function statusOf(scope, series, period) {
  const [from, to] = stepsOf(scope, period),
    width = scope.edges.length - 1;
  const status = unpack(scope.status),
    tires = unpack(scope.values.tires);
  let actual = false,
    modelled = false;
  for (const i of series) {
    for (let at = i * width + from; at < i * width + to; at++) {
      actual ||= status[at] === ACTUAL;
      modelled ||= status[at] === MODELLED && tires[at] !== 0;
    }
  }
  if (period[0] + period[1] > scope.open) return actual ? "part actual" : "forecast";
  return actual ? (modelled ? "part estimated" : "actual") : modelled ? "estimated" : "";
}

/** Return the row of the bounds that is for exactly these series, or undefined. bounds.py describes the key. */
function boundsRow(scope, series) {
  if (!scope.bounds || !series.length) return undefined;
  scope.bounds.rows ??= new Map(scope.bounds.slices.map((key, row) => [key.join(), row]));
  const agree = COLUMNS.map(column => series.every(i => scope.labels[column][i] === scope.labels[column][series[0]]));
  return scope.bounds.rows.get([series[0], agree.reduce((bits, yes, bit) => bits + yes * 2 ** bit, 0)].join());
}

/** Return the 90% range of a row of the bounds in a period, as two NaN if there is none. */
function rangeOf(scope, measure, scenario, row, [first, months]) {
  const periods = scope.bounds?.periods ?? [],
    entries = scope.bounds?.values[measure];
  const column = periods.findIndex(period => period[0] === first && period[1] === months);
  if (!entries || row === undefined || column < 0) return [NaN, NaN];
  return entries.map(entry => unpack(entry, scope.scenarios.indexOf(scenario))[row * periods.length + column] ?? NaN);
}

/** List the calendar months, quarters or years that the time steps fit. */
function periodsOf(scope, months) {
  return scope.edges
    .filter(first => first % months === 0 && stepsOf(scope, [first, months]))
    .map(first => [first, months]);
}
