// Draws the report from the JSON that charts.py prepares.
(async () => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const chart = byId("front");
  const isSpace = data.view === "space";
  const GRID = "#e3e8ee";
  const CLICK_PIXELS = 5; // a press that moves further is a drag
  const LINE_PIXELS = 10; // how near a click must be to a line

  // plotly reads tags in its labels. Its SVG labels decode entities; those in WebGL do not, so a tag is broken instead.
  const literal = (text) => text.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
  const literalInSpace = (text) => text.replace(/</g, "<\u2060");
  const shorten = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
  const wrapped = (text) => text.match(/\S.{0,13}(?=\s|$)|\S{1,20}/gsu) ?? [];
  const short = (value, digits = 6) => (Math.abs(value) < 1000 ? String(Number(value.toPrecision(digits))) : count(Math.abs(value) < 10 ** digits ? Number(value.toPrecision(digits)) : Math.round(value)));
  const count = (value) => value.toLocaleString("en");
  const heading = ({ name, sense }, most = Infinity) => `${shorten(name, most)} (${sense})`;
  const layout = (own) => ({
    font: { family: "system-ui, sans-serif", size: 13, color: "#1d2733" },
    margin: { l: 70, r: 20, t: 30, b: 50 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemsizing: "constant" },
    showlegend: true,
    hovermode: "closest",
    uirevision: "kept",
    ...own,
  });
  const axis = (text, own) => ({ title: { text }, gridcolor: GRID, zeroline: false, automargin: true, ...own });
  // The buttons are listed, so that none that uploads a chart can appear.
  const config = (...buttons) => ({ responsive: true, displaylogo: false, modeBarButtons: [[...buttons, "toImage"]] });
  const pointTrace = (rows, own) => ({
    type: isSpace ? "scatter3d" : "scatter",
    ...Object.fromEntries(data.objectives.map((_, k) => ["xyz"[k], rows.map((row) => row && row[k])])),
    hoverinfo: "skip",
    showlegend: false,
    ...own,
  });

  function surfaceTraces() {
    if (!data.surface) return [];
    const { corners, triangles, edges, segments } = data.surface;
    const lines = (pairs, line) =>
      pointTrace(pairs.flatMap(([from, to]) => [corners[from], corners[to], null]), { mode: "lines", line });
    const traces = segments.length ? [lines(segments, { color: data.series[0].colour, width: isSpace ? 5 : 2 })] : [];
    if (triangles.length) {
      const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((triangle) => triangle[corner]));
      const look = { color: "#a9b9cf", opacity: 0.5, flatshading: true, lighting: { ambient: 0.9, diffuse: 0.3, specular: 0 } };
      traces.push(pointTrace(corners, { type: "mesh3d", i, j, k, ...look }));
      traces.push(lines(edges, { color: "#8393a8", width: edges.length > 600 ? 1 : 2 }));
    }
    return traces.map((trace) => ({ ...trace, legendgroup: "0" }));
  }

  function segmentTraces() {
    return data.series.flatMap(({ segments, colour }, index) => {
      const own = { mode: "lines", line: { color: colour, width: isSpace ? 5 : 2 }, legendgroup: String(index) };
      return segments.length ? [pointTrace(segments.flatMap((ends) => [...ends, null]), own)] : [];
    });
  }

  function markerOf({ colour, isReference, points, segments }) {
    if (segments.length) {
      const size = points.map(({ isOpen }) => (isOpen ? 9 : 5) * (isSpace ? 0.6 : 1));
      return { color: colour, opacity: 1, line: { width: 1.5, color: colour }, size, symbol: points.map(({ isOpen }) => (isOpen ? "circle-open" : "circle")) };
    }
    if (!isReference) return { color: colour, size: (isSpace ? 3.5 : 7) * (points.length === 1 ? 2 : 1) };
    if (data.surface && points.length > 60) return { color: colour, symbol: "square", size: isSpace ? 1.5 : 4 };
    return { color: colour, symbol: "square-open", size: (isSpace ? 5 : 11) * (points.length > 300 ? 0.6 : 1) };
  }

  function spatialView() {
    const describe = (point) =>
      data.objectives.map(({ name }, k) => `${literal(shorten(name, 40))}: ${short(point.objectives[k])}`).join("<br>");
    const traces = data.series.map((series, index) =>
      pointTrace(series.points.map((point) => point.objectives), {
        mode: "markers",
        marker: markerOf(series),
        name: literal(series.label),
        legendgroup: String(index),
        showlegend: true,
        hoverinfo: "text",
        hovertext: series.points.map(describe),
      }),
    );
    const titles = data.objectives.map((one) => (isSpace ? literalInSpace(heading(one, 32)) : literal(heading(one, 60))));
    const [xaxis, yaxis, zaxis] = titles.map((title) => axis(title, isSpace && { showspikes: false, nticks: 6, tickfont: { size: 11 } }));
    // From the ideal point's side, no part of a convex front hides another.
    const toward = data.objectives.map(({ sense }) => (sense === "max" ? 1 : -1));
    const camera = { eye: { x: 1.45 * toward[0], y: 1.3 * toward[1], z: 0.8 }, center: { x: 0, y: 0, z: -0.15 } };
    const scene = { xaxis, yaxis, zaxis: { ...zaxis, autorange: toward[2] > 0 || "reversed" }, camera, aspectmode: "cube" };
    const ring = { color: "black", symbol: "circle-open", size: isSpace ? 10 : 18, line: { width: 2 } };
    return {
      traces: [...traces, ...surfaceTraces(), ...segmentTraces()],
      layout: isSpace ? { scene, margin: { l: 0, r: 0, t: 30, b: 0 } } : { xaxis, yaxis },
      buttons: isSpace ? ["resetCameraLastSave3d"] : ["zoom2d", "pan2d", "resetScale2d"],
      highlight: (point) => pointTrace([point.objectives], { mode: "markers", marker: ring }),
      listen: listenForPoints,
    };
  }

  function listenForPoints() {
    const place = ({ points: [point] }) => [point.curveNumber, point.pointNumber];
    if (!isSpace) return chart.on("plotly_click", (event) => chooseClicked(...place(event)));
    // In space plotly reports a click as the button goes down, so also at the start of each rotation.
    let hovered = null;
    chart.on("plotly_hover", (event) => (hovered = place(event)));
    chart.on("plotly_click", (event) => (hovered = place(event)));
    chart.on("plotly_unhover", () => (hovered = null));
    // plotly stores the camera after this event, and a redraw before that would turn the view back.
    onClick((event) => event.target.tagName === "CANVAS" && hovered && setTimeout(chooseClicked, 0, ...hovered));
    // The surface is see-through, yet would catch the pointer meant for a point behind it. No option turns that off.
    const letThrough = () => {
      for (const drawn of Object.values(chart._fullLayout.scene?._scene?.traces ?? {})) {
        if (drawn.data?.hoverinfo !== "skip") continue;
        for (const part of [drawn.mesh, drawn.linePlot, drawn.scatterPlot]) if (part) part.drawPick = () => {};
      }
    };
    chart.on("plotly_afterplot", letThrough);
    letThrough();
  }

  function onClick(action) {
    let press = null;
    chart.addEventListener("pointerdown", (event) => (press = event.button === 0 ? event : null), true);
    addEventListener("pointerup", (event) => {
      const start = press;
      press = null;
      if (start && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) <= CLICK_PIXELS) action(start);
    }, true);
  }

  function parallelView() {
    const positions = data.objectives.map((_, k) => k);
    const last = positions.length - 1;
    const ends = data.objectives.map(({ sense }, k) => {
      const values = data.series.flatMap(({ points }) => points.map((point) => point.objectives[k]));
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return sense === "max" ? { worst: low, best: high } : { worst: high, best: low };
    });
    const heights = (point) =>
      ends.map(({ worst, best }, k) =>
        Math.abs(best - worst) > 1e-9 * Math.abs(best) ? (point.objectives[k] - worst) / (best - worst) : 0.5,
      );
    const lines = (points, own) => ({
      type: "scatter",
      mode: last ? "lines" : "markers",
      x: points.flatMap(() => [...positions, null]),
      y: points.flatMap((point) => [...heights(point), null]),
      ...own,
    });
    const traces = data.series.map(({ points, label, colour }) =>
      lines(points, {
        name: literal(label),
        line: { color: colour, width: points.length > 1 ? 1 : 3 },
        opacity: Math.min(1, Math.max(0.3, 4 / Math.sqrt(points.length))),
      }),
    );
    const [across, up] = [[-0.3, last + 0.3], [-0.07, 1.07]];
    const label = (x, y, value) => ({ x, y, text: short(value, 4), showarrow: false, yshift: y ? 14 : -14 });
    const fixed = { fixedrange: true, showgrid: false, zeroline: false, automargin: true };
    const ticktext = data.objectives.map(({ name, sense }) => [...wrapped(shorten(name, 40)).map(literal), `(${sense})`].join("<br>"));

    function chooseNearestLine(event) {
      const box = chart.querySelector(".nsewdrag").getBoundingClientRect();
      const x = across[0] + ((event.clientX - box.left) / box.width) * (across[1] - across[0]);
      const y = up[0] + ((box.bottom - event.clientY) / box.height) * (up[1] - up[0]);
      if (x < across[0] || x > across[1] || y < up[0] || y > up[1]) return;
      const within = Math.min(last, Math.max(0, x));
      const [left, right] = [Math.floor(within), Math.ceil(within)];
      let [least, nearest] = [(LINE_PIXELS / box.height) * (up[1] - up[0]), null];
      data.series.forEach(({ points }, index) => {
        if (chart.data[index].visible === "legendonly") return;
        points.map(heights).forEach((line, position) => {
          const miss = Math.abs(line[left] + (within - left) * (line[right] - line[left]) - y);
          if (miss <= least) [least, nearest] = [miss, [index, position]];
        });
      });
      if (nearest) chooseClicked(...nearest);
    }

    return {
      traces,
      layout: {
        xaxis: { ...fixed, range: across, tickvals: positions, ticktext, ticklabeloverflow: "allow" },
        yaxis: { ...fixed, range: up, tickvals: [0, 1], ticktext: ["worst", "best"] },
        shapes: positions.map((x) => ({ type: "line", x0: x, x1: x, y0: 0, y1: 1, line: { color: "#1d2733", width: 1 } })),
        annotations: ends.flatMap(({ worst, best }, k) => [label(k, 0, worst), label(k, 1, best)]),
        hovermode: false,
        dragmode: false,
      },
      buttons: [],
      highlight: (point) => lines([point], { mode: "lines+markers", line: { color: "black", width: 3 }, showlegend: false }),
      listen: () => onClick(chooseNearestLine),
    };
  }

  function fill(table, rows) {
    const body = byId(table).tBodies[0];
    body.replaceChildren();
    for (const cells of rows) {
      const row = body.insertRow();
      for (const cell of cells) row.insertCell().textContent = cell;
    }
    byId(table).hidden = !rows.length;
  }

  function leftOut(series, point) {
    if (!series.variableCount) return "This front keeps only its objective values.";
    const zeros = series.variableCount - point.values.length - point.unlisted;
    const parts = [point.unlisted && `${count(point.unlisted)} nonzero, none larger in magnitude than these`, zeros && `${count(zeros)} at 0`];
    if (!zeros && !point.unlisted) return "";
    return `${count(point.values.length)} of ${count(series.variableCount)} variables. Left out: ${parts.filter(Boolean).join("; ")}.`;
  }

  function list(index, position) {
    const series = data.series[index];
    const point = series.points[position];
    byId("series").selectedIndex = index;
    Object.assign(byId("position"), { max: series.points.length, value: position + 1 });
    fill("objectives", data.objectives.map((objective, k) => [heading(objective), point.objectives[k]]));
    fill("variables", point.variables.map((variable, k) => [data.variables[variable], point.values[k]]));
    byId("left-out").textContent = `${point.isOpen ? "This is an open end, and is dominated. " : ""}${leftOut(series, point)}`;
    return point;
  }

  function choose(index, position) {
    const { x, y, z } = view.highlight(list(index, position));
    Plotly.restyle(chart, { x: [x], y: [y], ...(z && { z: [z] }) }, view.traces.length);
  }

  // A pooled reference has no variables, but the run that found its point may.
  function chooseClicked(index, position) {
    const clicked = String(data.series[index].points[position].objectives);
    for (const [other, { points, variableCount }] of data.series[index].variableCount ? [] : data.series.entries()) {
      const twin = points.findIndex((point) => String(point.objectives) === clicked);
      if (variableCount && twin >= 0) return choose(other, twin);
    }
    choose(index, position);
  }

  function chooseFromPicker() {
    const index = byId("series").selectedIndex;
    const wanted = Math.round(Number(byId("position").value));
    choose(index, Math.min(Math.max(wanted, 1), data.series[index].points.length) - 1);
  }

  function drawConvergence({ label, isShortfall, methods }) {
    const traces = methods.flatMap((method) =>
      method.runs.map(([x, y], run) => ({
        x,
        y,
        mode: x.length > 1 ? "lines+markers" : "markers",
        name: literal(method.label),
        legendgroup: method.label,
        showlegend: !run,
        line: { color: method.colour, width: 1.5 },
        marker: { color: method.colour, opacity: 1, size: x.map((_, k) => (k === x.length - 1 ? 9 : 0)) },
        hoverinfo: "text",
        hovertext: x.map((seconds, k) => `${literal(method.label)}: ${short(y[k], 4)}% at ${short(seconds, 3)} s`),
      })),
    );
    const logarithmic = (column) => {
      const values = traces.flatMap((trace) => trace[column]).filter((value) => value > 0);
      const decades = Math.log10(Math.max(...values) / Math.min(...values));
      // D2 marks 1, 2 and 5 in each decade.
      const dtick = decades > 3.5 ? 1 : decades > 0.7 || !decades ? "D2" : undefined;
      return { type: "log", dtick, nticks: 7, tickformat: "~g" };
    };
    const axes = { xaxis: axis("seconds", logarithmic("x")), yaxis: axis(label, isShortfall && logarithmic("y")) };
    return Plotly.newPlot("convergence", traces, layout(axes), config("zoom2d", "pan2d", "resetScale2d"));
  }

  const view = data.view === "parallel" ? parallelView() : spatialView();
  byId("series").append(...data.series.map(({ label }) => new Option(label)));
  const first = list(Math.max(0, data.series.findIndex((series) => series.variableCount)), 0);
  for (const id of ["series", "position"]) byId(id).addEventListener("change", chooseFromPicker);
  if (data.convergence) await drawConvergence(data.convergence);
  await Plotly.newPlot(chart, [...view.traces, view.highlight(first)], layout(view.layout), config(...view.buttons));
  view.listen();
  document.body.dataset.ready = "true";
})();
