"""Write down what a release offers: `python -m tests.promises.record FOLDER`.

Each folder was written by its release and is never written again: `v1` by commit e5b5de7, and
`v2` by commit d70919e. The folders count releases, not the versions of stored formats.
"""

import json
import sys
from pathlib import Path

import click

from agestd.cli import main
from agestd.teaching.exercises import KINDS, exercise
from tests.promises import program_v1, program_v2

PROGRAMS = {"v1": program_v1, "v2": program_v2}


def results(release):
    """The columns of every result of a release's program, each as a list."""
    found = {}
    for name, result in PROGRAMS[release].results().items():
        frame = json.loads(result.to_frame().to_json(double_precision=15))
        found[name] = {column: list(cells.values()) for column, cells in frame.items()}
    return found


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
    _save(folder / "results.json", results(folder.name))
    _save(folder / "flags.json", flags())
    if folder.name == "v1":  # later releases must give the same exercises
        _save(folder / "exercises.json", exercises())
