/* global recording */
/* exported firstFrameOf, frameCount, framesOf, iterationOf, m, pivoted */
// The run is recorded between updates. Within one, a block takes its recorded new value at the
// statement that writes it. A statement's effect says which: it is clauses, between commas.
//   writes A 12 1      the parts 1 and 2 of A's rows, and 1 of its columns, get their new values
//   touches A 12 1     they are outlined, but a later statement finishes them
//   may A 2 2          they get their new values, which are mostly the old ones, with no outline
//   swaps rest A:12 v  those rows of A, and v, follow a run of swaps: sketch, rest or both
//   marks rest         that run is shown, and nothing moves
//   selects            Y becomes what the selector left
const sheet = recording.sheet, blocked = sheet.blocked;
const states = recording.states.filter(state => state.step !== '1b');
const ending = recording.states.find(state => state.step === '1b');
const start = states[0];
const m = start.A.length, n = start.columns.length, steps = Math.min(m, n);
const pivoted = start.R ? 'R' : 'A'; // the operand whose columns move

const formulas = statements => statements.map(statement => statement.formula);
const explanations = statements => statements.map(statement => statement.explanation);
const lines = [
  {step: '4', rows: [...formulas(sheet.start), `Partition, with ${pivoted}_TL empty`]},
  {step: '3', rows: ['while ' + sheet.guard]},
  {step: '5a', style: 'loop',
   rows: [...formulas(sheet.trial), 'Repartition: expose ' + (blocked ? pivoted + '_11, of order c' : 'alpha_11')]},
  ...sheet.update.map(({formula}) => ({step: '8', style: 'update', rows: [formula]})),
  {step: '5b', style: 'loop', rows: ['Continue: move the thick lines']},
  {step: '', rows: ['endwhile', ...formulas(sheet.finish)]}];

// The words after `verb`, in each clause of an effect that starts with it.
const clauses = (effect, verb) => effect.split(', ').map(clause => clause.split(' '))
  .filter(words => words[0] === verb).map(words => words.slice(1));
const finishesRows = ([name, rows, columns]) => name === 'A' && rows.includes('1') && columns === '2';
const looksRight = sheet.update.some(({effect}) => clauses(effect, 'writes').some(finishesRows));

function exchange(row, pairs) {
  for (const [a, b] of pairs) [row[a], row[b]] = [row[b], row[a]];
}

// The runs of swaps that lead from one state to the next, as pairs of columns.
function swapsBetween(before, after) {
  const sketch = (after.sketchSwaps ?? []).map((s, j) => [before.done + j, before.done + j + s]);
  const columns = [...before.columns], rest = [];
  exchange(columns, sketch);
  for (let j = before.done; j < after.done; ++j) {
    rest.push([j, columns.indexOf(after.columns[j])]);
    exchange(columns, rest.slice(-1));
  }
  return {sketch, rest, both: [...sketch, ...rest]};
}

// The indices [from, to) that parts such as '12' cover, of `length` cut at k and `end`.
function span(parts, k, end, length) {
  const cuts = [0, k, end, length];
  return parts === '012' ? [0, length] : [cuts[+parts[0]], cuts[+parts.at(-1) + 1]];
}

function perform(effect, work, before, after) {
  const k = before.done, end = after.done, runs = swapsBetween(before, after);
  const [run, ...moved] = clauses(effect, 'swaps')[0] ?? clauses(effect, 'marks')[0] ?? [];
  const pairs = runs[run] ?? [];
  if (clauses(effect, 'selects').length) work.Y.forEach((row, i) => row.splice(k, n, ...after.selectedFrom[i]));
  for (const [name, parts] of moved.map(operand => operand.split(':'))) {
    const rows = work[name] ?? [];
    rows.slice(...span(parts ?? '012', k, end, rows.length)).forEach(row => exchange(row, pairs));
    if (name === pivoted) exchange(work.columns, pairs);
  }
  const locate = ([name, rows, columns]) => ({name, rows: span(rows, k, end, work[name].length),
                                              columns: span(columns, k, end, work[name][0].length)});
  const write = block => {
    const [name, rowParts, columnParts] = block, {rows, columns} = locate(block);
    for (let i = rows[0]; i < rows[1]; ++i) {
      for (let j = columns[0]; j < columns[1]; ++j) work[name][i][j] = after[name][i][j];
    }
    if (name === 'A' && columnParts === '1' && rowParts === '12') work.factored = end;
    if (name === 'A' && columnParts === '1' && rowParts === '0') work.finishedAbove = end;
    if (finishesRows(block)) work.finishedRows = end;
    if (name === 'T') work.knownT = end;
    if (name === 'T' && rowParts[0] === '0') work.knownAboveT = end;
    if (name === 'V') work.knownV = end;
    if (name === 'W') work.knownW = blocked ? end - k : end;
  };
  [...clauses(effect, 'may'), ...clauses(effect, 'writes')].forEach(write);
  return {written: [...clauses(effect, 'writes'), ...clauses(effect, 'touches')].map(locate),
          swaps: run && pairs.filter(([a, b]) => a !== b)};
}

const settled = state => structuredClone({
  ...state, factored: state.done, finishedRows: looksRight ? state.done : 0, knownT: state.done,
  knownAboveT: state.done, knownV: state.done,
  knownW: sheet.delayed ? (state.done - 1) % start.T.length + 1 : 0});

// Only the frames of one iteration are held at a time. `checked` is a step and its iteration.
function framesOf(iteration) {
  const before = states[iteration], after = states[iteration + 1], k = before.done;
  const still = {operands: settled(before), thick: k, checked: ['2', iteration]};
  const work = settled(before);
  const frames = iteration > 0 ? [] :
    [{...still, line: 0, note: [...explanations(sheet.start), 'Nothing is factored yet.'].join(' ')}];
  if (!after) {
    const note = ending ? 'The guard fails: no column is left to factor.' : 'A predicate failed.';
    frames.push({...still, line: 1, note});
    if (!ending) return frames;
    const written = sheet.finish.flatMap(({effect}) => perform(effect, work, before, ending).written);
    frames.push({operands: work, written, thick: k, line: lines.length - 1, checked: ['1b', iteration],
                 note: [...explanations(sheet.finish),
                        start.R ? 'A is as it was. The vectors in U, with T, stand for Q.' :
                          'R is on and above the diagonal. The vectors below it, with T, stand for Q.',
                        ...start.V ? ['Those in V stand for P. Both end in the small factors E and F.'] : []].join(' ')});
    return frames;
  }
  const exposed = {...still, thin: after.done, checked: ['6', iteration + 1]};
  frames.push({...still, line: 1, note: `The guard holds: ${k} of ${steps} columns are factored.`},
              {...exposed, line: 2,
               note: explanations(sheet.trial).join(' ') || 'The thin lines expose the next part.'});
  sheet.update.forEach(({explanation, effect}, index) => {
    const changes = perform(effect, work, before, after);
    frames.push({...exposed, ...changes, operands: structuredClone(work), line: 3 + index,
                 note: explanation, open: true});
  });
  frames.push({operands: settled(after), thick: after.done, thin: k, checked: ['7', iteration + 1],
               line: lines.length - 2, note: `Step 7 is the invariant again, for a larger ${pivoted}_TL.`});
  return frames;
}

const framesPerIteration = sheet.update.length + 3;
const frameCount = 1 + (states.length - 1) * framesPerIteration + (ending ? 2 : 1);
const firstFrameOf = iteration => iteration === 0 ? 0 : 1 + iteration * framesPerIteration;
const iterationOf = index =>
  Math.min(states.length - 1, Math.floor(Math.max(0, index - 1) / framesPerIteration));
