// The tables of periods and of parts, on the page and as CSV, and the list of events.

const PARTS_SHOWN = 15,
  EVENTS_SHOWN = 6;
const boundNames = measure => (measure === "tires" ? ["p05", "p95"] : ["amount_p05", "amount_p95"]);

function showPeriods(choice, { periods }) {
  const columns = [
    { heading: capital(choice.step), cell: row => periodName(row.period) },
    { heading: capital(choice.measure), cell: row => count(row.value) },
    { heading: "90% range", cell: row => between(row.range) },
    { heading: "Baseline", cell: row => count(row.baseline) },
    { heading: lastRunName(choice), cell: row => count(row.lastRun) },
    { heading: "Status", cell: row => row.status, className: "text minor" },
  ];
  showTable(
    byId("periods"),
    columns.filter(column => periods.some(column.cell)),
    periods,
  );
}

function showParts(choice, { parts, comparison, whole }, showsAll) {
  const rows = showsAll ? parts.rows : parts.rows.slice(0, PARTS_SHOWN),
    all = compared(comparison, whole);
  const largest = Math.abs(parts.rows[0]?.change) || 1,
    [before, after, change] = comparison.headings;
  const name = part => {
    if (part === all) return "Total";
    const text = part.names.map((name, i) => shownName(parts.columns[i], name)).join(" · ");
    const names = Object.fromEntries(parts.columns.map((column, i) => [column, part.names[i]]));
    return part.series.length
      ? element("a", { href: addressOf(choice, { ...names, split: null }) }, text)
      : `${text} (last run only)`;
  };
  // On a phone the percentage has no column, and the style sheet sets this title under the difference.
  const difference = part =>
    element(
      "span",
      { title: percent(part.after, part.before) },
      signed(Math.abs(part.after) < 100 ? part.change : Math.round(part.change)),
    );
  const bar = part =>
    part !== all &&
    known(part.change) &&
    element("i", {
      className: part.change < 0 ? "down" : "up",
      style: `width: ${(50 * Math.abs(part.change)) / largest}%`,
    });
  const columns = [
    { heading: parts.columns.map(column => columnName(choice.scope, column)).join(" · ") || "Slice", cell: name },
    { heading: before, cell: part => count(part.before), className: "minor" },
    { heading: after, cell: part => count(part.after) },
    [all, ...rows].some(part => known(part.range[0])) && {
      heading: "90% range",
      cell: part => between(part.range),
      className: "minor wide",
    },
    {
      heading: change,
      cell: difference,
      className: "strong",
    },
    { heading: "%", cell: part => percent(part.after, part.before), className: "minor wide" },
    { heading: "", cell: bar, className: "bars wide" },
  ];
  showTable(byId("parts"), columns.filter(Boolean), rows, all);
  byId("parts-title").textContent = `${comparison.label}: ${periodName(comparison.period)}`;
  showMore(byId("more-parts"), parts.rows.length - rows.length, parts.rows.length);
  byId("parts-note").textContent = [
    parts.rows.length
      ? "The largest difference comes first. Choose a row to go down a level."
      : "This is a single series, so it has no parts.",
    comparison.key === "error" &&
      "The error is the last run's forecast less the actuals that have come since, so + means too high. Series without actuals are left out.",
    parts.lacksSplit && "The last run was not split in this way, so only the total can be compared.",
  ]
    .filter(Boolean)
    .join(" ");
}

function showEvents(choice, { events }, showsAll) {
  const shown = showsAll ? events : events.slice(0, EVENTS_SHOWN);
  byId("happenings").hidden = !events.length;
  byId("events").replaceChildren(
    ...shown.map(event => {
      const where = event.names.map(([column, name]) => shownName(column, name)).join(" · ");
      const link = where && element("a", { href: addressOf(choice, Object.fromEntries(event.names)) }, where);
      return element(
        "li",
        {},
        element("span", { className: "minor" }, eventMonths(event)),
        element("div", {}, element("b", {}, event.title), " ", link, element("p", {}, event.text)),
      );
    }),
  );
  showMore(byId("more-events"), events.length - shown.length, events.length);
}

function showMore(button, left, all) {
  Object.assign(button, { hidden: !left, textContent: `Show all ${count(all)}` });
}

/** Save rows with the choice in front of each, under the names that the table ranges has. */
function saveRows(file, choice, headings, rows) {
  saveCsv(file, [
    ["scope", "scenario", "period", "months", ...COLUMNS, ...headings],
    ...rows.map(({ period, slice = choice.slice, cells }) => [
      choice.scope.name,
      choice.scenario,
      `${isoMonth(period[0])}-01`,
      period[1],
      ...COLUMNS.map(column => slice[column]),
      ...cells,
    ]),
  ]);
}

function savePeriods(choice, { periods }) {
  const rows = periods.map(row => ({
    period: row.period,
    cells: [row.value, ...row.range, row.baseline, row.lastRun, row.status],
  }));
  saveRows(
    `tirecast-by-${choice.step}.csv`,
    choice,
    [choice.measure, ...boundNames(choice.measure), "baseline", "last_run", "status"],
    rows,
  );
}

function saveParts(choice, { parts, comparison, whole }) {
  const rows = (parts.rows.length ? parts.rows : [compared(comparison, whole)]).map(part => ({
    period: comparison.period,
    slice: { ...choice.slice, ...Object.fromEntries(parts.columns.map((column, i) => [column, part.names[i]])) },
    cells: [choice.measure, part.before, part.after, part.change, ...part.range],
  }));
  saveRows("tirecast-parts.csv", choice, ["measure", ...comparison.columns, ...boundNames(choice.measure)], rows);
}
