"""Save the visitor's work as a project, and open one."""

from dataclasses import replace

from agestd.errors import InputError
from agestd.reading.files.sources import File
from agestd.reading.project import Project, open_project, table_in
from agestd.samples import Sample, bundled
from pages.shell import app_settings, choices, datasets, memory
from pages.shell.datasets import Dataset
from pages.shell.visitor import current_visitor
from pages.shell.visitor_data import Boundaries, Upload, VisitorData


def project_of(dataset: Dataset | None, own: VisitorData) -> Project:
    """A project with these data and the visitor's standard, reference and boundaries."""
    if dataset is None:
        project = Project()
    elif isinstance(dataset, Sample):
        project = Project(
            dataset.table, dataset.title, dataset.id if dataset.id in bundled() else ""
        )
    else:
        project = Project(dataset.table, dataset.title, recipe=dataset.saved_recipe)
    boundaries = own.boundaries.file if own.boundaries else None
    return replace(project, standard=own.standard, reference=own.reference, boundaries=boundaries)


def visitor_data_in(project: Project, upload: Upload | None) -> VisitorData:
    """The reverse of `project_of`. It raises NoRoom if the server has none for the upload."""
    boundaries = Boundaries.read(project.boundaries) if project.boundaries else None
    memory.check_room(memory.size_of(upload.table if upload else None), replaces_data=True)
    return VisitorData(upload, None, project.standard, project.reference, boundaries)


def current(page: str) -> Project:
    """The visitor's work. It holds the table but not its files, which may list people."""
    _, dataset = datasets.current()
    view = {
        name: [value] if isinstance(value, str) else list(value)
        for name, value in dataset.defaults.items()
    }
    view |= current_visitor().chosen
    view.pop(app_settings.DATA.name, None)
    view.pop(app_settings.PRESENT.name, None)
    return replace(project_of(dataset, datasets.in_use()), page=page, view=view)


def adopt(file: File) -> str:
    """Replace the visitor's work with a project's, once all of the file has proved sound.

    Returns the page on which the project was saved.
    """
    project, visitor = open_project(file), current_visitor()
    table, upload = table_in(project, file), None
    if not _is_unchanged_sample(project):
        title = project.title or file.name
        upload = Upload((title,), table, saved_recipe=project.recipe, project=file.name)
    try:
        own = visitor_data_in(project, upload)
    except InputError as error:
        raise InputError(f"{file.name} cannot be opened. {error}") from None
    visitor.own = replace(own, upload=upload or visitor.own.upload)
    visitor.chosen = {}
    view = {name: values for name, values in project.view.items() if choices.is_choice(name)}
    view.pop(app_settings.DATA.name, None)
    choices.switch_data(app_settings.UPLOAD if upload else project.sample, view)
    app_settings.TAB.of("data").store("upload")
    return project.page


def _is_unchanged_sample(project: Project) -> bool:
    """A later release may have revised the sample, and the project's own figures come first."""
    if project.table is None or project.sample not in bundled():
        return False
    return bundled()[project.sample].table.to_frame().equals(project.table.to_frame())
