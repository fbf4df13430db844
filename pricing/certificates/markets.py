"""The proof that some rows pay no more: the tree of ``branch``, searched again from the known optimum.

The kernel rounds its multipliers before it bounds with them, so the checker gets the very same ones. By the
kernel's margins, the checker's exact ranges then lie within the kernel's, and so do its bounds.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from pricing.basics.integers import Indices
from pricing.certificates.lines import DISAGREEMENT, MOST_PROOF_LETTERS, NoCertificateError, in_quotes, line
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.ladder import fits_tableau
from pricing.lp.node import DEPTH
from pricing.lp.rational_lp import money
from pricing.lp.rational_search import Incumbent, Split
from pricing.methods.branch.tree import NEEDS_EXACT, STACK_EMPTY, STACK_FULL, explore
from pricing.methods.branch.tree_search import warm_up_search
from pricing.native.compiling import load_kernels
from pricing.native.text import emptied, new_text
from pricing.problem.curves import curves_of
from pricing.problem.evaluation import Prices, revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Settings

_STACK_BYTES = 2**30
# Multipliers are rounded to this many bits below a typical row's worth, and tops to this many bits below the
# valuations' unit. Any precision would give a valid proof, but a coarse one gives a larger tree.
_MULTIPLIER_BITS, _MOST_MULTIPLIER_BITS = 22, 52
_TOP_BITS, _MOST_TOP_BITS = 20, 200


def market_proof(part: Instance, prices: Prices, rows: Indices, settings: Settings) -> Iterator[str]:
    """Yield the lines which prove that ``part`` earns no more than at ``prices``.

    ``rows`` are the numbers that the part's rows have in the certificate.
    """
    claim = revenue(part, prices)
    bundles = curves_of(part).bundles.num_rows
    if not fits_tableau(bundles, part.num_items):
        raise NoCertificateError(f"{bundles:,} linked bundles are too many for a tableau")
    load_kernels(warm_up_search, settings.deadline)
    dense = DenseInstance(part)
    market = dense.market
    multiplier_steps = 2 ** min(_MULTIPLIER_BITS - math.frexp(market.typical_worth)[1], _MOST_MULTIPLIER_BITS)
    top_steps = 2 ** min(_TOP_BITS + int(dense.price_unit * part.denominator).bit_length(), _MOST_TOP_BITS)
    unit, scale = dense.revenue_unit / dense.price_unit / multiplier_steps, top_steps / dense.price_unit
    scale *= Fraction(claim * scale / unit).denominator  # The checker then has whole numbers only.
    yield line("market", in_quotes(claim), in_quotes(scale), in_quotes(unit), rows.tolist())

    frames = min(len(market.floor), 1 + _STACK_BYTES // (8 * market.frame_size))
    space = dense.workspace(frames, np.array([dense.below(claim)]), settings.seed, 0)._replace(
        proof=new_text(MOST_PROOF_LETTERS),
        multiplier_steps=float(multiplier_steps),
        top_steps=float(top_steps),
    )
    Frame(dense, space, 0).fill(math.inf, dense.root())
    space.progress[DEPTH] = 0
    incumbent = Incumbent(part, prices)
    for calls in count():
        outcome = explore(market, space, 4 * dense.pivots_a_slice, not calls)
        yield emptied(space.proof)
        if outcome == STACK_EMPTY:
            return
        if outcome == STACK_FULL:
            raise NoCertificateError(f"its tree is over {frames} branches deep")
        if outcome == NEEDS_EXACT:
            region = Frame(dense, space, int(space.progress[DEPTH])).region()
            for node in incumbent.nodes(region, settings.deadline):
                if incumbent.revenue > claim:
                    raise RuntimeError(DISAGREEMENT)
                if isinstance(node, Split):
                    yield line("branch", *node)
                else:
                    yield line("leaf", *(in_quotes(money(y) / unit) for y in node))
            space.progress[DEPTH] -= 1
