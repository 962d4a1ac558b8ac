"""Concentration-QT, biomarkers, antibodies, cell therapy, tumour response and the comparison of formulations."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, StringConstraints, model_validator

from analytics.study.ladder import LadderKeys
from analytics.study.settings import Settings

Code = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, min_length=1)]
Direction = Literal["up", "down", "either"]


class QtSettings(Settings):
    analyte: Code | None = Field(
        default=None, description="The PCTESTCD that the models use. By default, the main analyte."
    )
    pair_within_minutes: PositiveFloat = Field(
        default=30, description="How far apart in time an ECG and its concentration sample may be."
    )
    until_hours: PositiveFloat | None = Field(
        default=None, description="The last hour after the first dose that the models use. By default, all."
    )
    limit_ms: PositiveFloat = Field(
        default=10, description="The placebo-corrected change in QTcF that the 90% interval must stay below."
    )
    resamples: int = Field(default=1000, ge=200, le=10_000, description="The resamples of the bootstrap.")
    seed: int = Field(default=1, ge=0, lt=2**32, description="The seed of the bootstrap.")


class BiomarkerSettings(Settings):
    tests: dict[Code, Direction] = Field(
        default={},
        description='Each biomarker\'s LBTESTCD and the direction of its greatest effect: { TNF = "down" }. '
        "One that would show who is on active drug also belongs under [blind] restricted_tests.",
    )
    effect: Literal["change", "percent"] = Field(
        default="change", description="Whether AUEC and Emax are of the change or the percent change."
    )
    until_hours: PositiveFloat | None = Field(
        default=None,
        description="The hour after the first dose at which AUEC and Emax end. By default, the last sample.",
    )


class AntibodySettings(Settings):
    binding: tuple[Code, ...] = Field(
        default=("ADA", "ADA_BAB"), description="The ISTESTCD of anti-drug antibody results."
    )
    titre: tuple[Code, ...] = Field(default=("ADATITER", "ADATITRE"), description="The ISTESTCD of titres.")
    neutralising: tuple[Code, ...] = Field(
        default=("NAB", "ADA_NAB"), description="The ISTESTCD of neutralising antibody results."
    )
    boosted_fold: float = Field(
        default=4, gt=1, description="The rise from the baseline titre that counts as treatment-boosted."
    )
    induced_titre: PositiveFloat | None = Field(
        default=None, description="The least titre that counts as treatment-induced. By default, any."
    )
    reactions: tuple[str, ...] = Field(
        default=(
            *("*infusion*reaction*", "*injection site*", "*hypersensitiv*", "anaphyla*", "urticaria"),
            *("angioedema", "serum sickness*", "rash*", "cytokine release*"),
        ),
        description="The event terms shown beside antibodies. * stands for any text.",
    )


class CellTherapySettings(Settings):
    count: Code = Field(default="CELLCNT", description="The test code of the product's final cell count.")
    viability: Code = Field(default="VIABLE", description="The test code of the product's viability.")
    copies: Code = Field(default="VCN", description="The PCTESTCD of the vector copy number.")
    count_bands: tuple[PositiveFloat, ...] = Field(
        default=(), description="The final cell counts at which a new category begins."
    )
    persistence_bands: tuple[PositiveInt, ...] = Field(
        default=(28, 84, 168), description="The days of persistence at which a new category begins."
    )


class ResponseSettings(Settings):
    marker: Code | None = Field(default=None, description="The LBTESTCD of a tumour marker, such as PSA.")
    evaluator: Code = Field(
        default="INVESTIGATOR",
        description="Whose assessments count, where RSEVAL or TREVAL says whose they are.",
    )
    scan_every_days: PositiveInt | None = Field(
        default=None,
        description="The days between planned scans. Without it, nobody is censored for missed scans.",
    )
    scan_window_days: int = Field(default=7, ge=0, description="How many days late a scan may be.")
    new_therapy: tuple[Code, ...] = Field(
        default=("ANTI-CANCER", "ANTICANCER", "CANCER THERAP", "SUBSEQUENT THERAP"),
        min_length=1,
        description="Words in a medication's or procedure's category that mark it as cancer therapy. "
        "It is new if it began after the first dose.",
    )


class FormulationSettings(Settings):
    reference: str = Field(description="The dose level with which the others are compared.")
    variance: Literal["pooled", "welch"] = Field(
        default="pooled", description="One variance for all formulations, or one for each."
    )


class EffectKeys(LadderKeys):
    concentration_qt: QtSettings = Field(
        default=QtSettings(), description="Concentration-QT, which is offered in a study with placebo."
    )
    biomarkers: BiomarkerSettings = Field(
        default=BiomarkerSettings(), description="Biomarkers and pharmacodynamic tests."
    )
    antibodies: AntibodySettings = Field(default=AntibodySettings(), description="Anti-drug antibodies.")
    cell_therapy: CellTherapySettings | None = Field(
        default=None, description="Offers the final cell count and persistence."
    )
    response: ResponseSettings = Field(default=ResponseSettings(), description="Tumour response.")
    formulations: FormulationSettings | None = Field(
        default=None, description="Offers relative bioavailability and the model of injection-site pain."
    )

    @property
    def declared_tests(self) -> set[str]:
        """The laboratory tests that the study names as a biomarker or tumour marker."""
        return {*self.biomarkers.tests, *filter(None, [self.response.marker])}

    @model_validator(mode="after")
    def _the_reference_is_a_level(self) -> Self:
        if self.formulations and self.formulations.reference not in {level.id for level in self.dose_levels}:
            raise ValueError(
                f'The reference formulation "{self.formulations.reference}" is not a dose level.'
            )
        return self
