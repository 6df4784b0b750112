"""A small GPS world, and the files that its receivers would write. It shares no code with the readers.

Times are seconds from `START`, and the inertial axes are the Earth-fixed ones then.
"""

import datetime
import functools
from dataclasses import dataclass, field

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

START = datetime.datetime(2021, 3, 20, 23, 58)  # two minutes before the week ends
START_OF_WEEK_S = 604_800 - 120
C, SPIN, MU = 299_792_458.0, 7.2921151467e-5, 3.986005e14
WAVELENGTHS_M = C / 1575.42e6, C / 1227.6e6
PRNS = np.arange(1, 33)
A_M, TILT = 26_560e3, 0.96
E, PERIGEE = 0.002 + 0.0005 * PRNS, 0.7 * PRNS
NODE, ANOMALY = PRNS % 6 * np.pi / 3, PRNS * 0.21 + 0.1 - PERIGEE
CLOCK_S, DRIFT, TGD_S = 1e-5 * (PRNS - 16.5), 1e-12 * (PRNS % 5 - 2), 1e-9 * (PRNS % 7 - 3)
CUS, CUC, CRS, CRC, CIS, CIC, DELTA_N, NODE_RATE, TILT_RATE = (
    8e-6,
    -3e-6,
    40.0,
    210.0,
    2e-7,
    -1e-7,
    4e-9,
    -8e-9,
    3e-10,
)
MARKER_M = np.array([-3959400.631, 3385704.533, 3667523.111])


def spun(vectors, time_s):
    return Rotation.from_euler("z", SPIN * time_s).apply(np.array(vectors))


def satellites_m(times_s):
    """Each at its own time, or all at one."""
    mean = ANOMALY + (np.sqrt(MU / A_M**3) + DELTA_N) * times_s
    eccentric = mean
    for _ in range(9):
        eccentric = mean + E * np.sin(eccentric)
    u = PERIGEE + 2 * np.arctan(np.sqrt((1 + E) / (1 - E)) * np.tan(eccentric / 2))
    sin, cos = np.sin(2 * u), np.cos(2 * u)
    angles = (
        NODE + NODE_RATE * times_s,
        TILT + TILT_RATE * times_s + CIS * sin + CIC * cos,
        u + CUS * sin + CUC * cos,
    )
    radii_m = A_M * (1 - E * np.cos(eccentric)) + CRS * sin + CRC * cos
    return radii_m[:, None] * Rotation.from_euler("ZXZ", np.transpose(angles)).apply([1, 0, 0])


def velocities_m_s(time_s):
    return (satellites_m(time_s + 0.1) - satellites_m(time_s - 0.1)) / 0.2


def clocks_m(time_s):
    return (
        C * (CLOCK_S + DRIFT * time_s)
        - 2 * np.vecdot(satellites_m(time_s), velocities_m_s(time_s)) / C
    )


def on_ground(offset_m=(0, 0, 0)):
    return lambda time_s: spun(MARKER_M + offset_m, time_s)


@functools.cache
def in_orbit(duration_s=600, ahead_m=0):
    def rates(_, state):
        r, radius = state[:3], np.linalg.norm(state[:3])
        oblate = (
            1.5
            * 1.08263e-3
            * (6378137 / radius) ** 2
            * (np.array([1, 1, 3]) - 5 * (r[2] / radius) ** 2)
        )
        return [*state[3:], *(-3.986004418e14 * r / radius**3 * (1 + oblate))]

    path = solve_ivp(
        rates,
        (-1, duration_s),
        [6.87e6, 0, 0, 0, 1000, 7550],
        "DOP853",
        rtol=1e-12,
        dense_output=True,
    )
    return lambda time_s: path.sol(time_s + ahead_m / 7616)[:3]


@dataclass
class Epoch:
    tag_s: float
    values: dict  # by satellite and observable: the value, and the loss-of-lock indicator
    flag: int = 0
    before: list = field(default_factory=list)  # lines to put in front of it


def observe(place, tags_s, clock_s=lambda _: 2e-4, lowest_deg=12, seed=0):
    rng, epochs = np.random.default_rng(seed), []
    cycles = rng.integers(-(10**6), 10**6, (2, 32))
    for tag_s in tags_s:
        time_s, ranges_m = tag_s - clock_s(tag_s), 2.2e7
        here_m = place(time_s)
        for _ in range(3):
            sight_m = satellites_m(time_s - ranges_m / C) - here_m
            ranges_m = np.linalg.norm(sight_m, axis=1)
        sines = sight_m @ here_m / ranges_m / np.linalg.norm(here_m)
        ranges_m += (
            C * clock_s(tag_s) - clocks_m(time_s) + 2.4 / sines * (np.linalg.norm(here_m) < 6.5e6)
        )
        columns = {}
        for band, (kind, wavelength_m) in enumerate(zip(("1C", "2W"), WAVELENGTHS_M, strict=True)):
            ratio = (wavelength_m / WAVELENGTHS_M[0]) ** 2
            ionosphere_m = ratio / np.sqrt(1 - 0.85 * (1 - sines**2))
            columns[f"C{kind}"] = (
                ranges_m + ionosphere_m + ratio * C * TGD_S + rng.normal(0, 0.1, 32)
            )
            columns[f"L{kind}"] = (
                ranges_m - ionosphere_m + rng.normal(0, 0.001, 32)
            ) / wavelength_m + cycles[band]
        seen = np.flatnonzero(sines > np.sin(np.radians(lowest_deg)))
        values = {
            f"G{n + 1:02}": {kind: [round(column[n], 3), 0] for kind, column in columns.items()}
            for n in seen
        }
        epochs.append(Epoch(tag_s, values))
    return epochs


