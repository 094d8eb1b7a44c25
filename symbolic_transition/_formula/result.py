"""What formulas and laws share: a status, notes and assumptions."""

from .provenance import Ground, Provenance, Status, in_force, status_of
from .setting import Setting, in_words


class Result:
    """A result that says where it comes from, and where it holds."""

    def __init__(self, provenance: Provenance, setting: Setting) -> None:
        self._provenance, self._setting = provenance, setting

    @property
    def status(self) -> Status:
        """How far the result can be trusted. It is the first of these that applies.

        - ``"refuted"``: it was made with ``counting="nodes"``, and that changes its value.
        - ``"conjectured"``: it is not proved.
        - ``"given"``: it is the user's own expression.
        - ``"proved"``: it is proved in the project's docs, which are not peer reviewed.
        - ``"corrected"``: the paper gives another value.
        - ``"derived"``: it follows from the paper.
        - ``"published"``: it is in the paper.
        """
        return status_of(self._grounds())

    @property
    def differs_from_print(self) -> bool | None:
        """Whether the paper as printed gives another value; ``None`` if too costly to decide."""
        found = {ground.differs for ground in self._grounds()}
        return True if True in found else None if None in found else False

    @property
    def notes(self) -> tuple[str, ...]:
        """The reasons for the status, and what else to know, a sentence each."""
        return tuple(dict.fromkeys(ground.note for ground in self._grounds() if ground.note))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The hypotheses under which the result holds, a sentence each.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(3, 1)).mean("subcritical").assumptions[:2]
        ('It needs beta < 1/2.', 'The result holds as r tends to infinity, with all other \
parameters fixed.')
        """
        setting = self._setting
        given = (f"It is for {s} = {v}." for s, v in setting.stated().items())
        ranges = (f"It needs {in_words(condition)}." for condition in setting.ranges())
        return (*given, *ranges, *(hypothesis.sentence for hypothesis in setting.hypotheses))

    def _grounds(self) -> list[Ground]:
        return in_force(self._provenance, self._setting.values)


def grounds_of(result: Result) -> list[Ground]:
    """Why a result holds, at the values that it has been given."""
    return result._grounds()
