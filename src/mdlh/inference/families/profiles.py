"""The profiles that were found for the log. They are paid for once, so an equation may drop one and take it again."""

from collections.abc import Iterator

from mdlh.inference.search.equations import Candidate, EquationSearch


class Profiles:
    @classmethod
    def of(cls, equation: EquationSearch) -> "Profiles":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        for profile in equation.profiles:
            if profile.factors and all(column.term is not profile for column in equation.fit.columns):
                yield Candidate([equation.column(profile)])
