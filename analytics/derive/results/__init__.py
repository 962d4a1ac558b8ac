"""The steps that labs, vital signs and ECGs share: value, timing, baseline, grade.

Their tables are in order of participant and time, and have these columns. Flags are bool.

KEY, USUBJID, COHORT, LEVEL, SEX
PARAMCD, PARAM     the test's code and name. A code means one kind of result: urine glucose is not GLUC beside blood's
TEST               the SDTM code by which scales know the test; "" where they must not grade it (urine)
DONE               there is a result
AVAL, AVALC, AVALU the number, the result as text, and its unit
LEAST, MOST        the interval the result lies in: AVAL itself, or what a bound such as `<7` leaves open
ANRLO, ANRHI       the record's reference range
ANRIND             LOW, NORMAL, HIGH or ABNORMAL; "" if unknown
CLSIG              the investigator judged it clinically significant
DTC, ADT, ADTM     the date as collected, its day, and its moment (NaT without a time)
ADY, HOURS         study day, and hours since the first dose (NaN without both times)
AVISIT, VISITNUM, ATPT, ATPTN, POS
SCHEDULED          belongs in by-visit summaries
POSTFL             after the first dose, or possibly so where the date is partial or missing
UNTIMED            on the day of the first dose, with nothing to say whether before or after it; read as before
ABLFL              the numeric baseline
BASEKEY            the KEY of the baseline record, which is a text result only where no number exists
BASE, BASEC, BNRIND, BASEULN   the baseline in this record's unit, as text, against its range, and as a multiple of ULN
CHG, PCHG          change and percent change, after the first dose
GRADABLE           the scale has criteria for the test
ATOXGRL, ATOXGRH   the grade for low and high values; NaN if unknown or not graded in that direction
GRADEL, GRADEH     the same, or the least it can be where a bound leaves the grade open (then GRADE_OPEN)
CEILL, CEILH       the most that they can be, whatever is missing or a bound; NaN if not graded in that direction
ATOXGR, ATOXDSC    the worse of these two and its term; never 0 while one of them is unknown
ASSUMED            the grade assumes symptoms
BTOXGRL, BTOXGRH   GRADEL and GRADEH of the baseline
NEWL, NEWH         a grade after the first dose that is above the baseline's, or is itself measured from baseline
NOTE
"""
