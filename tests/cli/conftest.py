import csv
import io
import json
from typing import NamedTuple

import pytest

from lqstats.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def series(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)["series"]

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def run(capsys):
    """The command in this process. Only a mistake may end it with another status than 0."""

    def run(*arguments, fails=False):
        done = Done(main([str(argument) for argument in arguments]), *capsys.readouterr())
        assert bool(done.status) == fails, done.err
        return done

    return run


@pytest.fixture
def table(tmp_path):
    """Write a long table from a mapping of station to values."""

    def write(stations, header=("station", "year", "peak")):
        path = tmp_path / "stations.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(header)
            for name, values in stations.items():
                writer.writerows((name, 1930 + i, value) for i, value in enumerate(values))
        return path

    return write
