"""Write down what a release offers: `python -m tests.promises.record FOLDER`.

Each `v*` folder was written by the release that it names and is never written again.
"""

import json
import sys
from pathlib import Path

import click

from agestd.cli import main
from agestd.teaching.exercises import KINDS, exercise
from tests.promises import program

# The wording of these may improve; every other column is held to its value.
PROSE = ("note",)


def frames():
    return {name: result.to_frame() for name, result in program.results().items()}


def flags():
    def describe(parameter):
        return {
            "choices": list(parameter.type.choices)
            if isinstance(parameter.type, click.Choice)
            else [],
            "takes a value": not getattr(parameter, "is_flag", False),
            "repeats": parameter.multiple or parameter.nargs == -1,
            "required": parameter.required,
        }

    return {
        name: {flag: describe(parameter) for parameter in command.params for flag in parameter.opts}
        for name, command in {"": main, **main.commands}.items()
    }


def exercises():
    def figures(task):
        table = task.table.frame.to_dict("list") if task.table else None
        return {"question": task.question, "table": table, "answer": task.solution}

    return {f"{n} {kind}": figures(exercise(n, kind)) for n in (1, 2026) for kind in KINDS}


def _save(path, entries):
    lines = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    results = {name: json.loads(f.to_json(double_precision=15)) for name, f in frames().items()}
    columns = {
        name: {column: list(cells.values()) for column, cells in frame.items()}
        for name, frame in results.items()
    }
    _save(folder / "results.json", columns)
    _save(folder / "flags.json", flags())
    _save(folder / "exercises.json", exercises())
