/* exported loops */
// A statement is [formula, explanation, effect]. An effect may have:
//   writes: blocks, each an operand's name with the parts (0, 1, 2) of its rows and its columns;
//   mayWrite: blocks that change only when a weight is computed afresh, and get no outline;
//   swaps: which run of swaps, and the operands that follow it; marks: a run to show only.
// T, Y and v are cut by columns alone, except that an unblocked T is cut like A.
const housev = ['[(α_11; a_21), τ_11] := Housev(α_11; a_21)',
  'A reflector takes the column to a multiple of e_0. Its vector is stored where the zeros would be.',
  {writes: ['A 12 1', 'T 1 1']}];
const reflect = [
  ['w_12^T := (a_12^T + a_21^H A_22) / conj(τ_11)',
   'Each later column is measured along the reflector. Nothing in A changes yet.', {}],
  ['(a_12^T; A_22) := (a_12^T − w_12^T; A_22 − a_21 w_12^T)',
   'A rank-1 update applies the reflector. The row a_12^T is now part of R.',
   {writes: ['A 12 2']}]];
const formT = ['t_01 := (a_10^T)^H + A_20^H a_21',
  'T gains a column: the inner products of the earlier vectors with the new one.',
  {writes: ['T 0 1']}];
const pivot = [
  ['σ_1 := DeterminePivot(ν_1 | v_2)', 'The largest weight belongs to the longest remaining column.',
   {marks: 'rest'}],
  ['SwapCols(σ_1, (A_R, v_R))', 'That column comes to the front, and all that belongs to it.',
   {swaps: 'rest A v W'}]];
const downdateWeights = ['v_2 := DowndateWeights(v_2, a_12^T)',
  'The finished row is taken out of the weights.', {writes: ['v 012 2']}];
const blockUpdate = [
  ['W_12 := T_11^{−H} (U_11^H A_12 + U_21^H A_22)',
   'The later columns are measured along all the block’s reflectors at once.', {}],
  ['(A_12; A_22) := (A_12 − U_11 W_12; A_22 − U_21 W_12)',
   'Two matrix products apply them. Most of the arithmetic is here.', {writes: ['A 12 2']}]];

const loops = {
  HQR_unb: {invariant: ['Q^H Â = (R_TL | A_TR; 0 | A_BR)'], update: [housev, ...reflect, formT]},
  HQR_blk: {invariant: ['Q^H Â = (R_TL | A_TR; 0 | A_BR)'], update: [
    ['[(A_11; A_21), T_11] := HQR_{}unb(A_11; A_21)', 'The panel is factored a column at a time.',
     {writes: ['A 12 1', 'T 012 1']}],
    ...blockUpdate]},
  HQRP_unb: {invariant: ['Q^H Â P = (R_TL | A_TR; 0 | A_BR)', 'v_R = norms(A_BR)'],
    update: [...pivot, housev, ...reflect, formT, downdateWeights]},
  HQRP_unb_var3: {invariant: ['Q^H Â P = (R_TL | A_TR; 0 | A_BR − A_BL W_TR)',
                              'v_R = norms(A_BR − A_BL W_TR)'], update: [
    pivot[0], ['SwapCols(σ_1, (A_R, W_TR, v_R))', ...pivot[1].slice(1)],
    ['(α_11; a_21) := (α_11; a_21) − A_BL w_01\n' + housev[0],
     'The pivot column gets the updates it has missed, and gives the next reflector.', housev[2]],
    formT,
    ['a_12^T := a_12^T − a_10^T W_02\n' +
     'w_12^T := (a_12^T + a_21^H (A_22 − A_20 W_02)) / conj(τ_11)\na_12^T := a_12^T − w_12^T',
     'Only the row is updated. What A_22 is owed goes into a new row of W.',
     {writes: ['A 1 2', 'W 1 2']}],
    [...downdateWeights.slice(0, 2), {writes: ['v 012 2'], mayWrite: ['A 2 2', 'W 01 2']}]]},
  HQRP_blk: {invariant: ['Q^H Â P = (R_TL | A_TR; 0 | A_BR)', 'v_R = norms(A_BR)'], update: [
    ['[A_BR, T_11, s_1, v_R, W_R] := HQRP_{}unb_{}var3(A_BR, v_R, b)',
     'b steps of classical pivoting finish b columns and b rows. The update of A_22 waits in W.',
     {swaps: 'rest A:12', writes: ['A 12 1', 'A 1 2', 'T 012 1', 'v 012 12']}],
    ['(A_01 | A_02) := SwapCols(s_1, (A_01 | A_02))', 'The finished rows follow the same swaps.',
     {marks: 'rest', writes: ['A 0 12']}],
    ['A_22 := A_22 − A_21 W_2', 'One matrix product makes up the delayed updates.',
     {writes: ['A 2 2']}]]},
  HQRP_randomized_blk: {invariant: ['Q^H Â P = (R_TL | A_TR; 0 | A_BR)', 'Y_R = G_R A_BR'], update: [
    ['s′ := DeterminePivots((Y_1 | Y_2), b)',
     'A whole block of pivots is chosen from the short sketch Y.', {marks: 'sketch', selects: true}],
    ['A_R := SwapCols(s′, A_R)', 'The chosen columns come to the front.', {swaps: 'sketch A'}],
    ['[(A_11; A_21), T_11, s″] := HQRP_{}unb(A_11; A_21)',
     'The panel is factored. It may reorder its own columns.',
     {swaps: 'rest A:12', writes: ['A 12 1', 'T 012 1']}],
    ['A_01 := SwapCols(s″, A_01)\ns_B := UpdatePivotInfo(s′, s″, s_B)',
     'The finished rows, and the record of the pivots, follow the panel’s swaps.',
     {marks: 'rest', writes: ['A 0 1']}],
    ...blockUpdate,
    ['Y_R := SwapCols(s′, Y_R);  Y_1 := SwapCols(s″, Y_1)', 'The sketch follows both runs of swaps.',
     {swaps: 'both Y'}],
    ['G_R := G_R (I − U_1 T_11^{−1} U_1^H);  Y_2 := Y_2 − G_1 A_12',
     'Y_2 becomes a sketch of A_22: by this downdate, or by the one chosen in its place.',
     {writes: ['Y 012 2']}]]},
  HQRP_windowed_blk: {invariant: ['Q^H Â P = (R_TL | A_TR; 0 | A_BR)', 'v_R = norms(A_BR)'],
    trial: ['J := Propose(A_BR, v_R);  [X, T_X] := HQRP_{}unb(A_BR(:, J))\n' +
            'W := T_X^{−H} U^H A_BR;  c := the steps that dominate',
            'Pivots from among the longest columns were tried on a copy. Those that proved right make the block.'],
    update: [
    ['s_1 := SwapsThatChoose(J, c)\nSwapCols(s_1, (A_R, W, v_R))',
     'The pivots that passed the check come to the front.', {swaps: 'rest A v'}],
    ['(A_11; A_21) := the first c columns of X', 'The trial has factored them already.',
     {writes: ['A 12 1']}],
    ['(A_12; A_22) := (A_12; A_22) − U_1 W_12',
     'The first c rows of W are those of the shorter block. One matrix product applies them.',
     {writes: ['A 12 2']}],
    ['v_2 := DowndateWeights(v_2, A_12)', 'The finished rows are taken out of the weights.',
     {writes: ['v 012 2']}],
    ['T := ExtendTriangles(A_BL, U_1, T_X, T)',
     'T’s blocks keep their width, so the new columns may join a block that has begun.',
     {writes: ['T 012 1']}]]},
};
