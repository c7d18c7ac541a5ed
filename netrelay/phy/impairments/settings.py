"""The `impairments` section of a scenario or of a link, and what the two come to together."""

from typing import Annotated, NamedTuple

from pydantic import Field

from netrelay.core.component import Number, Settings


class ImpairmentSettings(Settings):
    """How the radios fall short of the ideal. A link's own keys replace the scenario's singly."""

    csi_error: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """The variance of the error in the gain that coherent receivers use, for a fade of power 1."""
    evm: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The RMS distortion of both ends together, over the signal's amplitude: 0.1 is 10%."""
    carrier_offset: Annotated[Number, Field(ge=-0.5, le=0.5)] | None = None
    """Uncorrected, in cycles from one symbol of a stream to its next."""


class Impairments(NamedTuple):
    r"""One link's impairments, each 0 when absent.

    With them a sample is :math:`y = g\,e^{j 2 \pi \epsilon t} (x + \eta) + n`, where
    :math:`\epsilon` is `carrier_offset`, :math:`t` is the time in symbols, and
    :math:`\eta \sim CN(0, \kappa^2)` with :math:`\kappa` the `evm`. Coherent receivers take the
    fade :math:`h` to be :math:`\hat h`, with :math:`E|h - \hat h|^2` equal to `csi_error`.
    """

    csi_error: float = 0.0
    evm: float = 0.0
    carrier_offset: float = 0.0

    @classmethod
    def of(cls, *sections: ImpairmentSettings | None) -> "Impairments":
        """Each key from the last of these sections that gives it."""
        given = (pair for section in sections if section for pair in section)
        return cls(**{key: value for key, value in given if value is not None})

    def describe(self) -> str:
        """A few words for the line that says what a run simulated; none for an ideal link."""
        words = f"CSI error {self.csi_error:g}", f"EVM {100 * self.evm:g}%"
        every = *words, f"carrier offset {self.carrier_offset:g}"
        return " and ".join(text for text, value in zip(every, self, strict=True) if value)
