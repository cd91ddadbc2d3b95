
// Names of nodes and routes come from outside, so everything is put on the page as text, never as markup.
const byId = id => document.getElementById(id);
const figure = value => (value == null ? '–' : String(Number(value.toPrecision(3))));
const duration = value => (value == null ? '–' : value < 1 ? `${figure(1000 * value)} ms` : `${figure(value)} s`);
const percent = value => (value == null ? '–' : `${(100 * value).toFixed(1)}%`);
const limit = value => (value >= 1e6 ? 'none' : value);
const scaled = (factor, values) => values.map(value => (value == null ? null : factor * value));

const PLOTS = {
  response: ['Mean response (ms)', history => ({
    measured: scaled(1000, history['mean-response']),
    predicted: scaled(1000, history['predicted-mean-response']),
  })],
  missed: ['Requests missed (%)', history => ({
    measured: scaled(100, history.missed),
    predicted: scaled(100, history['predicted-missed']),
  })],
  load: ['Offered load on the busiest pool or the CPU', history => ({ load: history.load, capacity: history.load.map(() => 1) })],
};
const MODELS = { correlated: 'the correlated queue', map: 'MAP/PH/1', replay: 'replay alone' };
const HOLDS = {
  testing: 'testing a limit',
  congested: 'congested',
  yielding: 'yields to others',
  hanging: 'hangs',
};
const charts = {};
let chosen = '';

