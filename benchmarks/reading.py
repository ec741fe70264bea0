"""Time and peak memory of `read` as files grow: python -m benchmarks.reading

Each file is read in a fresh process. Memory is that process's peak beyond what imports take.
Needs Linux and openpyxl.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

READINGS_A_DAY = 96
CSV_YEARS = (12, 25, 50, 100, 200)
WORKBOOK_YEARS = (1, 2, 4, 8)


def readings(years: int) -> Iterator[tuple[str, float]]:
    rng = np.random.default_rng(years)
    for year in range(1900, 1900 + years):
        step = np.timedelta64(15, "m")
        moments = np.arange(f"{year}-01-01", f"{year + 1}-01-01", step, dtype="datetime64[m]")
        flows = rng.lognormal(4, 1, moments.size).round(2)
        yield from zip(np.datetime_as_string(moments).tolist(), flows.tolist(), strict=True)


def write_csv(path: Path, years: int) -> None:
    with path.open("w") as file:
        file.write("time,flow\n")
        file.writelines(f"{moment},{flow}\n" for moment, flow in readings(years))


def write_rdb(path: Path, years: int) -> None:
    with path.open("w") as file:
        file.write("agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n")
        for moment, flow in readings(years):
            file.write(f"USGS\t01234567\t{moment.replace('T', ' ')}\tEST\t{flow}\tA\n")


def write_workbook(path: Path, years: int) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["time", "flow"])
    for moment, flow in readings(years):
        sheet.append([np.datetime64(moment).item(), flow])
    book.save(path)


def peak_megabytes() -> float:
    # getrusage would count the parent's peak as well.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure(path: str) -> None:
    from lqstats.readers import read

    before, start = peak_megabytes(), time.process_time()
    (record,) = read(path).values()
    print(record.values.size, time.process_time() - start, peak_megabytes() - before)


def main() -> None:
    cases = [("CSV", write_csv, years) for years in CSV_YEARS]
    cases += [("USGS RDB", write_rdb, years) for years in (25, 100)]
    cases += [(".xlsx", write_workbook, years) for years in WORKBOOK_YEARS]
    print(
        "| format | years | rows | file, MB | CPU time, s | µs a row | memory, MB | bytes a row |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "readings"
        for name, write, years in cases:
            write(path, years)
            output = subprocess.check_output([sys.executable, __file__, str(path)], text=True)
            maxima, seconds, memory = map(float, output.split())
            if maxima != years:
                raise SystemExit(f"{name}: {maxima:.0f} annual maxima from {years} years")
            days = np.datetime64(f"{1900 + years}-01-01") - np.datetime64("1900-01-01")
            rows = READINGS_A_DAY * int(days.astype(int))
            print(
                f"| {name} | {years} | {rows:,} | {path.stat().st_size / 1e6:.1f} | {seconds:.1f} "
                f"| {1e6 * seconds / rows:.1f} | {memory:.0f} | {1e6 * memory / rows:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        main()
