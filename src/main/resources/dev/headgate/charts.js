
/** Draws a plot {title, axis, log, x, lines, marks} into an element, and gives a function that replaces its data. */
function chart(box, plot) {
  const colour = name => () => getComputedStyle(document.documentElement).getPropertyValue(name);
  const short = value => (value == null ? '' : String(Number(value.toPrecision(3))));
  const axis = { stroke: colour('--faint'), grid: { stroke: colour('--rule'), width: 1 }, ticks: { show: false } };
  const log = plot.log ?? '';
  const timed = plot.axis === undefined;
  const data = next => [next.x, ...Object.values(next.lines).map(line => line.map(y => (log.includes('y') && y < 1e-9 ? null : y)))];
  const numbers = (_, ticks) => ticks.map(short);
  const size = () => ({ width: box.clientWidth - 28, height: timed ? 160 : 240 });
  const shade = ({ ctx, bbox, valToPos }) => (plot.marks ?? []).forEach(({ label, from, to }) => {
    const [left, right] = [from, to].map(time => Math.min(bbox.left + bbox.width, Math.max(bbox.left, valToPos(time, 'x', true))));
    ctx.save();
    Object.assign(ctx, { fillStyle: colour(label === 'gap' ? '--faint' : '--line1')(), globalAlpha: 0.2 });
    ctx.fillRect(left, bbox.top, Math.max(2, right - left), bbox.height);
    Object.assign(ctx, { globalAlpha: 1, font: `${11 * devicePixelRatio}px sans-serif`, textAlign: 'left', textBaseline: 'top' });
    ctx.fillText(label, left + 2, bbox.top);
    ctx.restore();
  });

  box.appendChild(document.createElement('h2')).textContent = plot.title;
  const drawn = new uPlot({
    ...size(),
    scales: {
      x: { time: timed, distr: log.includes('x') ? 3 : 1 },
      y: timed ? { range: (_, low, high) => [0, high > 0 ? 1.1 * high : 1] } : { distr: log.includes('y') ? 3 : 1 },
    },
    axes: [
      { ...axis, label: plot.axis, space: 70, size: 30, values: timed ? (_, ticks) => ticks.map(clock) : numbers },
      { ...axis, size: 58, values: numbers },
    ],
    hooks: { drawClear: [shade] },
    legend: { live: false },
    cursor: { drag: { x: false } },
    series: [{}, ...Object.keys(plot.lines).map((label, i) => ({ label, width: 2, stroke: colour(`--line${i % 7}`), points: { show: false } }))],
  }, data(plot), box);
  new ResizeObserver(() => drawn.setSize(size())).observe(box);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => drawn.redraw());
  return next => drawn.setData(data(next));
}

function clock(seconds) {
  return new Date(1000 * seconds).toTimeString().slice(0, 8);
}
