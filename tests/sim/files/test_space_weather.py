"""CelesTrak's space-weather files, with made-up values."""

import datetime
from pathlib import Path

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.sim.astro.time_scales import parse_instant
from flockstep.sim.files import with_file_data
from flockstep.sim.files.space_weather import msis_indices
from flockstep.sim.scenario.loading import from_values, to_values

HEADING = (
    "DATE,BSRN,ND,KP1,KP2,KP3,KP4,KP5,KP6,KP7,KP8,KP_SUM,AP1,AP2,AP3,AP4,AP5,AP6,AP7,AP8,AP_AVG,CP,C9,"
    "ISN,F10.7_OBS,F10.7_ADJ,F10.7_DATA_TYPE,F10.7_OBS_CENTER81,F10.7_OBS_LAST81,F10.7_ADJ_CENTER81,"
    "F10.7_ADJ_LAST81"
)
# Day n of March has a flux of 100.5 + n, a mean of 150.5 + n, an Ap of n, and ap from 8n upward.
DAYS = [(datetime.date(2024, 3, n), n, "OBS" if n <= 10 else "PRD") for n in range(1, 13)]
MONTHS = [(datetime.date(2024, 4, 1), 32, "PRM"), (datetime.date(2024, 5, 1), 92, "PRM")]


def geomagnetic(date, n, kind):
    rotation, day = divmod((date - datetime.date(2019, 1, 1)).days + 7, 27)  # that was 2529, day 8
    indices = [*[10] * 8, 80, *range(8 * n, 8 * n + 8), n, 0.5, 2]
    return [2529 + rotation, day + 1, *([""] * 20 if kind == "PRM" else indices), 99]


def as_csv(days=DAYS + MONTHS, dates="%Y-%m-%d"):
    rows = [
        [f"{date:{dates}}", *geomagnetic(date, n, kind), 100.5 + n, 71.0, kind, 150.5 + n, 72.0, 73.0, 74.0]
        for date, n, kind in days
    ]  # fmt: skip
    return "\n".join([HEADING, *(",".join(map(str, row)) for row in rows), ""])


def as_text():
    widths = [5, 3, *[3] * 8, *[4] * 11, 2, 4, 6, 2, *[6] * 5]
    lines = ["DATATYPE CssiSpaceWeather", "UPDATED 2024 Mar 11 10:00:00 UTC", "# yy mm dd F10.7"]
    for wanted, section in {"OBS": "OBSERVED", "PRD": "DAILY_PREDICTED", "PRM": "MONTHLY_PREDICTED"}.items():  # fmt: skip
        lines.append(f"BEGIN {section}")
        for date, n, kind in (day for day in DAYS + MONTHS if day[2] == wanted):
            fluxes = [71.0, 0 if kind == "OBS" else "", 73.0, 74.0, 100.5 + n, 150.5 + n, 72.0]
            cells = zip([*geomagnetic(date, n, kind), *fluxes], widths, strict=True)
            lines.append(f"{date:%Y %m %d}" + "".join(f"{cell:>{width}}" for cell, width in cells))
        lines.append(f"END {section}")
    return "\n".join(lines)


def load(folder, text, epoch="2024-03-06T12:00:00", days=1):
    (folder / "sw").write_text(text)
    values = {"step_s": 60, "duration_s": 86400 * days, "spacecraft": [{"name": "a"}]}
    drag = {"model": "nrlmsise-00", "space_weather": "sw"}
    return with_file_data(from_values({**values, "epoch": epoch, "drag": drag}), folder)


def read(*arguments, **keywords):
    return load(*arguments, **keywords).drag.space_weather_data


@pytest.mark.parametrize(
    "text",
    [
        as_csv(),
        as_text(),
        as_csv(DAYS[::-1] + DAYS),
        as_csv(dates="%m/%d/%Y"),  # either order would make a date of each
        as_csv(dates="%d/%m/%y"),
        as_csv(dates="%d-%b-%y"),
        "Space weather\n"
        + as_csv(dates="%d/%m/%Y").replace(",", ";").replace(".5", ",5")
        + ";;;\n",
    ],
    ids=["csv", "text", "reordered", "american", "british", "month-names", "semicolons"],
)
def test_the_days_around_the_flight_are_read(tmp_path, text):
    data = read(tmp_path, text)
    assert (data.first_day, data.warnings) == ("2024-03-04", ())
    assert data.days == tuple((100.5 + n, 150.5 + n, n) for n in range(4, 9))


