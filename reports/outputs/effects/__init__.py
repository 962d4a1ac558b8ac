"""Concentration-QT, biomarkers, antibodies, cell therapy, tumour response and formulations compared."""
