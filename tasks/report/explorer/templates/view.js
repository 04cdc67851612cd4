// The figures that a choice shows: its periods, its parts and its events.

const YEARS_BACK = { month: 3, quarter: 5, year: 20 };

/** Return functions from a period to the figures of some series. `earlier` are their series in the last run. */
function figuresOf({ scope, measure, scenario }, series, earlier) {
  const last = scope.previous,
    entry = last?.values[measure],
    row = boundsRow(scope, series);
  const valuesOf = name => unpack(scope.values[measure], scope.scenarios.indexOf(name));
  const before = entry && unpack(entry, Math.max(last.scenarios.indexOf(scenario), 0));
  return {
    row,
    now: period => total(scope, valuesOf(scenario), series, period),
    baseline: period => total(scope, valuesOf(scope.scenarios[0]), series, period),
    range: period => rangeOf(scope, measure, scenario, row, period),
    lastRun: period => (period[0] + period[1] > last?.open ? total(last, before, earlier, period) : NaN),
    judged: period => total(last, before, earlier, period, entry && unpack(last.judged)),
    sold: period => total(last, entry && unpack(last.sold[measure]), earlier, period),
  };
}

/** Return a slice's series in the last run, or null if that run was not split in this way. */
function earlierSeries({ scope, slice }) {
  const narrows = ([column, name]) => scope.labels[column].some(other => other !== name);
  const names = Object.entries(slice).filter(entry => narrows(entry) || scope.previous?.labels[entry[0]]);
  const isSplit = scope.previous && names.every(([column]) => column in scope.previous.labels);
  return isSplit ? select(scope.previous, Object.fromEntries(names)) : null;
}

/** Return the months that the last run forecast and that are now known for some of these series, or null. */
function judgedPeriod(last, earlier) {
  if (!earlier) return null;
  const steps = last.edges.slice(1).map((end, step) => [last.edges[step], end - last.edges[step]]);
  const judged = steps.filter(period => total(last, unpack(last.judged), earlier, period) > 0);
  return judged.length ? [judged[0][0], judged.at(-1)[0] + judged.at(-1)[1] - judged[0][0]] : null;
}

/** List the ways in which a slice can be compared. Each gives a figure, and the one that it is set against. */
function comparisonsOf(choice, whole, earlier) {
  const { scope, period } = choice,
    yearBefore = [period[0] - 12, period[1]];
  const years =
    choice.periodKey || period[0] % 12 === 0
      ? [yearBefore, period].map(periodName)
      : ["Last 12 months", "Next 12 months"];
  const judged = judgedPeriod(scope.previous, earlier),
    now = figures => figures.now(period);
  const all = [
    {
      key: "year",
      label: "Change on a year before",
      period,
      headings: [...years, "Change"],
      columns: ["year_before", choice.measure, "change"],
      before: figures => figures.now(yearBefore),
      after: now,
    },
    known(whole.lastRun(period)) && {
      key: "run",
      label: "Change since the last run",
      period,
      headings: [lastRunName(choice), "This run", "Change"],
      columns: ["last_run", choice.measure, "change"],
      before: figures => figures.lastRun(period),
      after: now,
    },
    choice.scenario !== scope.scenarios[0] && {
      key: "baseline",
      label: "Change from the baseline",
      period,
      headings: ["Baseline", choice.scenario, "Change"],
      columns: ["baseline", choice.measure, "change"],
      before: figures => figures.baseline(period),
      after: now,
    },
    judged &&
      scope.previous.values[choice.measure] && {
        key: "error",
        label: "Error of the last run",
        period: judged,
        headings: ["Actual", lastRunName(choice), "Error"],
        columns: ["actual", "last_run", "error"],
        before: figures => figures.sold(judged),
        after: figures => figures.judged(judged),
      },
  ];
  return all.filter(Boolean);
}

/** Return the parts of a slice, with the largest difference first. A part that only the last run has is among them. */
function partsOf(choice, earlier, comparison) {
  const { scope } = choice,
    columns = choice.split === "series" ? choice.splits : choice.split ? [choice.split] : [];
  const usesLastRun = ["run", "error"].includes(comparison.key);
  const isSplit = usesLastRun && columns.every(column => column in scope.previous.labels),
    parts = new Map();
  const place = (run, i) => {
    const names = columns.map(column => run.labels[column][i]),
      key = JSON.stringify(names);
    if (!parts.has(key)) parts.set(key, { names, series: [], earlier: isSplit ? [] : null });
    return parts.get(key);
  };
  for (const i of choice.series) place(scope, i).series.push(i);
  if (isSplit) for (const i of earlier) place(scope.previous, i).earlier.push(i);
  const size = part => (known(part.change) ? Math.abs(part.change) : -1);
  const rows = [...parts.values()].map(part =>
    compared(comparison, figuresOf(choice, part.series, part.earlier), part),
  );
  rows.sort(
    (one, other) => size(other) - size(one) || other.after - one.after || byName(one.names.join(), other.names.join()),
  );
  return { columns, rows: columns.length ? rows : [], lacksSplit: usesLastRun && !isSplit };
}

function compared(comparison, figures, more = {}) {
  const before = comparison.before(figures),
    after = comparison.after(figures);
  const range = comparison.key === "error" ? [NaN, NaN] : figures.range(comparison.period);
  return { ...more, before, after, change: after - before, range };
}

/** Return the events that touch a slice. A column by which the scope is not split rules none out. */
function eventsOf({ scope, series }) {
  return scope.events.flatMap(event => {
    const names = Object.entries(event.slice).filter(([column]) => scope.labels[column].some(name => name !== "all"));
    const touches = series.some(i => names.every(([column, name]) => scope.labels[column][i] === name));
    return touches ? [{ ...event, names }] : [];
  });
}

/** Return all that the page shows for a choice. */
function viewOf(choice) {
  const { scope, series } = choice,
    earlier = earlierSeries(choice),
    whole = figuresOf(choice, series, earlier);
  const all = periodsOf(scope, STEPS[choice.step]).map(period => {
    const status = statusOf(scope, series, period),
      isPast = period[0] + period[1] <= scope.open;
    const baseline = choice.scenario === scope.scenarios[0] || status === "actual" ? NaN : whole.baseline(period);
    const range = status === "actual" ? [NaN, NaN] : whole.range(period);
    return { period, status, isPast, range, baseline, value: whole.now(period), lastRun: whole.lastRun(period) };
  });
  const recorded = all.slice(all.findIndex(row => row.status)),
    from = 12 * (yearOf(scope.open) - YEARS_BACK[choice.step]);
  const comparisons = comparisonsOf(choice, whole, earlier);
  const comparison = comparisons.find(one => one.key === choice.asked.get("order")) ?? comparisons[0];
  return {
    whole,
    comparisons,
    comparison,
    periods: choice.history ? recorded : recorded.filter(row => row.period[0] >= from),
    hasOlder: recorded[0].period[0] < from,
    lacksSplit: Boolean(scope.previous) && !earlier,
    parts: partsOf(choice, earlier, comparison),
    events: eventsOf(choice),
  };
}
