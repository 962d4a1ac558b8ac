"""CDISC Dataset-JSON 1.0 and 1.1, as one document or as one line for each row (NDJSON)."""

import json
from typing import Any

import numpy as np

from analytics.coded import Column
from analytics.refusal import Refusal
from data.files import limits
from data.files.cells import Cells
from data.files.sheet import Sheet, cell_text, text_cells
from data.files.sources import Source
from data.files.text import decode


def read_dataset_json(source: Source) -> list[Sheet]:
    if len(source.content) > limits.JSON_BYTES:
        limit = limits.size_text(limits.JSON_BYTES)
        raise Refusal(f"{source.name} is larger than {limit}, which is the limit for JSON. Export it as CSV.")
    # Before parsing, which takes many times the text's size for each list or object.
    limits.check_shape(source.name, source.content.count(b"[") + source.content.count(b"{"), 1)
    text, encoding = decode(source.content, source.name)
    try:
        document = _document(source.name, text.strip())
        if not isinstance(document, dict) or not document.keys() & {
            "columns",
            "clinicalData",
            "referenceData",
        }:
            return [Sheet(source.name, (source.file_name.stem,), Cells.empty(), "typed")]
        return [_sheet(source, dataset, encoding) for dataset in _datasets(document)]
    except json.JSONDecodeError as error:
        raise Refusal(
            f"{source.name}, line {error.lineno} is truncated or not valid JSON. Export it again."
        ) from None
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise Refusal(
            f"{source.name} does not have the structure of Dataset-JSON. Export it again."
        ) from None


def _document(name: str, text: str) -> Any:
    document, end = json.JSONDecoder().raw_decode(text)
    lines = text[end:].split("\n")
    limits.check_shape(name, len(lines), 1)
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            rows += [json.loads(line)] if line.strip() else []
        except json.JSONDecodeError:
            raise Refusal(f"{name}, line {number} is truncated or not valid JSON. Export it again.") from None
    return document | {"rows": rows} if rows else document


def _datasets(document: dict[str, Any]) -> list[dict[str, Any]]:
    if "columns" in document:
        return [document]
    groups = (document.get("clinicalData") or document["referenceData"])["itemGroupData"].values()
    return [group | {"columns": group["items"], "rows": group["itemData"]} for group in groups]


def _sheet(source: Source, dataset: dict[str, Any], encoding: str) -> Sheet:
    headers, rows = [str(column["name"]) for column in dataset["columns"]], dataset.get("rows", [])
    limits.check_shape(source.name, len(rows), len(headers))
    if int(dataset.get("records", len(rows))) != len(rows):
        raise Refusal(
            f"{source.name} states {dataset['records']} records but holds {len(rows)}. It may be truncated: "
            "export it again."
        )
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(headers):
            raise Refusal(
                f"{source.name}, row {number} does not have a value for each column. Export it again."
            )
    columns = [Column.of(cell_text(row[n]) for row in rows) for n in range(len(headers))]
    cells = text_cells(source.name, headers, columns, np.arange(len(rows)) + 1)
    return Sheet(
        source.name, (source.file_name.stem, str(dataset.get("name", "")).lower()), cells, "typed", encoding
    )
