// Names, numbers and dates as the page writes them.

const SCOPE_NAMES = { own: "Your sales", market: "The whole market", fleet: "Your fleet" };
const STEPS = { month: 1, quarter: 3, year: 12 };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const [WHOLE, TENTHS] = [0, 1].map(digits => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const BRIEF = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const byName = new Intl.Collator("en", { numeric: true }).compare;

const known = Number.isFinite;
const capital = text => text[0].toUpperCase() + text.slice(1);
const yearOf = month => Math.floor(month / 12);
const monthName = month => `${MONTHS[month % 12]} ${yearOf(month)}`;
const isoMonth = month => `${yearOf(month)}-${String((month % 12) + 1).padStart(2, "0")}`;

function columnName(scope, column) {
  return column === "tire_group" ? "Size" : column === "region" && scope.name === "fleet" ? "Depot" : capital(column);
}

/** Return a name as it is shown. Only Tirecast's own words get a capital. */
const shownName = (column, name) => (column === "product" || column === "channel" ? capital(name) : name);

/** Name the last run's figures. Its baseline stands in for a scenario that it did not have. */
function lastRunName({ scope, scenario }) {
  return !scope.previous || scope.previous.scenarios.includes(scenario) ? "Last run" : "Last baseline";
}

function count(value) {
  if (!known(value)) return "";
  const digits = (Math.abs(value) < 10 ? TENTHS : WHOLE).format(Math.abs(value));
  return value < 0 && digits !== "0" ? `−${digits}` : digits;
}

const signed = value => (value > 0 && count(value) !== "0" ? "+" : "") + count(value);
const brief = value => (Math.abs(value) >= 1e6 ? BRIEF.format(value) : count(value));
const between = ([low, high], write = count) => (known(low) ? `${write(low)} to ${write(high)}` : "");

/** Write the change from one figure to another as a percentage, or as "" if the first is nothing. */
function percent(after, before) {
  if (!known(after) || !(before >= 0.05)) return "";
  const change = 100 * (after / before - 1),
    digits = Math.abs(change) < 99.95 ? Math.abs(change).toFixed(1) : count(Math.abs(change));
  return `${digits === "0.0" ? "" : change < 0 ? "−" : "+"}${digits}%`;
}

function periodName([first, months]) {
  if (months === 1) return monthName(first);
  if (months === 3 && first % 3 === 0) return `Q${(first % 12) / 3 + 1} ${yearOf(first)}`;
  if (months === 12 && first % 12 === 0) return `${yearOf(first)}`;
  const last = first + months - 1;
  return `${yearOf(first) === yearOf(last) ? MONTHS[first % 12] : monthName(first)} to ${monthName(last)}`;
}

/** Write a period for the address: 2026-07, 2026-Q3 or 2026. */
function periodKey([first, months]) {
  return months === 1
    ? isoMonth(first)
    : months === 3
      ? `${yearOf(first)}-Q${(first % 12) / 3 + 1}`
      : `${yearOf(first)}`;
}

function eventMonths({ first, last }) {
  return first === null ? "" : last === null ? `From ${monthName(first)}` : periodName([first, last - first + 1]);
}
