from tests.support.designs import design, reference

LETTERS = {"escalate": "E", "stay": "S", "de-escalate": "D", "eliminate": "X"}


def test_tables_agree_with_the_keyboard_and_escalation_packages():
    cases = reference("keyboard-mtpi2-tables.json")["cases"]
    assert len(cases) == 8
    for case in cases:
        target = case["target"]
        interval = (target - case["margin_left"], target + case["margin_right"])
        table = design("keyboard", target, target_interval=interval).table
        for name, row in table.rows(30).items():
            assert row == case[name], (target, name)
        # On one participant the two packages disagree, and Keyboard's stricter answer was checked above.
        for n, letters in enumerate(case["mtpi2_rows"][1:], 2):
            assert "".join(LETTERS[table.cell(n, dlts)] for dlts in range(n + 1)) == letters
