/* global blocked, firstFrameOf, frameCount, framesOf, iterationOf, lines, m, n, pivoted,
   recording, start, states */
const byId = id => document.getElementById(id);
const names = [...byId('names').children].map(item => item.textContent);
const CELL = 40, SWAP = '#c2007a';
const hues = {R: [0, 94, 170], U: [213, 94, 0], rest: [70, 78, 96], sketch: [0, 128, 92]};

const symbols = {alpha: 'α', beta: 'β', nu: 'ν', rho: 'ρ', sigma: 'σ', tau: 'τ', sum: '∑', Pi: 'Π',
                 '>=': '≥',
                 '<=': '≤', '.=': '≐', '...': '…', '-': '−', 'not in': '∉', 'A^': 'Â', 'a^': 'â',
                 'alpha^': 'α̂', "'": '′', '^*': '*', 'l x': 'ℓ ×', '1/l': '1/ℓ'};
const symbol = /(?<![A-Za-z])(?:(?:alpha|A|a)\^(?![A-Za-z0-9-])|(?:alpha|beta|nu|rho|sigma|tau|sum|Pi|not in|l x|1\/l)(?![a-z]))|[<>.]=|\^\*|\.\.\.|(?<= |\^)-|(?<=\b[A-Za-z])'(?![a-z])/g;
// A function's name keeps its underscores; any other starts a subscript.
const script = /(\b[A-Z]{3,}_\w+|[_^](?:\{[^}]*\}|−?[A-Za-z0-9]+))/;

// Sets the verifier's ASCII, such as "Q^H A^ P = (R_TL | B_TR; 0 | B_BR)", as mathematics.
function addFormula(parent, tag, text) {
  const element = parent.appendChild(document.createElement(tag));
  for (const piece of text.replace(symbol, found => symbols[found]).split(script)) {
    const position = {'_': 'sub', '^': 'sup'}[piece[0]];
    if (position) {
      element.appendChild(document.createElement(position)).append(piece.replace(/[_^{}]/g, ''));
    } else {
      element.append(piece);
    }
  }
  return element;
}

// A row of statements breaks between them, before it breaks within one.
function addStatements(parent, rows) {
  for (const row of rows) {
    const element = parent.appendChild(document.createElement('div'));
    for (const statement of row.split(/(?<=;) (?=(?:\w[\w^]*|[([][^()]*[)\]]) :=)/)) {
      addFormula(element, 'span', statement);
      element.append(' ');
    }
  }
}

