"""Recording a batch run in a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from screener_core.journal import chain, items
from screener_core.journal.chain import Body
from screener_core.journal.codes import code_of
from screener_core.journal.records import Record
from screener_core.journal.store import Journal
from screener_core.policy.screening import Screening
from screener_core.workflows.batch import Batch, Screened
from screener_core.workflows.journal.files import keep_policy
from screener_core.workflows.publishing.signing import PolicyFile

STATION = "batch run"
ROWS_AT_ONCE = 500


@contextmanager
def journalled(batch: Batch, file: PolicyFile, path: Path) -> Iterator[Iterator[list[Screened]]]:
    """The batch's results in groups, each given only once it is on disk."""
    with Journal(path) as journal:
        keep_policy(journal, file)
        yield _groups(batch, file.digest, journal)


def _groups(batch: Batch, digest: str, journal: Journal) -> Iterator[list[Screened]]:
    rows = enumerate(batch)
    while group := list(islice(rows, ROWS_AT_ONCE)):
        at, events = journal.now(), []
        for number, (row, result) in enumerate(group, start=journal.last_item + 1):
            code = code_of(journal.head.journal, number)
            record = Record(number, code, chain.FINISHED, at, at, digest, STATION)
            events += _events(record, Screening(batch.policy, batch.events(row)), result, row)
        journal.append(events)
        yield [result for _, result in group]


def _events(record: Record, screening: Screening, result: Screened, row: int) -> list[Body]:
    shared = {"at": record.at, "item": record.item}
    begun = {"kind": chain.BEGUN, **shared, "code": record.code, "policy": record.policy}
    steps = [items.body_of(event) | shared for event in screening.events]
    record = record._replace(
        verdict=result.verdict,
        advised=result.verdict,
        answers=items.answers_of(screening),
        cost=result.cost,
        fair=screening.policy.draws and screening.asks_everything,
    )
    return [begun | {"station": STATION, "row": row + 1}, *steps, record.event()]
