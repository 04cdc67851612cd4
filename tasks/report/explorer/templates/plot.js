// The chart, which Chart.js draws. Its x axis counts months, and a period stands at its middle.

const STYLE = getComputedStyle(document.documentElement),
  colour = name => STYLE.getPropertyValue(`--${name}`).trim();
Object.assign(Chart.defaults, { color: colour("grey"), animation: false, locale: "en" });
Chart.defaults.font.family = STYLE.fontFamily;

const middle = ([first, months]) => first + months / 2;
const eventsIn = (events, [first, months]) =>
  events.filter(event => event.first >= first && event.first < first + months);

/** Return the chart's lines, each with a point for every period. Those with a `key` stand in the legend. */
function linesOf(choice, { periods, events }) {
  const tint = colour(choice.slice.product ?? "both"),
    last = periods.findLastIndex(row => row.isPast);
  const line = (label, key, y, style) => ({
    label,
    key,
    pointRadius: 0,
    pointHoverRadius: 4,
    borderWidth: 2,
    borderJoinStyle: "round",
    backgroundColor: style.borderColor,
    ...style,
    data: periods.map((row, i) => ({ x: middle(row.period), y: known(y(row, i)) ? y(row, i) : null })),
  });
  const isActual = i => periods[i]?.status === "actual",
    dots = periods.length <= 45 ? 2.5 : 0;
  const fromLast = y => (row, i) =>
    i === last && !known(y(row)) && known(y(periods[i + 1] ?? row)) ? row.value : y(row);
  const band = { borderWidth: 0, pointHoverRadius: 0, borderColor: `${tint}2b` };
  const isEstimate = i => periods[i]?.isPast && !isActual(i);
  return [
    line("Actual", "solid", (row, i) => (isActual(i) ? row.value : NaN), {
      borderColor: colour("ink"),
      pointRadius: dots,
    }),
    line(
      periods.some(row => row.status === "part estimated") ? "Part estimated" : "Estimated",
      "solid",
      (row, i) => (row.isPast && [i - 1, i, i + 1].some(isEstimate) ? row.value : NaN),
      { borderColor: colour("faint") },
    ),
    line("Forecast", "solid", (row, i) => (i >= last ? row.value : NaN), {
      borderColor: tint,
      borderWidth: 2.5,
      pointRadius: periods.map(row => (row.isPast ? 0 : dots)),
    }),
    line(
      "90% range",
      "band",
      fromLast(row => row.range[0]),
      { ...band, fill: "+1" },
    ),
    line(
      "Top of the range",
      "",
      fromLast(row => row.range[1]),
      band,
    ),
    line("Baseline", "dotted", (row, i) => (i >= last ? row.baseline : NaN), {
      borderColor: colour("ink"),
      borderDash: [2, 3],
      borderWidth: 1.5,
    }),
    line(lastRunName(choice), "dashed", row => row.lastRun, {
      borderColor: colour("last"),
      borderDash: [6, 4],
      borderWidth: 1.75,
    }),
    line("Event", "mark", row => (eventsIn(events, row.period).length ? 0 : NaN), {
      borderColor: colour("event"),
      showLine: false,
      pointStyle: "triangle",
      pointRadius: 6,
      pointHoverRadius: 8,
      clip: false,
      yAxisID: "marks",
    }),
  ].filter(line => line.data.some(point => point.y !== null));
}

function tooltipLines(choice, row, events) {
  const here = eventsIn(events, row.period);
  return [
    `${capital(row.status || "none")}: ${count(row.value) || "not known"}`,
    known(row.range[0]) && `90% range: ${between(row.range)}`,
    known(row.baseline) && `Baseline: ${count(row.baseline)}`,
    known(row.lastRun) && `${lastRunName(choice)}: ${count(row.lastRun)}`,
    ...here
      .slice(0, 4)
      .map(event => `▲ ${[event.title, ...event.names.map(([, name]) => name)].join(" · ").slice(0, 48)}`),
    here.length > 4 && `and ${here.length - 4} more`,
  ].filter(Boolean);
}

/** Return a plugin that shades the period which the table of parts is about. */
function shading([first, months]) {
  return {
    id: "shading",
    beforeDraw({ ctx, chartArea: area, scales: { x } }) {
      const [left, right] = [first, first + months].map(month =>
        Math.min(Math.max(x.getPixelForValue(month), area.left), area.right),
      );
      ctx.save();
      ctx.fillStyle = colour("wash");
      ctx.fillRect(left, area.top, right - left, area.height);
      ctx.restore();
    },
  };
}

/** Draw the chart and its legend. A click on a period calls `choosePeriod` with it. */
function showChart(choice, view, choosePeriod) {
  const { periods, events } = view,
    datasets = linesOf(choice, view),
    canvas = byId("chart");
  const min = periods[0].period[0],
    max = periods.at(-1).period[0] + periods.at(-1).period[1];
  const isTick = month => (choice.step === "year" ? month % 12 === 6 : month % (max - min > 36 ? 12 : 3) === 0);
  const ticks = Array.from({ length: max - min }, (_, i) => min + i).filter(isTick);
  const tickName = month => (choice.step === "year" ? `${yearOf(month)}` : monthName(month));
  Chart.getChart(canvas)?.destroy();
  new Chart(canvas, {
    type: "line",
    data: { datasets },
    plugins: [shading(view.comparison.period)],
    options: {
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      onClick: (event, [point]) =>
        point && event.native.pointerType !== "touch" && setTimeout(choosePeriod, 0, periods[point.index].period),
      scales: {
        x: {
          type: "linear",
          min,
          max,
          afterBuildTicks: axis => (axis.ticks = ticks.map(value => ({ value }))),
          ticks: { callback: tickName, maxRotation: 0, autoSkipPadding: 14 },
          grid: { drawOnChartArea: false, color: colour("faint") },
          border: { color: colour("faint") },
        },
        y: {
          beginAtZero: true,
          ticks: { callback: value => BRIEF.format(value).replace("K", "k"), maxTicksLimit: 7, padding: 6 },
          grid: { color: colour("rule"), drawTicks: false },
          border: { display: false },
        },
        marks: { axis: "y", display: false, min: -0.02, max: 1 },
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          backgroundColor: colour("ink"),
          padding: 10,
          displayColors: false,
          bodySpacing: 4,
          position: "nearest",
          filter: (_, place) => place === 0,
          callbacks: {
            title: ([point]) => point && periodName(periods[point.dataIndex].period),
            label: point => tooltipLines(choice, periods[point.dataIndex], events),
          },
        },
      },
    },
  });
  canvas.setAttribute(
    "aria-label",
    `${capital(choice.measure)} by ${choice.step}. The chart's numbers follow as a table.`,
  );
  byId("legend").replaceChildren(
    ...datasets
      .filter(line => line.key)
      .map(line =>
        element("li", {}, element("i", { className: line.key, style: `color: ${line.borderColor}` }), line.label),
      ),
  );
}