function shape(parent, tag, attributes, text = '') {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function brief(x) {
  const size = Math.abs(x);
  if (size === 0) return '0';
  if (size < 0.005 || size >= 9999) return x.toExponential(0).replace('+', '');
  return x.toFixed(size < 0.995 ? 2 : size < 9.95 ? 1 : 0).replace('0.', size < 1 ? '.' : '0.');
}

const largest = rows => Math.max(...rows.flat().map(Math.abs)) || 1;
const scaleOfR = largest(states.at(-1)[pivoted].map((row, i) => row.slice(i)));
const scaleOfG = largest(start.G ?? [[1]]);
const blockSize = start.T.length;

const isOfR = (i, j, now) => j < now.factored || i < now.finishedRows || (i < now.done && j < now.finishedAbove);
// What entry (i, j) is at this moment: its hue and the size that is darkest, or null if unused.
const roles = {
  A: (i, j, now) => j < now.factored && i > j ? ['U', 2] :
                    [isOfR(i, j, now) ? 'R' : 'rest', scaleOfR],
  T: (i, j, now) => j < now.knownT && (i === j % blockSize || (i < j % blockSize && j < now.knownAboveT)) ? ['U', 2] : null,
  V: (i, j, now) => j < now.knownV && i > j ? ['U', 2] : null,
  W: (i, j, now) => i < now.knownW && (blocked ? j >= now.factored : j > i) ? ['sketch', scaleOfR] : null,
  G: (i, j, now, k) => j >= k ? ['sketch', scaleOfG] : null,
  Y: (i, j, now, k) => j >= k ? ['sketch', scaleOfR] : null,
  v: (i, j, now, k) => j >= k ? ['sketch', scaleOfR] : null,
};
// A loop that only reads A starts its other arrays as zeros.
if (start.R) Object.assign(roles, {
  A: () => ['rest', scaleOfR],
  U: (i, j, now) => j < now.knownT && i >= j ? ['U', 2] : null,
  R: (i, j, now) => (i < now.done && j >= i) || now.R[i][j] ? ['R', scaleOfR] : null,
  W: (i, j, now, k) => j >= k && now.W[i][j] ? ['sketch', scaleOfR] : null,
});

function drawOperand(name, left, top, frame) {
  const rows = frame.operands[name];
  const width = rows[0].length * CELL, height = rows.length * CELL;
  const group = shape(byId('picture'), 'g', {id: name, transform: `translate(${left} ${top})`});
  shape(group, 'text', {x: -24, y: height / 2, 'font-size': 28, 'font-family': 'Georgia, serif',
                        'font-style': 'italic'}, name);
  rows.forEach((row, i) => row.forEach((value, j) => {
    const role = roles[name](i, j, frame.operands, frame.thick);
    const depth = role && value ? Math.min(1, Math.max(0, 1 + Math.log10(Math.abs(value) / role[1]) / 3)) : 0;
    const strength = 0.1 + 0.9 * depth * depth;
    const fill = role ? `rgb(${hues[role[0]].map(c => Math.round(255 + (c - 255) * strength))})` : 'white';
    const cell = shape(group, 'rect', {x: j * CELL, y: i * CELL, width: CELL, height: CELL, fill,
                                       stroke: role ? 'white' : '#e4e6ea'});
    if (!role || value === null) return;
    shape(cell, 'title', {}, `${name}(${i + 1}, ${j + 1}) = ${value}`);
    if (Math.max(m, n) > 20) return;
    shape(group, 'text', {x: (j + 0.5) * CELL, y: (i + 0.5) * CELL,
                          'font-size': Math.min(14, 55 / brief(value).length),
                          fill: strength > 0.72 ? 'white' : 'black', 'pointer-events': 'none'},
          brief(value));
  }));
  const cutByRows = (start.R ? 'RUW' : blocked ? 'A' : 'ATW').includes(name);
  for (const [cut, thickness] of [[frame.thin, 1.5], [frame.thick, 5]]) {
    if (cut === undefined || (start.R && name === 'A')) continue;
    const d = `M${cut * CELL} -5V${height + 5}` + (cutByRows ? `M-5 ${cut * CELL}H${width + 5}` : '');
    shape(group, 'path', {d, stroke: 'black', 'stroke-width': thickness * zoom});
  }
  for (const {rows: [i, iEnd], columns: [j, jEnd]} of frame.written?.filter(w => w.name === name) ?? []) {
    if (i === iEnd || j === jEnd) continue;
    shape(group, 'rect', {x: j * CELL + 3, y: i * CELL + 3, width: (jEnd - j) * CELL - 6,
                          height: (iEnd - i) * CELL - 6, fill: 'none', stroke: '#ffc400',
                          'stroke-width': 4 * zoom, class: 'written'});
  }
}

// Under the pivoted operand: where each column came from, and an arc for each swap.
function drawColumns(top, frame) {
  const swaps = frame.swaps ?? [], picture = byId('picture'), middle = j => (j + 0.5) * CELL;
  frame.operands.columns.forEach((origin, j) => {
    const swapped = swaps.flat().includes(j);
    if (swapped) shape(picture, 'circle', {cx: middle(j), cy: top + 22, r: 15, fill: SWAP, class: 'swapped'});
    shape(picture, 'text', {x: middle(j), y: top + 22, 'font-size': 18,
                            fill: swapped ? 'white' : 'black'}, origin + 1);
    if (!names.length) return;
    const name = [...names[origin]];
    shape(picture, 'text', {transform: `translate(${middle(j)} -12) rotate(-40)`, 'font-size': 17,
                            'text-anchor': 'start', fill: swapped ? SWAP : 'black'},
          name.length > 14 ? name.slice(0, 13).join('') + '…' : name.join(''));
  });
  for (const [a, b] of swaps) {
    const sag = 20 + 44 * Math.abs(b - a) / n;
    shape(picture, 'path', {d: `M${middle(a)} ${top + 37}Q${middle((a + b) / 2)} ${top + 37 + sag} ` +
                               `${middle(b)} ${top + 37}`, fill: 'none', stroke: SWAP, 'stroke-width': 3});
  }
}

// Y or v stands over it, column over column. The others stand beside it, or on a phone below it.
const above = start.Y ? 'Y' : start.v ? 'v' : null;
const zoom = Math.max(1, Math.max(m, n) / 20);
const narrow = matchMedia('(max-aspect-ratio: 1/1), (max-width: 700px)');
function drawPicture(frame) {
  const top = above ? start[above].length * CELL + 22 : 0, headroom = names.length ? 110 : 10;
  const under = top + start[pivoted].length * CELL, bottom = under + 74;
  let left = narrow.matches ? 0 : n * CELL + 64, next = narrow.matches ? bottom : 0;
  let width = n * CELL, height = bottom;
  byId('picture').replaceChildren();
  if (above) drawOperand(above, 0, 0, frame);
  drawOperand(pivoted, 0, top, frame);
  if (!start.V) drawColumns(under, frame); // V's reflectors mix the columns
  for (const name of ['G', 'T', 'V', 'W', 'U', 'A'].filter(name => start[name] && name !== pivoted)) {
    if (name === 'U' && !narrow.matches) [left, next] = [width + 64, 0];
    drawOperand(name, left, next, frame);
    width = Math.max(width, left + start[name][0].length * CELL);
    next += start[name].length * CELL + 22;
    height = Math.max(height, next);
  }
  byId('picture').setAttribute('viewBox', `-48 ${-headroom} ${width + 58} ${height + headroom}`);
}

function showPredicates(frame) {
  const [step, iteration] = frame.checked;
  const holds = ({residual}) => residual !== null && residual <= recording.limit;
  let shown = recording.evaluations.filter(each => each.step === step && each.iteration === iteration);
  if (!shown.length) shown = recording.evaluations.filter(each => !holds(each));
  byId('predicates').replaceChildren();
  for (const each of shown) {
    const item = addFormula(byId('predicates'), 'li', each.predicate);
    item.className = holds(each) ? '' : 'failed';
    item.appendChild(document.createElement('small')).append(each.residual?.toPrecision(2).replace(/^0\.0$/, '0') ?? '∞');
  }
  const title = {'2': 'Invariant', '6': 'State before the update', '7': 'State after the update', '1b': 'Postcondition'};
  byId('invariant').className = !shown.every(holds) ? 'failed' : frame.open ? 'open' : '';
  byId('residual').textContent =
    `${step}. ${title[step]} ${!shown.every(holds) ? 'FAILS' : frame.open ? 'held' : 'holds'}` +
    ` (residuals up to ${recording.limit} pass)`;
}

let current = 0;
function show(index) {
  current = Math.max(0, Math.min(frameCount - 1, Math.floor(index) || 0));
  const iteration = iterationOf(current);
  const frame = framesOf(iteration)[current - firstFrameOf(iteration)];
  [...byId('code').children].forEach((item, line) =>
    line === frame.line ? item.setAttribute('aria-current', 'step') : item.removeAttribute('aria-current'));
  drawPicture(frame);
  showPredicates(frame);
  if (!narrow.matches) byId('code').children[frame.line].scrollIntoView({block: 'nearest'});
  byId('statement').replaceChildren();
  addStatements(byId('statement'), lines[frame.line].rows);
  byId('note').replaceChildren();
  addFormula(byId('note'), 'span', frame.note + (frame.swaps?.length === 0 ? ' This time no column has to move.' : ''));
  byId('where').textContent = current === 0 ? 'Before the loop' :
    iteration === states.length - 1 ? 'After the loop' : `Iteration ${iteration + 1} of ${states.length - 1}`;
  byId('position').value = current;
  byId('first').disabled = byId('back').disabled = current === 0;
  byId('last').disabled = byId('next').disabled = byId('iteration').disabled = current === frameCount - 1;
  history.replaceState(null, '', '#' + current);
}

const actions = {
  first: () => show(0), last: () => show(frameCount), back: () => show(current - 1),
  next: () => show(current + 1), iteration: () => show(firstFrameOf(iterationOf(current) + 1)),
  earlier: () => show(firstFrameOf(iterationOf(current - 1))),
};
// Page Up and Page Down are what a presenter's remote control sends.
const keys = {Home: 'first', End: 'last', ArrowLeft: 'back', ArrowRight: 'next', PageUp: 'back',
              PageDown: 'next', ArrowDown: 'iteration', ArrowUp: 'earlier'};
addEventListener('keydown', event => {
  if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[keys[event.key]]();
});
for (const button of document.querySelectorAll('button')) button.onclick = actions[button.id];
byId('position').max = frameCount - 1;
byId('position').oninput = event => show(+event.target.value);
narrow.onchange = () => show(current);
onhashchange = () => show(+location.hash.slice(1));

for (const line of lines) {
  const item = byId('code').appendChild(document.createElement('li'));
  item.className = line.style ?? '';
  item.dataset.step = line.step;
  addStatements(item, line.rows);
}
for (const [colour, label] of [[`rgb(${hues.R})`, 'R'], [`rgb(${hues.U})`, 'reflectors'],
                               [`rgb(${hues.rest})`, 'to do'], ['#ffc400', 'written'], [SWAP, 'swapped']]) {
  byId('legend').appendChild(document.createElement('i')).style.background = colour;
  byId('legend').append(label);
}
byId('legend').append(recording.complex ? ' · moduli; darker is larger' : ' · darker is larger');
onhashchange();
