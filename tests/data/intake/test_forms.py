"""Each form in which a transfer may arrive gives the analysis data sets of the clean files."""

import json
import re
import shutil
import unicodedata
from datetime import datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyreadstat
import pytest

from analytics.datasets import dataset
from analytics.study_data import StudyData
from tests.support.builders import make_study
from tests.support.transfers import clean_tables, read, write_csv

DATA_SETS = {"dm": "adsl", "ex": "adsl", "ae": "adae", "lb": "adlb", "vs": "advs", "eg": "adeg"}


@cache
def clean_transfer():
    with TemporaryDirectory() as folder:
        return read(Path(folder), clean_tables())


@cache
def clean_data():
    return StudyData(make_study(), clean_transfer().cutoff, clean_transfer().open, blinded=False)


def assert_as_clean(transfer):
    """Analyses are pure, so only data sets whose tables differ from the clean ones need deriving."""
    clean = clean_transfer()
    assert (transfer.cutoff, transfer.findings, set(transfer.open)) == (clean.cutoff, (), set(clean.open))
    data = StudyData(make_study(), transfer.cutoff, transfer.open, blinded=False)
    for name in {
        name for domain, name in DATA_SETS.items() if not transfer.open[domain].equals(clean.open[domain])
    }:
        pd.testing.assert_frame_equal(dataset(data, name), dataset(clean_data(), name))


def rewritten(columns, rewrite):
    tables = clean_tables()
    for table in tables.values():
        for name in table.filter(regex=columns):
            table[name] = [rewrite(text) for text in table[name]]
    return tables


def dates_as(day, clock):
    def rewrite(iso):
        if len(iso) < len("2026-03-05"):
            return iso and "UN-MAR-2026"
        return datetime.fromisoformat(iso).strftime(day + clock * ("T" in iso)).upper()

    return rewritten("DTC$", rewrite)


def dates_since(epoch, unit):
    def rewrite(iso):
        is_whole = len(iso) >= (len("2026-03-05T08:00") if unit == "s" else len("2026-03-05"))
        return (
            f"{(pd.Timestamp(iso) - pd.Timestamp(epoch)) / pd.Timedelta(1, unit):.15g}" if is_whole else iso
        )

    return rewritten("DTC$", rewrite)


def separate_times():
    tables = clean_tables()
    for table in tables.values():
        for name in table.filter(regex="(?<!DTH)DTC$"):
            parts = table.pop(name).str.partition("T")
            table[name[:-3] + "DAT"], table[name[:-3] + "TIM"] = parts[0], parts[2].str.removeprefix("0")
    return tables


def with_names(domain, column, names):
    tables = clean_tables()
    tables[domain][column] = tables[domain].pop(f"{domain.upper()}TESTCD").replace(names)
    return tables


def split_labs():
    tables = clean_tables()
    lb = tables.pop("lb")
    return tables | {"lbch": lb[:5], "lbhe": lb[5:]}


def qualifiers():
    tables = clean_tables()
    dm, ae = tables["dm"], tables["ae"]
    tables["suppdm"] = dm[["USUBJID"]].assign(RDOMAIN="DM", IDVAR="", QNAM="COHORT", QVAL=dm.pop("COHORT"))
    tables["suppae"] = ae[["USUBJID"]].assign(
        IDVAR="AESEQ", IDVARVAL="1.0", QNAM="AETOXGR", QVAL=ae.pop("AETOXGR")
    )
    return tables


def cohort_sheet():
    tables = clean_tables()
    return tables | {"list": tables["dm"][["USUBJID"]].assign(Cohort="Cohort " + tables["dm"].pop("COHORT"))}


def each(change):
    return {name: change(table) for name, table in clean_tables().items()}


def labelled(participant, label=str.title):
    def under_labels(table):
        labels = {name: participant if name == "USUBJID" else label(name) for name in table}
        return pd.concat([pd.DataFrame([labels]), table])

    return each(under_labels)


def with_identifiers(rewrite):
    tables = clean_tables()
    for name in tables.keys() - {"dm"}:
        tables[name]["USUBJID"] = tables[name].USUBJID.map(rewrite)
    return tables


def with_denials():
    tables = clean_tables()
    denials = pd.DataFrame([{"USUBJID": "004", "AEYN": "No"}, {"USUBJID": "004", "AETERM": "None reported"}])
    return tables | {"ae": pd.concat([tables["ae"], denials])}


def with_units_row():
    tables = clean_tables()
    tables["dm"] = pd.concat(
        [pd.DataFrame([dict.fromkeys(tables["dm"], "") | {"AGE": "(years)"}]), tables["dm"]]
    )
    return tables


