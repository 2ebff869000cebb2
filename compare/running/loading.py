"""`compare.load`: a saved comparison, a saved study or a result folder, back as values."""

from __future__ import annotations

import json
import logging
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

from compare.describing.cases import Case, named_apart
from compare.judging import comparison, study
from compare.judging.comparison import Comparison, Record
from compare.judging.study import Study
from compare.running import folder, proofs, records
from compare.running.records import Verified
from malbp.basics import collector
from malbp.basics.errors import InputError, blaming, quote
from malbp.basics.shipped import shipped
from malbp.documents import migrations
from malbp.formats.read import read
from malbp.results.result import Result
from malbp.schema.asking import resolve
from malbp.schema.instance import Instance

_EXPECTED = "give the .json file that compare saved, or the folder of --out"
_OF_THE_CASE = ("instance", "question", "today", "seed")  # the parts of a run that leave the solver the same


@collector.paused()
def load(
    source: str | os.PathLike[str] | Mapping[str, Any], instances: Instance | Iterable[Instance] = ()
) -> Comparison | Study:
    """From a saved .json file, its document, or a result folder. Each line is verified again.

    The first release saved only the instances' names in a .json file. For such a file, give those that do not ship with
    malbp as `instances`.
    """
    given = [instances] if isinstance(instances, Instance) or not isinstance(instances, Iterable) else list(instances)
    if not all(isinstance(instance, Instance) for instance in given):
        raise InputError(f"the instances are {quote(instances)}; get each from malbp.read(...) first")
    known = {instance.name: instance for instance in given}
    if isinstance(source, Mapping):
        with _reading(None):
            return _from_document(source, known)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} cannot be loaded; {_EXPECTED}")
    if os.path.isdir(source):  # noqa: PTH112 - this never raises
        return _from_folder(Path(source))
    with _reading(Path(source)):
        return _from_document(json.loads(Path(source).read_bytes()), known)


@contextmanager
def _reading(path: Path | None) -> Iterator[None]:
    with blaming(str(path) if path else None):
        try:
            yield
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}); {_EXPECTED}") from None
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg}); {_EXPECTED}") from None
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
            found = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise InputError(f"it is damaged ({found}); {_EXPECTED}") from None


def _from_document(document: Any, known: dict[str, Instance]) -> Comparison | Study:
    if not isinstance(document, Mapping) or document.get("format") not in (comparison.FORMAT, study.FORMAT):
        raise InputError(f"this is neither a comparison nor a study; {_EXPECTED}")
    single = document["format"] == comparison.FORMAT
    migrations.upgraded(document, document["format"])
    saved = [Instance.from_dict(entry) for entry in document.get("instances", ())]
    by_case = defaultdict(list)
    for entry in document["results"]:
        by_case[entry.get("case")].append(entry)
    limits = {solver: float(limit) for solver, limit in document.get("time_limits", {}).items()}

    def instance_of(heading: Mapping[str, Any]) -> Instance:
        name = heading["instance"]
        if saved:
            return saved[heading.get("instance_number", 0)]  # type: ignore[no-any-return]
        if name not in known and name not in shipped():
            raise InputError(
                f"it has only the name of the instance {quote(name)}; pass instances=[malbp.read(...)] with that name"
            )
        return known.setdefault(name, known.get(name) or read(shipped()[name]))

    def to_case(heading: Mapping[str, Any], entries: list[Any]) -> Comparison:
        instance = instance_of(heading)
        names = ("threads", "starts", "versions", "machine") if heading.get("machine") else ()
        environment = {name: heading.get(name) for name in names}
        results = tuple(Result.from_dict(entry, instance) for entry in entries)
        lower, upper, checked = (heading.get(f"{n}_exact") for n in ("known_lower", "known_upper", "checked_bound"))
        return Comparison(
            name=heading.get("name", heading.get("case", instance.name)),
            instance=instance,
            question=resolve(instance, heading["question"]),
            time_limit=float(heading.get("time_limit", longest)),
            results=results,
            known_lower=lower and Fraction(lower),
            known_upper=upper and Fraction(upper),
            interrupted=bool(document["interrupted"]),
            checked_bound=checked and Fraction(checked),
            _records=tuple(("", Record(result, environment)) for result in results),
            _time_limits=limits,
        )

    # A study of the first release has no limits, and no cases beside its results.
    longest = max((entry["runtime"] for entry in document["results"]), default=0.0)
    if single:
        return to_case(document, document["results"])
    limits = limits or {summary["solver"]: longest for summary in document["summary"]}
    headings = document.get("cases") or [entries[0] for entries in by_case.values()]
    cases = tuple(to_case(heading, by_case[heading.get("name", heading.get("case"))]) for heading in headings)
    if strangers := {result.solver for case in cases for result in case.results} - limits.keys():
        raise KeyError(f"the time limit of {quote(min(strangers))}")
    return Study(cases, limits, int(document["planned"]), bool(document["interrupted"]))


def _from_folder(path: Path) -> Study:
    """All the stored runs. Those of one name that differ in more than their seed get a number."""
    with _reading(path):
        files = sorted(path.glob("runs/*.json"), key=lambda file: (file.stat().st_mtime, file.name))
        if not files:
            raise InputError(f"it holds no runs; {_EXPECTED}")
    instances: dict[str, Instance] = {}
    variants: defaultdict[str, list[object]] = defaultdict(list)
    by_case: defaultdict[tuple[str, object], list[tuple[str, Record]]] = defaultdict(list)
    limits: dict[str, float] = {}
    verified: Verified = {}
    for file in files:
        with _reading(file):
            document = json.loads(file.read_bytes())
            migrations.upgraded(document, records.FORMAT)
            run, label = document["run"], document["solution"]["solver"]
            if run["instance"] not in instances:
                with _reading(copy := folder.copy_of(path, run["instance"])):
                    instances[run["instance"]] = Instance.from_dict(json.loads(copy.read_bytes()))
            instance = instances[run["instance"]]
            if records.may_be_falsely_proven(document, instance):
                logging.getLogger("malbp").warning(
                    "%s may hold a false proof by an earlier cpsat, and is left out.", file
                )
                continue
            variant = {name: value for name, value in run.items() if name not in _OF_THE_CASE}
            if variant not in variants[label]:
                variants[label].append(variant)
            number = variants[label].index(variant) + 1
            record = records.from_document(
                document, instance, label if number == 1 else f"{label} ({number})", verified
            )
            limits[record.result.solver] = float(run["time_limit"])
            by_case[run["instance"], record.result.question].append((file.stem, record))
    first = [stored[0][1].result for stored in by_case.values()]
    cases = named_apart([Case(result.instance.name or "line", result.instance, result.question) for result in first])
    comparisons = tuple(
        Comparison(
            name=case.name,
            instance=case.instance,
            question=case.question,
            time_limit=max(limits.values()),
            results=tuple(record.result for _, record in stored),
            _records=tuple(stored),
            _time_limits=limits,
        )
        for case, stored in zip(cases, by_case.values(), strict=True)
    )
    comparisons = tuple(proofs.with_stored_proof(case, path) for case in comparisons)
    return Study(comparisons, limits, sum(map(len, by_case.values())))
