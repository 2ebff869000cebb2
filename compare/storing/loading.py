"""`compare.load`: a saved comparison, a saved study or a result folder, back as values."""

from __future__ import annotations

import json
import logging
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from compare.inputs.cases import Case, named_apart
from compare.results.comparison import Comparison
from compare.results.runs import Record
from compare.results.study import Study
from compare.storing import folder, proofs, records
from malbp.basics import collector
from malbp.basics.errors import InputError, blaming, quote
from malbp.basics.shipped import shipped
from malbp.documents import migrations, structs
from malbp.documents.comparison import COMPARISON, STUDY, CaseEntry, OutcomeFields, StudyDocument
from malbp.formats.read import read
from malbp.results.result import Result
from malbp.results.stored import stored_fraction
from malbp.schema.asking import resolve
from malbp.schema.instance import Instance

_EXPECTED = "give the .json file that compare saved, or the folder of a study"
_OF_THE_CASE = ("instance", "question", "today", "seed")  # the parts of a run that leave the solver the same


@collector.paused()
def load(
    source: str | os.PathLike[str] | Mapping[str, Any], instances: Instance | Iterable[Instance] = ()
) -> Comparison | Study:
    """From a saved .json file, its document, or a result folder. Each line is verified again.

    The first release saved only the instances' names in a .json file. For such a file, give those that do not ship with
    malbp as `instances`.
    """
    given = list(instances) if isinstance(instances, Iterable) else [instances]
    if not all(isinstance(instance, Instance) for instance in given):
        raise InputError(f"the instances are {quote(instances)}; get each from malbp.read(...) first")
    known = {instance.name: instance for instance in given}
    if isinstance(source, Mapping):
        with _reading(""):
            return _from_document(source, known)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} cannot be loaded; {_EXPECTED}")
    if os.path.isdir(source):  # noqa: PTH112 - this never raises
        return _from_folder(Path(source))
    with _reading(source):
        return _from_document(folder.parse(Path(source)), known)


@contextmanager
def _reading(path: object) -> Iterator[None]:
    with blaming(str(path)):
        try:
            yield
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}); {_EXPECTED}") from None
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg}); {_EXPECTED}") from None
        except folder.DAMAGE as error:
            raise InputError(f"it is damaged ({error!r}); {_EXPECTED}") from None


def _from_document(document: Any, known: dict[str, Instance]) -> Comparison | Study:
    if not isinstance(document, Mapping) or document.get("format") not in (COMPARISON, STUDY):
        raise InputError(f"this is neither a comparison nor a study; {_EXPECTED}")
    document = migrations.upgraded(document, document["format"])
    stored = structs.from_dict(OutcomeFields, document, "the document")
    saved = list(map(Instance.from_dict, stored.instances))

    def to_case(entry: CaseEntry, solutions: list[Any]) -> Comparison:
        instance = saved[entry.instance_number] if saved else _named(entry.instance, known)
        results = tuple(Result.from_dict(solution, instance) for solution in solutions)
        environment = {
            name: getattr(entry, name) for name in ("threads", "starts", "versions", "machine") if entry.machine
        }
        return Comparison(
            name=entry.name,
            instance=instance,
            question=resolve(instance, entry.question),
            time_limit=entry.time_limit,
            results=results,
            known_lower=stored_fraction(entry.known_lower_exact, "the lower value"),
            known_upper=stored_fraction(entry.known_upper_exact, "the upper value"),
            checked_bound=stored_fraction(entry.checked_bound_exact, "the checked bound"),
            interrupted=stored.interrupted,
            records=tuple(Record(result, environment) for result in results),
            time_limits=stored.time_limits,
        )

    if document["format"] == COMPARISON:
        return to_case(structs.from_dict(CaseEntry, document, "the comparison"), stored.results)
    study = structs.from_dict(StudyDocument, document, "the study")
    by_case = defaultdict(list)
    for solution in stored.results:
        if solution["solver"] not in stored.time_limits:
            raise InputError(f"it lacks the time limit of {quote(solution['solver'])}; {_EXPECTED}")
        by_case[solution["case"]].append(solution)
    cases = tuple(to_case(entry, by_case[entry.name]) for entry in study.cases)
    return Study(cases, stored.time_limits, study.planned, stored.interrupted)


def _named(name: str, known: dict[str, Instance]) -> Instance:
    if name not in known and name not in shipped():
        remedy = "pass instances=[malbp.read(...)] with that name"
        raise InputError(f"it has only the name of the instance {quote(name)}; {remedy}")
    return known.setdefault(name, known.get(name) or read(shipped()[name]))


def _from_folder(path: Path) -> Study:
    """All the stored runs. Those of one name that differ in more than their seed get a number."""

    @cache
    def instance_of(fingerprint: str) -> Instance:
        with _reading(folder.copy_of(path, fingerprint)):
            return Instance.from_dict(folder.parse(folder.copy_of(path, fingerprint)))

    with _reading(path):
        files = sorted(path.glob("runs/*.json"), key=lambda file: (file.stat().st_mtime, file.name))
        if not files:
            raise InputError(f"it holds no runs; {_EXPECTED}")
    variants = defaultdict[str, dict[str, int]](dict)
    by_case = defaultdict(list)
    limits = {}
    verified: records.Verified = {}
    for file in files:
        with _reading(file):
            stored = records.to_document(folder.parse(file))
            instance = instance_of(stored.run["instance"])
            if records.may_be_falsely_proven(stored, instance):
                logging.getLogger("malbp").warning(
                    "%s may hold a false proof by an earlier cpsat, and is left out.", file
                )
                continue
            label = stored.solution["solver"]
            variant = records.digest(stored.run | dict.fromkeys(_OF_THE_CASE))
            number = variants[label].setdefault(variant, len(variants[label]) + 1)
            if number > 1:
                label += f" ({number})"
            record = records.to_record(stored, file.stem, instance, label, verified)
            limits[label] = float(stored.run["time_limit"])
            by_case[id(instance), record.result.question].append(record)

    firsts = [own[0].result for own in by_case.values()]
    cases = named_apart([Case(first.instance.name or "line", first.instance, first.question) for first in firsts])
    comparisons = []
    for case, own in zip(cases, by_case.values(), strict=True):
        comparison = Comparison(
            name=case.name,
            instance=case.instance,
            question=case.question,
            time_limit=max(limits.values()),
            results=tuple(record.result for record in own),
            records=tuple(own),
            time_limits=limits,
        )
        comparisons.append(proofs.with_stored_proof(comparison, path))
    return Study(tuple(comparisons), limits, sum(map(len, by_case.values())))
