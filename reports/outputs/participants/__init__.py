"""Who is in the study, what they came with, and how closely the protocol was followed."""
