"""`price_table`, from a feed that `fares` wrote or from the tariff that it returned."""

import os
from typing import Unpack

from pathround import formats
from pathround.formats import registry
from pathround.formats.common.files import FilePath
from pathround.formats.gtfs.timetable import Timetable
from pathround.formats.paper import paper_of
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.options import FeedOptions, complete, takes
from pathround.price_tables.api import PriceTable
from pathround.price_tables.content import Content
from pathround.tariffs.api import Tariff
from pathround.tariffs.areas import Areas
from pathround.tariffs.audit.fares import sound_tariff
from pathround.tariffs.reissue import stated_fares
from pathround.tariffs.stations import find_station

TITLE = "Fares"


@takes(FeedOptions)
def price_table(
    tariff: FilePath | Dataset | Tariff,
    *,
    station: str | None = None,
    title: str = TITLE,
    paper: str | None = None,
    **options: Unpack[FeedOptions],
) -> PriceTable:
    """Make a table of the fare between every two stations, by name and for each rider category.

    Args:
        tariff: What `fares` returned; or a feed that it wrote, as a path or from `read`. A feed is audited first.
        station: A station's id or name. The table is then a list of the fares from there, on one page.
        title: What stands on every page.
        paper: For a PDF, such as "A3", "letter landscape" or "500x700mm". By default it is A4, or for a list the
            first larger one that holds it.

    Raises:
        InputError: The feed has no fares by pathround, they have faults, or the station is unknown.
    """
    size = None if paper is None else paper_of(paper)
    if isinstance(tariff, str | os.PathLike):
        name = os.fspath(tariff)
        tariff = formats.read(tariff, **options)
    elif complete(FeedOptions, options) != complete(FeedOptions, {}):
        raise OptionError("the feed has been read already, so the options for reading it cannot apply")
    else:
        name = "the feed"

    if isinstance(tariff, Tariff):
        content = Content(tariff._draft.data, tariff._areas, tariff._draft.prices)
        inputs = tariff._draft.inputs
    else:
        with registry.naming(name):
            content = _published_content(tariff)
        inputs = [content.data.path]
    vertex = None if station is None else find_station(content.data, str(station), "--station")
    return PriceTable(content, vertex, str(title), size, inputs)


def _published_content(feed: object) -> Content:
    if not isinstance(feed, Timetable) or feed.published is None:
        raise InputError("a price table is made of a GTFS feed that pathround fares has written, and this is none")
    data, prices = sound_tariff(feed, feed.published)
    return Content(data, Areas(*stated_fares(feed.published, data)), prices)
