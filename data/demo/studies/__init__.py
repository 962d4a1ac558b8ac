"""The simulated studies: a study file and a script for each."""

from data.demo.studies import boin, formulations, hormone, sad, three_plus_three

DEMOS = {
    "SIM-SAD": sad.DEMO,
    "SIM-BOIN": boin.DEMO,
    "SIM-SC": hormone.DEMO,
    "SIM-3P3": three_plus_three.DEMO,
    "SIM-FORM": formulations.DEMO,
}
