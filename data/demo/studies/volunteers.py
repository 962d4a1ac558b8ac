"""What the studies in healthy volunteers have in common."""

from data.demo.script import DAY, Population, Risk

VOLUNTEERS = Population(
    ages=(19, 54),
    women=0.45,
    conditions={"Seasonal allergy": 0.2, "Appendicectomy": 0.12, "Migraine": 0.08, "Eczema": 0.08},
    screen_failures=5,
)

EVERYDAY_RISKS = (
    Risk("Headache", 0.3, (3, 60), 6, grades=(1, 1, 2), treatments=("Paracetamol",)),
    Risk("Nasopharyngitis", 0.12, (5 * DAY, 27 * DAY), 5 * DAY, "NOT RELATED"),
    Risk("Catheter site bruise", 0.12, (20, 50), 4 * DAY, "NOT RELATED"),
    Risk("Dermatitis contact", 0.08, (24, 70), 3 * DAY, "NOT RELATED"),
    Risk("Back pain", 0.08, (-20, 5 * DAY), 2 * DAY, "UNLIKELY"),
    Risk("Dizziness", 0.08, (1, 9), 2),
)
