"""The five papers: each module lists one's figures, and what its text claims of them."""

from netrelay.papers.claims import (
    hamdi_2010,
    li_wang_hanzo_2012,
    lu_mow,
    zhang_leib_2020,
    zhang_leib_2023,
)

PAPERS = {
    module.PAPER.name: module.PAPER
    for module in (zhang_leib_2020, zhang_leib_2023, lu_mow, hamdi_2010, li_wang_hanzo_2012)
}
