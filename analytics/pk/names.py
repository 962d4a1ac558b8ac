"""The parameters under their CDISC codes, with their names and units."""

from dataclasses import dataclass

from analytics.study.pk import PkSettings


@dataclass(frozen=True)
class Name:
    """In `unit`, C stands for the concentration's unit and D for the dose's."""

    label: str
    unit: str
    routes: tuple[str, ...] = ("bolus", "infusion", "extravascular")

    def unit_for(self, concentration: str, dose: str) -> str:
        if "{C}" in self.unit and not concentration:
            return ""
        return self.unit.format(C=concentration, D=f"({dose})" if "/" in dose else dose)


_VEIN, _APPARENT = ("bolus", "infusion"), ("extravascular",)
_AREA, _MOMENT = "h·{C}", "h²·{C}"
_FIXED = {
    "CMAX": Name("Cmax", "{C}"),
    "TMAX": Name("tmax", "h"),
    "C0": Name("C0", "{C}", ("bolus",)),
    "CEOI": Name("Concentration at the end of infusion", "{C}", ("infusion",)),
    "TLAG": Name("Lag time", "h", _APPARENT),
    "THALFUP": Name("Time to half of Cmax", "h", _APPARENT),
    "CLST": Name("Clast", "{C}"),
    "TLST": Name("tlast", "h"),
    "AUCLST": Name("AUC(0–last)", _AREA),
    "AUCALL": Name("AUC(all)", _AREA),
    "AUMCLST": Name("AUMC(0–last)", _MOMENT),
    "MRTIVLST": Name("MRT to tlast", "h", _VEIN),
    "MRTEVLST": Name("MRT to tlast", "h", _APPARENT),
    "LAMZ": Name("λz", "1/h"),
    "LAMZHL": Name("Half-life", "h"),
    "LAMZNPT": Name("Points in the terminal slope", ""),
    "LAMZLL": Name("Start of the terminal slope", "h"),
    "LAMZUL": Name("End of the terminal slope", "h"),
    "LAMZSPN": Name("Half-lives spanned", ""),
    "R2": Name("R²", ""),
    "R2ADJ": Name("Adjusted R²", ""),
    "CORRXY": Name("Correlation of time and ln C", ""),
    "AUCTAU": Name("AUC over the interval", _AREA),
    "CAVG": Name("Average concentration", "{C}"),
    "CTROUGH": Name("Trough before the dose", "{C}"),
    "CLTAU": Name("CL over the interval", "L/h", _VEIN),
    "CLFTAU": Name("CL/F over the interval", "L/h", _APPARENT),
    "ARAUC": Name("Accumulation of AUC", ""),
    "ARCMAX": Name("Accumulation of Cmax", ""),
}
# Each of these has two codes: with O from the observed Clast, and with P from the predicted one.
_TO_INFINITY = {
    "AUCIF": Name("AUC(0–∞)", _AREA),
    "AUCPE": Name("AUC extrapolated", "%"),
    "AUCPBE": Name("AUC back-extrapolated", "%", ("bolus",)),
    "AUMCIF": Name("AUMC(0–∞)", _MOMENT),
    "AUMCPE": Name("AUMC extrapolated", "%"),
    "MRTIVIF": Name("MRT", "h", _VEIN),
    "MRTEVIF": Name("MRT", "h", _APPARENT),
    "CL": Name("CL", "L/h", _VEIN),
    "CLF": Name("CL/F", "L/h", _APPARENT),
    "VZ": Name("Vz", "L", _VEIN),
    "VZF": Name("Vz/F", "L", _APPARENT),
    "VSS": Name("Vss", "L", _VEIN),
    "VSSF": Name("Vss/F", "L", _APPARENT),
}
PER_DOSE = ("CMAX", "AUCLST", "AUCIFO", "AUCIFP", "AUCTAU")
PER_WEIGHT = ("CLO", "CLFO", "VZO", "VZFO", "VSSO", "VSSFO")


def parameter_names(settings: PkSettings) -> dict[str, Name]:
    """In the order of a listing. A further D means per dose, W per kg, and DW per dose per kg."""
    names = dict(_FIXED)
    names |= {
        area.code: Name(f"AUC({area.start:g}–{area.end:g} h)", _AREA) for area in settings.partial_areas
    }
    for suffix, remark in (("O", ""), ("P", ", from predicted Clast")):
        names |= {code + suffix: Name(n.label + remark, n.unit, n.routes) for code, n in _TO_INFINITY.items()}
    for code in PER_DOSE:
        name = names[code]
        names[f"{code}D"] = Name(f"{name.label} per dose", f"{name.unit} per {{D}}")
        names[f"{code}DW"] = Name(f"{name.label} per dose per kg", f"{name.unit} per (mg/kg)")
    for code in PER_WEIGHT:
        name = names[code]
        names[f"{code}W"] = Name(f"{name.label} per kg", f"{name.unit}/kg", name.routes)
    return names


def exposure_codes(settings: PkSettings) -> tuple[str, ...]:
    """The parameters that should rise with the dose."""
    return ("CMAX", *(area.code for area in settings.partial_areas), "AUCTAU", "AUCLST", "AUCIFO")