function element(tag, text, className = '') {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function fill(id, header, rows, whenEmpty) {
  const row = (tag, cells) => {
    const line = document.createElement('tr');
    cells.forEach(cell => line.appendChild(document.createElement(tag)).append(cell));
    return line;
  };
  const fresh = document.createElement('tbody');
  fresh.append(...(rows.length ? [row('th', header), ...rows.map(cells => row('td', cells))] : [row('td', [whenEmpty])]));
  // Left alone when nothing has changed, so that text can be selected.
  if (byId(id).textContent !== fresh.textContent) byId(id).replaceChildren(fresh);
}

function health(node, now) {
  if (now - node.time > 5) return element('span', 'silent', 'bad');
  if (node.state === 'warming') return element('span', 'warming', 'warn');
  if (node.missed < 0.01) return element('span', 'healthy', 'good');
  return element('span', 'missing requests', node.missed < 0.1 ? 'warn' : 'bad');
}

function showNodes(status) {
  fill('nodes', ['node', 'health', 'regime', 'load', 'limit', 'routes held', 'p99', 'missed'], status.nodes.map(node => {
    const name = element('button', node.node);
    name.onclick = () => { chosen = node.node; };
    const load = (node.load?.toFixed(2) ?? '–') + (node.bottleneck == null ? '' : ` on ${node.bottleneck}`);
    return [name, health(node, status.now), node.regime, load, limit(node.concurrency), node.held, duration(node.p99Response), percent(node.missed)];
  }), 'No events yet.');
}

function showDetail({ decision, grown, routes, criticalities, tenants, changes, incidents, enforce }, node) {
  const { prediction } = decision;
  byId('title').textContent = `How ${decision.node} is doing, and why`;
  byId('reason').textContent = decision.reason;
  byId('limits').textContent = `Pools: ${Object.entries(decision.pools).map(([name, size]) => `${name} ${limit(size)}`).join(', ')}.`
    + trust(prediction)
    + (enforce || prediction.refused == null ? '' : ` Enforced, these limits would refuse ${percent(prediction.refused)}.`);
  fill('classes', ['class', 'demand up to', 'threshold', 'deadline', 'share', 'routes'], decision.classes.map((each, k) => [
    k, duration(each.maxDemand), each.queueLimit, duration(each.maxWait), percent(each.share),
    [...routes.filter(route => route.class === k).map(route => route.route), ...(k === decision.defaultClass ? ['any new route'] : [])].join(', '),
  ]));
  fill('prediction', ['', 'measured', 'predicted', 'at 1.5 × the load'], [
    ['mean response', ...[node, prediction, grown].map(each => duration(each.meanResponse))],
    ['p99 response', ...[node, prediction, grown].map(each => duration(each.p99Response))],
    ['missed', ...[node, prediction, grown].map(each => percent(each.missed))],
  ]);
  fill('incidents', ['began', 'lasted', 'refused', 'served', 'late', 'cause'], incidents.map(each => [
    clock(each.began), `${each.seconds} s${each.over ? '' : ' so far'}`, each.refused, each.served, each.late, `${each.cause.text} ${each.action}`,
  ]), 'None.');
  showRoutes(routes, enforce);
  showResources(decision.resources);
  const payer = prefix => each => [prefix + each.name, figure(each.rate), percent(each.refused)];
  fill('payers', ['', 'requests/s', 'refused'],
    [...criticalities.filter(each => each.rate > 0.005).map(payer('')), ...tenants.map(payer('tenant '))], 'No requests lately.');
  // With no overall limit nobody waits in a class.
  byId('queue').hidden = limit(decision.concurrency) === 'none';
  fill('changes', ['time', 'reason'], changes.map(change => [clock(change.time), change.reason]), 'None yet.');
}

function trust({ trust: model, marks = [] }) {
  if (!model) return '';
  return ` Of the models, trust ${MODELS[model]}${marks.length ? `; the traffic is marked ${marks.join(', ')}` : ''}.`;
}

function showRoutes(routes, enforce) {
  const held = route => (route.held ? element('span', `${HOLDS[route.held]} since ${clock(route.since)}`, 'warn') : '');
  const refused = route => element('span', percent(route.refused), route.refused >= 0.01 ? 'bad' : '');
  fill('routes', ['route', 'requests/s', 'usual run', 'present run', 'running', 'refused', enforce ? 'held back' : 'would be held back'],
    routes.map(route => [
      route.route, figure(route.rate), duration(route.usual), duration(route.present), route.running ?? '–', refused(route), held(route),
    ]), 'None yet.');
}

function showResources(resources) {
  const needed = each => element('span', each.sizeNeeded ?? '–', each.size != null && each.sizeNeeded > each.size ? 'bad' : '');
  byId('pools').hidden = !resources.length;
  fill('resources', ['resource', 'size', 'needs', 'limit', 'load', 'regime', 'wait', 'predicted', 'ca2', 'cs2', 'cas2', 'classes part at', 'threshold'],
    resources.map(each => [
      each.name, each.size ?? '–', needed(each), each.limit ?? 'none', each.load?.toFixed(2) ?? '–', each.regime ?? '–',
      duration(each.measuredWait), duration(each.predictedWait), ...[each.ca2, each.cs2, each.cas2].map(term => term?.toFixed(2) ?? '–'),
      each.boundaries.map(duration).join(', ') || '–', each.threshold ?? '–',
    ]), 'None.');
}

function showCharts(history) {
  for (const [id, [title, lines]] of Object.entries(PLOTS)) {
    const plot = { title, x: history.time, lines: lines(history) };
    (charts[id] ??= chart(byId(id), plot))(plot);
  }
}

async function refresh() {
  let status;
  try {
    status = await (await fetch(`status.json?node=${encodeURIComponent(chosen)}`)).json();
  } catch {
    byId('problem').textContent = 'The agent does not answer; what is shown is old.';
    return;
  } finally {
    setTimeout(refresh, 1000);
  }
  byId('mode').textContent = `${status.enforce ? 'Enforcing' : 'Observing only, for'} ${status.objective}`;
  byId('problem').textContent = status.problem && `Not ready: ${status.problem}`;
  byId('gate').hidden = !status.ownGate;
  showNodes(status);
  showServices(byId('services'), status);
  byId('detail').hidden = !status.decision;
  if (status.decision) {
    const node = status.nodes.find(each => each.node === status.decision.node);
    showDetail(status, node);
    showCharts(status.history);
  }
}

refresh();