def ranges_in_one_cell():
    tables = clean_tables()
    tables["lb"]["LBORNRHI"] = tables["lb"].pop("LBORNRLO") + " - " + tables["lb"].LBORNRHI
    return tables


NUMBERS = "(ORRES|NRLO|NRHI)$"
LAB_NAMES = {
    "ALT": "ALT (SGPT)",
    "BILI": "Bilirubin, total",
    "EOS": "Eosinophils",
    "PLAT": "Platelet count",
    "K": "Potassium",
}
UNITS = {"U/L": "IU/l", "µmol/L": "umol/l", "10^9/L": "x10E9/L", "C": "°C", "mmHg": "MMHG", "ms": "msec"}
SPELLINGS = {
    "names in lower case with spaces": lambda: each(
        lambda t: t.rename(columns=lambda name: f" {name.lower()} ")
    ),
    "spaces around values": lambda: rewritten(".", lambda text: f"\u00a0{text}  "),
    "codes in lower case": lambda: rewritten("TESTCD|REL|OUT|SER|SEX|STUDYID", str.lower),
    "Yes and No": lambda: rewritten("AESER", {"Y": "Yes", "N": "no"}.get),
    "true and false": lambda: rewritten("AESER", {"Y": "true", "N": "FALSE"}.get),
    "answers with a full stop": lambda: rewritten(
        "AESER|AEOUT", lambda text: {"Y": "Yes", "N": "No"}.get(text, text) + "."
    ),
    "accents as a Mac writes them": lambda: rewritten(
        "AETERM", lambda text: unicodedata.normalize("NFD", text)
    ),
    "full-width letters and digits": lambda: rewritten(
        "TESTCD|TOXGR|LBORRES$", lambda text: "".join(chr(ord(letter) + 0xFEE0) for letter in text)
    ),
    "Grade 3": lambda: rewritten("TOXGR", "Grade {}".format),
    "a point for missing": lambda: rewritten(".", lambda text: text or "."),
    "NA for missing": lambda: rewritten(".", lambda text: text or "NA"),
    "decimal commas": lambda: rewritten(
        NUMBERS, lambda text: text.replace(".", ",").replace("1250", "1.250")
    ),
    "thousands separators": lambda: rewritten("LBORRES$", lambda text: text.replace("1250", "1,250")),
    "a row of labels": lambda: labelled("Unique Subject Identifier"),
    "labels in the site's own words": lambda: labelled("Pat. Nr."),
    "an underlined header": lambda: labelled("---", lambda name: "-" * len(name)),
    "identifiers that lost their zeros": lambda: with_identifiers(lambda name: name.lstrip("0")),
    "identifiers guarded against Excel": lambda: with_identifiers('="{}"'.format),
    "rows that say there was no event": with_denials,
    "a row of units": with_units_row,
    "ranges in one cell": ranges_in_one_cell,
    "units beside doses": lambda: rewritten("EXDOSE$", "{} mg".format),
    "units beside results": lambda: rewritten("LBORRES$", lambda text: text.replace("1250", "1250 IU/l")),
    "flags beside results": lambda: rewritten(
        "LBORRES$", lambda text: {"1250": "1250 H", "48": "48*"}.get(text, text)
    ),
    "grades in Roman numerals": lambda: rewritten("TOXGR", lambda grade: "I" * int(grade)),
    "SAS dates": lambda: dates_as("%d%b%Y", ":%H:%M:%S"),
    "dates with hyphens": lambda: dates_as("%d-%b-%Y", " %H:%M"),
    "day first": lambda: dates_as("%d.%m.%Y", " %H:%M"),
    "month first": lambda: dates_as("%m/%d/%Y", " %I:%M %p"),
    "an offset": lambda: dates_as("%Y-%m-%d", "T%H:%M:%S+01:00"),
    "Excel date numbers": lambda: dates_since("1899-12-30", "D"),
    "SAS date numbers": lambda: dates_since("1960-01-01", "D"),
    "SAS seconds": lambda: dates_since("1960-01-01", "s"),
    "separate times": separate_times,
    "test names": lambda: with_names("lb", "LBTEST", LAB_NAMES),
    "a laboratory's own codes": lambda: with_names("lb", "LBTESTCD", {"ALT": "SGPT", "PLAT": "plt"}),
    "unit spellings": lambda: rewritten("ORRESU", lambda unit: UNITS.get(unit, unit)),
    "a split domain": split_labs,
    "supplemental qualifiers": qualifiers,
    "cohorts in a sheet of their own": cohort_sheet,
    "SUBJID for USUBJID": lambda: each(lambda table: table.rename(columns={"USUBJID": "SUBJID"})),
    "no sequence numbers": lambda: each(lambda table: table.drop(columns=table.filter(regex="(?<!EX)SEQ"))),
    "names that say nothing": lambda: {
        f"export {n}": table for n, table in enumerate(clean_tables().values())
    },
}


