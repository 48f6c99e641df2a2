"""A plan as a CSV file, with a row for each stop."""

import csv
import io
from typing import Any

from reopt_gnn.io.exports.view import View, known
from reopt_gnn.io.tables.cells import as_text
from reopt_gnn.io.tables.plans import VERSION
from reopt_gnn.problem.instance import Instance

MIDDAY = ("trip", "status", "late")  # They come last, so that the other columns keep their places.


def plan_csv(view: View) -> str:
    instance, records = view.instance, list(view.all_stop_records())
    titles = [
        t
        for t in (records[0] if records else ("vehicle", "position", "id", "moved"))
        if t not in MIDDAY
    ]
    if view.midday:
        titles += [title for title in ("arrival", "departure") if title not in titles]
        records = _with_depots(view, records)
    titles += ["format_version", *(MIDDAY if view.midday else ())]
    for word, stops in (("skipped", view.skipped), ("unserved", view.unserved)):
        records += [{"id": instance.id_of(stop), "moved": word} for stop in stops]
    text = io.StringIO()
    writer = csv.DictWriter(text, titles, lineterminator="\n")
    writer.writeheader()
    for record in records:
        cells = {key: _cell(key, value, instance) for key, value in record.items()}
        writer.writerow(cells | {"format_version": VERSION})
    # Without the mark, Excel takes the file for one in a local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _with_depots(view: View, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A depot gets a row where a vehicle was reported to leave, to be back, or to be broken."""
    assert view.midday
    by_id, log = {record["id"]: record for record in records}, view.midday.log()
    return [
        by_id.get(name := view.instance.id_of(entry.stop))
        or {"vehicle": vehicle, "id": name, "trip": entry.trip, "status": entry.status}
        | {"arrival": known(entry.arrival), "departure": known(entry.departure)}
        for vehicle in dict.fromkeys([*(sheet.vehicle for sheet in view.sheets), *log])
        for entry in log[vehicle]
    ]


def _cell(key: str, value: Any, instance: Instance) -> str:
    if value is None or isinstance(value, str):
        return as_text(value or "")
    if key in ("arrival", "departure"):
        return instance.clock(value)
    return f"{round(value, 1) if key in ('wait', 'late') and instance.is_clock else value:.13g}"
