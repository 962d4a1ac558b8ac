"""Tests that arrive under a common name, and their SDTM codes."""

import re
from functools import cache

from analytics.grading.analytes import analytes
from analytics.study.mapping import column_name
from data.files.cells import Cells

_OTHER_NAMES = {
    "lb": {
        "ALT": "alanine transaminase",
        "AST": "aspartate transaminase",
        "ALP": "alk phos",
        "BILI": "bilirubin|bilirubin total|t bili",
        "BILDIR": "bilirubin direct|conjugated bilirubin",
        "GGT": "gamma gt|gamma glutamyl transpeptidase",
        "UREAN": "urea nitrogen",
        "PLAT": "thrombocytes",
        "WBC": "leukocytes|leucocytes|white cells",
        "RBC": "erythrocytes|red cells",
        "INR": "international normalized ratio|prothrombin intl normalized ratio",
        "PROT": "protein",
        "URATE": "urate",
        "PHOS": "phosphorus|inorganic phosphate",
        "CK": "creatine phosphokinase",
        "CHOL": "total cholesterol",
    },
    "vs": {
        "SYSBP": "systolic|systolic bp|bp systolic|sys bp",
        "DIABP": "diastolic|diastolic bp|bp diastolic|dia bp",
        "OXYSAT": "spo2|sats|o2 sat|o2 saturation",
        "TEMP": "body temperature|oral temp|oral temperature|tympanic temperature",
        "RESP": "respiration rate|resp rate|respirations",
        "WEIGHT": "body weight",
    },
    "eg": {
        "HR": "ventricular rate|vent rate|ecg mean heart rate",
        "QT": "qt duration|qt interval aggregate",
        "RR": "rr duration|rr interval aggregate",
        "QTCF": "qtcf interval|qtc fridericia|qtcf interval aggregate",
        "QTCB": "qtcb interval|qtc bazett|qtcb interval aggregate",
        "QRS": "qrs interval",
        "INTP": "interpretation",
    },
}
_FILLERS = re.compile(r"\b(?:serum|plasma|absolute|abs|count|level)\b")
_ABBREVIATED = re.compile(r"(.*?) ?\((\w+)\)|(\w+) ?/ ?(\w+)")


def standard_code(domain: str, name: str) -> str:
    """The SDTM code for a test's code or name. One that is not known stands for itself."""
    known = _codes(domain)
    if code := known.get(_gist(name)):
        return code
    # `ALT (SGPT)` names one test twice; `Lymphocytes (%)` and `Glucose (urine)` are other tests.
    both = _ABBREVIATED.fullmatch(name)
    codes = {known.get(_gist(part), "") for part in both.groups() if part} if both else set()
    return codes.pop() if len(codes) == 1 and all(codes) else column_name(name)


def with_test_codes(domain: str, table: Cells) -> Cells:
    """With a code for each test that came with a name instead, and SDTM's code for a laboratory's own (SGPT)."""
    code, name = f"{domain.upper()}TESTCD", f"{domain.upper()}TEST"
    if domain not in _OTHER_NAMES:
        codes = table[code].otherwise(table[name].mapped(column_name))
        return table.assign({code: codes}) if name in table else table
    named = {
        text: standard_code(domain, text) for text in table[code].given if not _stays(domain, text.upper())
    }
    codes = table[code].replaced({text: found for text, found in named.items() if found in analytes(domain)})
    return table.assign(
        {
            code: codes.otherwise(
                table[name].mapped(lambda text: text if text == "NA" else standard_code(domain, text))
            )
        }
    )


def _stays(domain: str, code: str) -> bool:
    """Analyses know these codes as they are. NA is sodium."""
    return code == "NA" or (domain != "lb" and code in analytes(domain))


@cache
def _codes(domain: str) -> dict[str, str]:
    codes: dict[str, str] = {}
    for alias, analyte in analytes(domain).items():
        names = (alias, analyte.name, analyte.name.partition(" (")[0])
        others = _OTHER_NAMES.get(domain, {}).get(analyte.code, alias).split("|")
        codes |= dict.fromkeys(map(_gist, (*names, *others)), analyte.code)
    return codes


def _gist(name: str) -> str:
    words = re.findall(r"[^\W_]+|%", _FILLERS.sub("", name.casefold().replace("haem", "hem")))
    return "".join(words).removesuffix("s") if len(name) > len("SYS") else "".join(words)
