"""The abbreviations that a document uses, spelt out for a reader who has nobody to ask."""

import re
from dataclasses import replace

from reports.paper.document import Block, Chapter, Document
from reports.paper.texts import rewritten
from reports.results import Cell, Row, Table, columns

_MEANINGS = {
    "ALP": "Alkaline phosphatase",
    "ALT": "Alanine aminotransferase",
    "AST": "Aspartate aminotransferase",
    "ATC": "Anatomical Therapeutic Chemical classification of medicines",
    "AUC": "Area under the curve of concentration against time",
    "AUEC": "Area under the curve of effect against time",
    "BLQ": "Below the limit of quantification",
    "BLRM": "Bayesian logistic regression model",
    "BOIN": "Bayesian optimal interval design",
    "CI": "Confidence interval",
    "CK": "Creatine kinase",
    "CL": "Clearance",
    "Cmax": "Highest concentration",
    "CRM": "Continual reassessment method",
    "CRS": "Cytokine release syndrome",
    "C-SSRS": "Columbia Suicide Severity Rating Scale",
    "CTCAE": "Common Terminology Criteria for Adverse Events",
    "CV": "Coefficient of variation",
    "DLT": "Dose-limiting toxicity",
    "ECG": "Electrocardiogram",
    "ECOG": "Eastern Cooperative Oncology Group performance status",
    "eDISH": "Evaluation of drug-induced serious hepatotoxicity",
    "eGFR": "Estimated glomerular filtration rate",
    "GGT": "Gamma-glutamyl transferase",
    "HADS": "Hospital Anxiety and Depression Scale",
    "ICANS": "Immune effector cell-associated neurotoxicity syndrome",
    "LLN": "Lower limit of normal",
    "LVEF": "Left ventricular ejection fraction",
    "MTD": "Maximum tolerated dose",
    "PK": "Pharmacokinetics",
    "QTcB": "QT interval corrected for heart rate by Bazett’s formula",
    "QTcF": "QT interval corrected for heart rate by Fridericia’s formula",
    "SD": "Standard deviation",
    "ULN": "Upper limit of normal",
}
# Not as part of an identifier, such as a study's or a participant's.
_USE = re.compile(rf"(?<![\w-])({'|'.join(_MEANINGS)})s?(?!\w|-[A-Z0-9])")


def with_abbreviations(document: Document) -> Document:
    """With a last chapter that lists those in use. A document without chapters stays as short as it is."""
    texts: set[str] = set()

    def note(text: str) -> str:
        texts.add(text)
        return text

    rewritten(document, note)
    used = set(_USE.findall("\n".join(texts)))
    rows = tuple(Row((Cell(short), Cell(meaning))) for short, meaning in _MEANINGS.items() if short in used)
    if not rows or not document.chapters:
        return document
    table = Table(columns("Short", "In full"), rows, "")
    chapter = Chapter("Abbreviations", (Block("Abbreviations in this snapshot", table),))
    return replace(document, chapters=(*document.chapters, chapter))
