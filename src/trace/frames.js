/* global loops, recording */
/* exported firstFrameOf, frameCount, framesOf, iterationOf, m */
// The run is recorded between updates. Within one, a block takes its recorded new value at the
// statement that writes it.
const loop = loops[recording.worksheet];
const blocked = recording.worksheet.endsWith('blk');
const states = recording.states.filter(state => state.step !== '1b');
const ending = recording.states.find(state => state.step === '1b');
const start = states[0];
const m = start.A.length, n = start.columns.length, steps = Math.min(m, n);
for (const state of states) {
  while (state.W && state.W.length < steps) state.W.push(Array(n).fill(0));
}

const lines = [
  {text: (start.Y ? 'G := random;  Y := G A\n' : start.v ? 'v := ComputeWeights(A)\n' : '') +
         'Partition, with A_TL empty'},
  {text: 'while m(A_TL) < min(m, n)'},
  {text: (loop.trial ? loop.trial[0] + '\n' : '') +
         'Repartition: expose ' + (blocked ? 'the block A_11' : 'α_11'), style: 'loop'},
  ...loop.update.map(([text]) => ({text, style: 'update'})),
  {text: 'Continue: move the thick lines', style: 'loop'},
  {text: 'endwhile'}];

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
  const [run, ...moved] = (effect.swaps ?? effect.marks ?? '').split(' ');
  const pairs = runs[run] ?? [];
  if (effect.selects) work.Y.forEach((row, i) => row.splice(k, n, ...after.selectedFrom[i]));
  for (const [name, parts] of moved.map(operand => operand.split(':'))) {
    const rows = work[name] ?? [];
    rows.slice(...span(parts ?? '012', k, end, rows.length)).forEach(row => exchange(row, pairs));
    if (name === 'A') exchange(work.columns, pairs);
  }
  const write = block => {
    const [name, rowParts, columnParts] = block.split(' ');
    const rows = span(rowParts, k, end, work[name].length);
    const columns = span(columnParts, k, end, work[name][0].length);
    for (let i = rows[0]; i < rows[1]; ++i) {
      for (let j = columns[0]; j < columns[1]; ++j) work[name][i][j] = after[name][i][j];
    }
    if (name === 'A' && columnParts === '1' && rowParts === '12') work.factored = end;
    if (name === 'A' && columnParts === '2' && rowParts[0] === '1') work.finishedRows = end;
    if (name === 'T' || name === 'W') work['known' + name] = end;
    if (name === 'T' && rowParts[0] === '0') work.knownAboveT = end;
    return {name, rows, columns};
  };
  effect.mayWrite?.forEach(write);
  return {written: effect.writes?.map(write), swaps: pairs.filter(([a, b]) => a !== b)};
}

const settled = state => structuredClone({...state, factored: state.done, finishedRows: state.done,
                                          knownT: state.done, knownAboveT: state.done,
                                          knownW: state.done});

// Only the frames of one iteration are held at a time.
function framesOf(iteration) {
  const before = states[iteration], after = states[iteration + 1], k = before.done;
  const still = {operands: settled(before), thick: k, residual: before.residual};
  const frames = iteration > 0 ? [] :
    [{...still, line: 0, note: 'Nothing is factored yet, so the invariant holds trivially.'}];
  if (!after) {
    const note = ending ? 'The guard fails: no column is left to factor.' : 'A predicate failed.';
    frames.push({...still, line: 1, note});
    if (ending) frames.push({...still, line: lines.length - 1, residual: ending.residual, last: true,
      note: 'R is on and above the diagonal. Below it are the vectors that, with T, stand for Q.'});
    return frames;
  }
  frames.push({...still, line: 1, note: `The guard holds: ${k} of ${steps} columns are factored.`},
              {...still, line: 2, thin: after.done, 
               note: loop.trial?.[1] ?? 'The thin lines expose the next part.'});
  const work = settled(before);
  loop.update.forEach(([, note, effect], index) => {
    const changes = perform(effect, work, before, after);
    frames.push({...still, ...changes, operands: structuredClone(work), line: 3 + index, note,
                 thin: after.done, open: true});
  });
  frames.push({operands: settled(after), thick: after.done, thin: k, residual: after.residual,
               line: lines.length - 2, note: 'The invariant holds again, for a larger A_TL.'});
  return frames;
}

const framesPerIteration = loop.update.length + 3;
const frameCount = 1 + (states.length - 1) * framesPerIteration + (ending ? 2 : 1);
const firstFrameOf = iteration => iteration === 0 ? 0 : 1 + iteration * framesPerIteration;
const iterationOf = index =>
  Math.min(states.length - 1, Math.floor(Math.max(0, index - 1) / framesPerIteration));
