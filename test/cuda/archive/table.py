"""The timings as one Markdown table."""

from __future__ import annotations

from programs import GPU


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


class Table:
    def __init__(self) -> None:
        self.rows: list[dict[str, str]] = []

    def add_text(self, job: str, cells: dict[str, str]) -> None:
        self.rows.append({"Job": job.replace("|", "\\|"), **cells})

    def add(self, job: str, seconds: dict[str, float]) -> None:
        """Each time but the GPU's is followed by its ratio to that one."""
        cells = {name: f"{duration(taken)} ({taken / seconds[GPU.name]:.3g}x)" for name, taken in seconds.items()}
        self.add_text(job, {**cells, GPU.name: duration(seconds[GPU.name])})

    def __str__(self) -> str:
        names = list({name: None for row in self.rows for name in row})
        lines = [names, ["---"] * len(names), *([row.get(name, "") for name in names] for row in self.rows)]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines) if self.rows else "Nothing was timed."
