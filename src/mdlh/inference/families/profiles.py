"""The profiles that were found for the log. They are paid for once, so a row that has dropped one may take it again."""

from collections.abc import Iterator

from mdlh.inference.search.equations import Offer, RowSearch


class Profiles:
    @classmethod
    def of(cls, row: RowSearch) -> "Profiles":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        for profile in row.profiles:
            if profile.factors and all(column.term is not profile for column in row.fit.columns):
                yield Offer([row.column(profile)])