@pytest.mark.parametrize("tables", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(tmp_path, tables):
    assert_as_clean(read(tmp_path, tables()))


def edited(edit):
    def write(folder):
        for file in write_csv(folder, clean_tables()).iterdir():
            file.write_bytes(edit(file.read_text(encoding="utf-8")).encode())

    return write


def delimited(suffix=".csv", **options):
    return lambda folder: write_csv(folder, clean_tables(), suffix, **options)


def typed_tables():
    """With numbers and dates as such, wherever a whole column holds nothing else."""
    tables = clean_tables()
    for table in tables.values():
        for name in table.filter(regex="SEQ|AGE|DOSE$|TOXGR|COHORT|NRLO|NRHI|VSORRES$"):
            table[name] = pd.to_numeric(table[name]).astype(float)
        for name in table.filter(regex="(?:LB|VS|EG|EXST)DTC"):
            table[name] = pd.to_datetime(table[name])
    return tables


def typed(write):
    return lambda folder: [write(table, folder / name) for name, table in typed_tables().items()]


def workbook(folder):
    with pd.ExcelWriter(folder / "transfer.xlsx") as book:
        pd.DataFrame({"About": ["Weekly transfer"]}).to_excel(book, sheet_name="Notes")
        for name, table in typed_tables().items():
            table.to_excel(book, sheet_name=f"{name.upper()} data", index=False, startrow=3, startcol=1)
            book.sheets[f"{name.upper()} data"].write(0, 1, "Study TEST-1")


def dataset_json(suffix):
    def write(folder):
        for name, table in clean_tables().items():
            rows = [[text or None for text in row] for row in table.to_numpy().tolist()]
            head = {"name": name, "records": len(rows), "columns": [{"name": column} for column in table]}
            documents = [head, *rows] if suffix == "ndjson" else [head | {"rows": rows}]
            (folder / f"{name}.{suffix}").write_text("\n".join(map(json.dumps, documents)))

    return write


def zipped(folder):
    shutil.make_archive(folder / "transfer", "zip", write_csv(folder / "new" / "sdtm", clean_tables()).parent)
    shutil.rmtree(folder / "new")


FILES = {
    **{name: delimited(encoding=name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons": delimited(sep=";"),
    "tabs": delimited(".tsv", sep="\t"),
    "text": delimited(".TXT", sep="\t", encoding="utf-16"),
    "gzip": delimited(".csv.gz"),
    "Windows line ends": delimited(lineterminator="\r\n"),
    "old Mac line ends": delimited(lineterminator="\r"),
    "a title and a footer": edited(lambda text: f"Study TEST-1, week 12\n\n{text}\nTotal: 4 rows\n"),
    "empty rows and columns": edited(lambda text: re.sub(r"(?m)^(.+)\n", r",\1,,\n\n,,,\n", text)),
    "spaces before quotation marks": edited(lambda text: text.replace(',"', ', "').replace(",N,", ', "N",')),
    "a title of two lines": edited('"Study TEST-1\nweek 12"\n{}'.format),
    "Excel's separator line": edited("sep=,\n{}".format),
    "XPT 5": typed(lambda table, path: pyreadstat.write_xport(table, f"{path}.xpt", file_format_version=5)),
    "XPT 8": typed(lambda table, path: pyreadstat.write_xport(table, f"{path}.xpt", file_format_version=8)),
    "Parquet": typed(lambda table, path: table.to_parquet(f"{path}.parquet")),
    "a workbook for each domain": typed(lambda table, path: table.to_excel(f"{path}.xlsx", index=False)),
    "one workbook": workbook,
    "Dataset-JSON": dataset_json("json"),
    "NDJSON": dataset_json("ndjson"),
    "a zip with a folder": zipped,
}


@pytest.mark.parametrize("write", FILES.values(), ids=FILES)
def test_files(tmp_path, write):
    write(tmp_path)
    assert_as_clean(read(tmp_path))


def test_the_clean_files_are_read_as_written():
    adlb = dataset(clean_data(), "adlb").set_index(["USUBJID", "LBSEQ"])
    assert list(dataset(clean_data(), "adsl").USUBJID) == ["001", "002", "003", "004"]
    assert (adlb.PARAMCD["003", 1], adlb.AVAL["003", 1], adlb.AVAL["003", 2]) == ("NA", 128, 0)
    assert adlb.AVALC["002", 4] == "<3.4"
    assert int(adlb.ATOXGRH["002", 2]) == 4  # 1250 U/L is over 20 × ULN
