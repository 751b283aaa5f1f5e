"""Whether a rounded number, formula or model is the true one.

`precision` says what rounding can do to one number. The comparisons that build on it differ in how
much freedom a right answer has:

- None: `precision.close` takes a matrix of plain numbers entry by entry. `error_bounds.agrees`
  takes a number worked out from several rounded ones, and carries their errors along.
- The way of writing a formula: `formulas` passes a signal to `modes` and `mode_match`, and a
  function of s or z to `fractions` and `fraction_match`. Both end in `error_bounds.agrees`.
- A linear family, as of eigenvectors: `subspaces` fits the nearest member.
- The basis of a model: `equivalence` tries exact algebra, and then has `rounded_realizations` seek
  an exact realization within the rounding. Where the transfer function leaves modes out,
  `hidden_modes` seeks the change of state itself. `named_forms` looks only at the pattern.

`subspaces.radii` and `rounded_realizations._radii` are not the same: the second holds zeros and
structural ones fixed. `borderline` decides the truth, not the answer.
"""
