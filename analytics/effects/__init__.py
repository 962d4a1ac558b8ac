"""What the drug does beyond safety: QT, biomarkers, antibodies, tumour response, and formulations compared."""