def labelled(text, label):
    return f"{text:60}{label}"


def _date(time_s, version, seconds):
    date = START + datetime.timedelta(seconds=float(time_s))
    start = (
        f"{date:%Y %m %d %H %M}"
        if version >= 3
        else f"{date:%y}{date.month:3}{date.day:3}{date.hour:3}{date.minute:3}"
    )
    return start + format(date.second + date.microsecond / 1e6, seconds)


KINDS = ("S1C", "C1C", "L1C", "D1C", "S2W", "C2W", "L2W")
_OLD = {"C1C": "C1", "C2W": "P2", "C1W": "P1"}


def kind_lines(kinds, version):
    if version >= 3:
        return [labelled(f"G{len(kinds):5} {' '.join(kinds)}", "SYS / # / OBS TYPES")]
    return [
        labelled(
            f"{len(kinds):6}" + "".join(f"{_OLD.get(k, k[:2]):>6}" for k in kinds),
            "# / TYPES OF OBSERV",
        )
    ]


def event(lines, version, flag=4):
    return [
        f"{'>' if version >= 3 else '':{31 if version >= 3 else 28}}{flag}{len(lines):3}",
        *lines,
    ]


def rinex_body(epochs, version, kinds):
    lines = []
    for epoch in epochs:
        lines += epoch.before
        head, names = (
            f"{_date(epoch.tag_s, version, '11.7f')}  {epoch.flag}{len(epoch.values):3}",
            "".join(epoch.values),
        )
        lines.append(f"> {head}" if version >= 3 else f" {head}{names[:36]}")
        lines += [32 * " " + names[at : at + 36] for at in range(36, len(names), 36) if version < 3]
        for name, values in epoch.values.items():
            row = "".join(
                f"{values[k][0]:14.3f}{values[k][1] or ' '}7" if k in values else 16 * " "
                for k in kinds
            )
            lines += (
                [name + row]
                if version >= 3
                else [row[at : at + 80] for at in range(0, len(row), 80)]
            )
    return "".join(f"{line.rstrip()}\n" for line in lines)


def rinex(epochs, version=3.04, kinds=KINDS, header=()):
    lines = [
        labelled(f"{version:9.2f}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        *kind_lines(kinds, version),
    ]
    lines += [labelled("E    2 C1X L1X", "SYS / # / OBS TYPES")] * (version >= 3)
    return "\n".join(
        [*lines, *header, labelled("", "END OF HEADER"), rinex_body(epochs, version, kinds)]
    )


def broadcast(version=3.04, toes_s=(120,), unhealthy=()):
    lines = [
        labelled(f"{version:9.2f}{'':11}N: GNSS NAV DATA", "RINEX VERSION / TYPE"),
        labelled("", "END OF HEADER"),
    ]
    for issue, toe_s in enumerate(toes_s, 7):
        of_week_s = (START_OF_WEEK_S + toe_s) % 604_800
        anomalies = ANOMALY + (np.sqrt(MU / A_M**3) + DELTA_N) * toe_s
        nodes = NODE + NODE_RATE * toe_s + SPIN * (of_week_s - toe_s)
        for n, prn in enumerate(PRNS):
            rows = [
                (CLOCK_S[n] + DRIFT[n] * toe_s, DRIFT[n], 0),
                (issue, CRS, DELTA_N, anomalies[n] % (2 * np.pi)),
                (CUC, E[n], CUS, A_M**0.5),
                (of_week_s, CIC, nodes[n] % (2 * np.pi), CIS),
                (TILT + TILT_RATE * toe_s, CRC, PERIGEE[n] % (2 * np.pi), NODE_RATE),
                (TILT_RATE, 1, 2150 % 1024, 0),
                (2, 63 * (prn in unhealthy), TGD_S[n], issue),
                (0, 4),
            ]
            head = (
                f"G{prn:02} {_date(toe_s, 3, ' 03.0f')}"
                if version >= 3
                else f"{prn:2} {_date(toe_s, 2, '5.1f')}"
            )
            starts = [head, *7 * [" " * (4 if version >= 3 else 3)]]
            lines += [f"> EPH G{prn:02} LNAV"] * (version >= 4)
            lines += [
                start + "".join(f"{v:19.12E}".replace("E", "D") for v in row)
                for start, row in zip(starts, rows, strict=True)
            ]
    return "\n".join([*lines, ""])


def sp3(times_s=range(120 - 5400, 120 + 5400, 900), without_clock=()):
    lines = [
        f"#cP{_date(times_s[0], 3, '12.8f')}{len(times_s):8} ORBIT IGS14 FIT TEST",
        "%c G  cc GPS",
    ]
    for time_s in times_s:
        lines.append(f"*  {_date(time_s, 3, '12.8f')}")
        for prn, position_m, clock_s in zip(
            PRNS, spun(satellites_m(time_s), -time_s), CLOCK_S + DRIFT * time_s, strict=True
        ):
            clock_us = 999_999.999999 if (prn, time_s) in without_clock else clock_s * 1e6
            lines.append(
                f"PG{prn:02}" + "".join(f"{v:14.6f}" for v in (*position_m / 1000, clock_us))
            )
    return "\n".join([*lines, "EOF", ""])
