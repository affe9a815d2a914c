"""Small projects for tests, written as they are in a file."""

import tomllib
from pathlib import Path

from screener_core.model.faults import InputError
from screener_core.model.project import Project
from screener_core.workflows.projects import review_project


def project_of(text):
    return Project.model_validate(tomllib.loads(text))


def reviewed(text, folder=Path()):
    return review_project(project_of(text), folder)


def problem_of(text, folder=Path()):
    review = reviewed(text, folder)
    if review.problem is None:
        raise InputError(*review.faults)
    return review.problem


def yes_no(*names, chance=0.5):
    answers = f"answers = {{ yes = {chance}, no = {1 - chance} }}"
    return "".join(f'[[questions]]\nid = "{name}"\n{answers}\n' for name in names)
