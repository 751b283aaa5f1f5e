"""Realizations read off from partial fractions: modal, Jordan, parallel and Gilbert's."""

from typing import Any

from lssc.algebra import limits
from lssc.algebra.field import as_array
from lssc.algebra.linear import echelon
from lssc.algebra.partial_fractions import Denominator
from lssc.algebra.rational_functions import common_denominator
from lssc.algebra.text.printing import to_text
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, from_tables
from lssc.models.transfer import TransferFunction
from lssc.theory.realization.companion import proper_ratios
from lssc.theory.realization.modal_blocks import chain_block, ordered, stacked


def modal_form(G: TransferFunction, poles: Any, pairs: str, gilbert: bool = False) -> StateSpace:
    """Return one block for each pole of a single-input G, or Gilbert's realization of any G."""
    field, found = proper_ratios(G)
    outputs, inputs = G.shape
    entries = [ratio.cancelled() if gilbert else ratio for ratio in found.flat]
    den = common_denominator(field, entries)
    limits.require_within(den.degree, limits.ORDER, "poles")
    denominator = Denominator(den)
    expansions = [denominator.expand(ratio.over(den)) for ratio in entries]
    blocks = []
    for placed in ordered(denominator.roots, poles, pairs):
        root, size = placed[0], placed[0].multiplicity
        residues = [e.poles[denominator.roots.index(root)].residues for e in expansions]
        if not gilbert:
            columns = as_array((c for entry in residues for c in entry[::-1]), (outputs, size))
            blocks.append(chain_block(placed, root.local.identity(size)[:, -1:], columns, pairs))
            continue
        if size > 1:
            raise LsscValueError(
                f"G has a repeated pole at {to_text(root.value, G.decimal)}, and Gilbert's method "
                "needs simple poles. Use form='minimal' or form='jordan'."
            )
        # A residue of rank r is r columns times r rows, and needs r states.
        residue = as_array((entry[0] for entry in residues), G.shape)
        rows, pivots = echelon(root.local, residue)
        note("residue", root=root, columns=residue[:, pivots], rows=rows)
        for i, pivot in enumerate(pivots):
            blocks.append(chain_block(placed, rows[[i]], residue[:, [pivot]], pairs))
    whole = stacked(blocks, inputs, outputs)
    D = field.matrix(as_array((e.direct[0] for e in expansions), G.shape))
    return from_tables((whole.A, whole.rows, whole.columns, D), G.dt, G.decimal)