def test_the_inputs_of_the_atmosphere(tmp_path):
    data = read(tmp_path, as_csv())
    times = ["2024-03-06T23:59:59", "2024-03-07T00:00:00", "2020-01-01", "2030-01-01"]
    assert msis_indices(data, np.array([parse_instant(time) for time in times])).tolist() == [
        [105.5, 156.5, 6],
        [106.5, 157.5, 7],
        [104.5, 154.5, 4],
        [107.5, 158.5, 8],
    ]


@pytest.mark.parametrize("text", [as_csv(), as_text()], ids=["csv", "text"])
def test_predictions_and_days_beyond_the_file_are_named(tmp_path, text):
    data = read(tmp_path, text, "2024-03-10", days=55)
    assert data.days[4] == (112.5, 162.5, 12)  # March 12
    assert data.days[39] == (162.5, 212.5, 15)  # April 16, halfway between two rows
    assert data.days[-1] == (242.5, 242.5, 15)
    assert data.warnings == (
        "sw holds predictions, not observations, for 2024-03-11 to 2024-03-12",
        "sw has only monthly predictions for 2024-03-13 to 2024-05-01: the flux is interpolated between them",
        "sw has no Ap for 2024-03-13 to 2024-05-01: it is taken as 15",
        "sw lacks 2024-05-02 to 2024-05-04: F10.7 is taken as the nearest day's 81-day mean, and Ap as 15",
    )


def test_a_radio_burst_gives_way_to_the_mean(tmp_path):
    data = read(tmp_path, as_csv().replace("105.5", "938.6"))
    assert data.days[1][0] == 155.5
    assert "radio burst above 400, for 2024-03-05" in data.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 25544U 98067A", "has no rows like"),
        (as_csv(DAYS[:2] + DAYS[9:]), "has no days between 2024-03-02 and 2024-03-10"),
        (as_csv().replace("2024-", "2023-"), "runs from 2023-03-01 to 2023-05-01, and the flight"),
        (as_csv().replace("F10.7_OBS,", "FLUX,"), "has no column F10.7_OBS"),
        (as_csv().replace("105.5", "n/a"), "line 6: F10.7_OBS is 'n/a'"),
        (as_csv().replace("105.5", "105,5"), "line 6: the row is cut short, or has too many"),
        (as_csv().replace(",47,5,", ",47,-1,"), "line 6: Ap must be"),
        (as_csv().replace("03-05", "03-06"), "line 7: 2024-03-06 differs from line 6"),
        (as_csv().replace("03-05", "03-55"), "line 6: '2024-03-55' is not a date"),
        (as_csv(dates="%m/%d/%Y").replace("BSRN", "X"), "may have its day or its month first"),
        (as_csv().partition("6.5,72.0")[0], "line 7: the row is cut short"),
        (as_text().partition("156.5")[0] + "156.5", "line 10: the row is cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_by_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"^drag\.space_weather: sw .*{message}"):
        load(tmp_path, text)


def test_stored_data_is_reused_while_it_serves(tmp_path):
    scenario = load(tmp_path, as_csv())
    values = to_values(scenario)

    def again(folder=Path("nowhere"), drag=(), **changes):
        changed = {**values, "drag": values["drag"] | dict(drag), **changes}
        return with_file_data(from_values(changed), folder).drag.space_weather_data

    assert again() == scenario.drag.space_weather_data
    assert again(tmp_path, epoch="2024-03-08").first_day == "2024-03-06"
    assert again(drag={"space_weather": None}) is None
    with pytest.raises(InputError, match="sw cannot be read"):
        again(duration_s=2 * 86400)
    for damage in ({"first_day": "March"}, {"days": [[150, 150]] * 7}):
        with pytest.raises(InputError, match=r"^drag\.space_weather_data\."):
            again(drag={"space_weather_data": values["drag"]["space_weather_data"] | damage})
