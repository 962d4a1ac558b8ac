from datetime import UTC, date, datetime, timedelta

import pytest

from cli.demo.home import demo_folder

NOW = datetime(2026, 6, 18, 12, tzinfo=UTC)


def builds_over(home, *starts):
    built = []
    for days, reset in starts:
        folder = demo_folder(home, NOW + timedelta(days=days), lambda _, day: built.append(day), reset=reset)
        assert list(home.iterdir()) == [folder]
    return built


@pytest.mark.parametrize(
    ("days", "reset", "built_again"),
    [
        pytest.param(6, False, [], id="kept within a week"),
        pytest.param(7, False, [date(2026, 6, 24)], id="never goes stale"),
        pytest.param(0, True, [date(2026, 6, 17)], id="reset"),
    ],
)
def test_the_second_start(tmp_path, days, reset, built_again):
    assert builds_over(tmp_path, (0, False), (days, reset)) == [date(2026, 6, 17), *built_again]


def test_an_interrupted_build_leaves_nothing_to_serve(tmp_path):
    def interrupt(folder, last_day):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        demo_folder(tmp_path, NOW, interrupt)
    assert list(tmp_path.iterdir()) == []
