"""Running the slice that a request needs, and noting what the script shows and leaves unused."""

from typing import TYPE_CHECKING, NamedTuple

from exactrir.reading.evaluation.machine import MISFITS
from exactrir.reading.evaluation.names import Names
from exactrir.reading.evaluation.runner import Runner, Slice
from exactrir.reading.evaluation.tree import (
    Node,
    PlacedError,
    Program,
    root_name,
    targets_of,
)
from exactrir.reading.evaluation.values import Unknown, Value, is_list, is_system
from exactrir.reading.evaluation.vocabulary import BUILDERS
from exactrir.reading.named_parts import part_named
from exactrir.systems.timebase import VARIABLES

if TYPE_CHECKING:
    from exactrir.reading.evaluation.survey import Survey

_MOST_VIEWS = 50
_SCALED = (["number", "name"], ["constant", "name"])


class View(NamedTuple):
    key: str
    """The name under which the value is kept as it was at this line."""
    label: str
    function: str
    start: int


class Ledger(Runner):
    """A value with no name of its own is kept under one that starts with #."""

    def __init__(self, program: Program, survey: "Survey | None", names: Names) -> None:
        super().__init__(names.context, names)
        self.program, self.survey = program, survey
        self.unused: dict[str, Node] = {}
        """Each value that nothing has used yet, with the statement that gave it."""
        self.views: list[View] = []
        self._showing: dict[Node, list[tuple[Node, list[Node]]]] = {}

    def read(self, var: str | None, *, is_wide: bool) -> None:
        """Evaluate `var`, or what is shown. `is_wide` adds all that may be a system."""
        if (survey := self.survey) is not None:
            simple = [node for node in survey.around if node.kind in ("assign", "show")]
            if var is None:
                self._showing = {node: found for node in simple if (found := survey.views(node))}
            if not self.is_formula:
                self.sliced = Slice(survey, self._kept(survey, var, simple, is_wide))
        self.run(self.program.body)

    def _kept(
        self, survey: "Survey", var: str | None, simple: list[Node], is_wide: bool
    ) -> set[Node]:
        shown = [node for node in simple if node.kind == "show" and is_wide]
        if var is None and not (survey.systems or any(map(self.may_be_system, shown))):
            return survey.slice(survey.assigned, [*shown, *self._around_views(survey)])
        names = {name for name in survey.assigned if part_named(name) == "dt"}
        names |= {str(var).partition(".")[0], *(survey.systems if is_wide else ())}
        for _, given in (view for views in self._showing.values() for view in views):
            names = names.union(*(survey.effects(part).reads for part in given))
        counted = [node for node in shown if is_loose(node) or self.may_be_system(node)]
        return survey.slice(names, [*counted, *self._around_views(survey)])

    def _around_views(self, survey: "Survey") -> list[Node]:
        return [survey.around[node][-1] for node in self._showing]

    def may_be_system(self, node: Node) -> bool:
        return self.survey is not None and self.survey.may_be_system(node)

    def before(self, statement: Node) -> None:
        for call, given in self._showing.get(statement, ()):
            assert self.survey is not None
            # What a system is built from, as in G/dcgain(G), shows none.
            is_used = self.sliced and statement in self.sliced.kept and statement.kind == "assign"
            is_used = is_used and self.survey.called(call)[0] == "dcgain"
            if len(self.views) < _MOST_VIEWS and not is_used:
                self._look(self.survey, call, given, statement.start)

    def _look(self, survey: "Survey", call: Node, given: list[Node], start: int) -> None:
        self.context.notes, function = {}, survey.called(call)[0]
        values = [self._shown_value(survey, part) for part in given]
        labels = list(map(self.program.source, given))
        if not any(map(self.may_be_system, given)):
            values, labels = [self.from_lists(values, call.start)], [f"tf({', '.join(labels)})"]
        elif "step" in function and [x.kind for x in given[0].parts] in _SCALED:
            self.context.doubt(f"the number in {labels[0]} may only be the size of the step")
        for value, label in zip(values, labels, strict=True):
            for each in value if isinstance(value, list) else [value]:
                if is_system(each) or isinstance(each, Unknown):
                    self.names.bind(key := f"#view{len(self.views)}", each)
                    self.views.append(View(key, label, function, start))

    def _shown_value(self, survey: "Survey", part: Node) -> Value:
        if survey.effects(part).changes:
            return Unknown(PlacedError("give the system a line of its own", part.start))
        if part.kind == "matrix" and self.may_be_system(part):
            return [self.attempt(item) for row in part.parts for item in row.parts]
        return self.attempt(part)

    def from_lists(self, values: list[Value], start: int) -> Value:
        """Read `rlocus(num, den)`, and SciPy's `(num, den)`."""
        from exactrir.reading.evaluation.functions import found

        is_tuple = isinstance(values[0], tuple)
        build = found(self.context, "scipy.signal.lti" if is_tuple else "tf", start)
        try:
            return build(list(values[0]) if is_tuple else values, {}, 1)
        except MISFITS as error:
            return Unknown(PlacedError(str(error), getattr(error, "start", start)))

    def after(self, statement: Node, value: Value) -> None:
        values, source = self.names.top, statement.parts[-1]
        may_be, has_failed = self.may_be_system(source), isinstance(value, Unknown | None)
        if statement.kind != "show":
            names = [root_name(target) for target in targets_of(statement)]
        elif not self.is_formula and (source.kind == "name" or isinstance(value, str)):
            return
        else:
            is_called = source.kind == "call" and self.survey is not None
            may_be = may_be and not (is_called and self.survey.called(source)[0] not in BUILDERS)  # type: ignore[union-attr]
            if has_failed and not may_be and (self.unused or self.views):
                return
            names = [f"#{statement.start}"]
            for name in names:
                self.names.bind(name, value)
        gives_system = (may_be and has_failed) or any(map(self.is_candidate, names))
        reads = self.survey.effects(statement).reads if self.survey else self.names.loaded
        # Only another system uses a system up, and only a computed value a part of one.
        for name in reads:
            is_part = has_failed and is_list(values.get(name)) and part_named(name)
            if gives_system or not (is_part or self.is_candidate(name)):
                self.unused.pop(name, None)
        is_strict = self.is_formula and statement.parts[0].kind == "name" and not has_failed
        for name in names:
            if self.unused.pop(name, None) and is_strict and name not in VARIABLES:
                raise PlacedError(f"{name[:40]} is given twice; keep one", statement.start)
            self.unused[name] = statement

    def is_candidate(self, name: str) -> bool:
        """Tell whether a value is a system, may hold one, or might have been one."""
        value = self.names.top.get(name)
        if isinstance(value, list | tuple | dict):
            items = value.values() if isinstance(value, dict) else value
            return any(map(is_system, items))
        if isinstance(value, Unknown) and self.survey is not None:
            shown = self.unused.get(name) if name[0] == "#" else None
            return self.may_be_system(shown) if shown else name in self.survey.systems
        return is_system(value)


def is_loose(statement: Node) -> bool:
    """A line such as `- 2` is more likely a lost part of a formula than a calculation."""
    shown = statement.parts[0]
    first = next(node for node in shown.walk() if node.kind != "chain")
    return statement.kind == "show" and (first.kind == "unary" or shown.kind == "number")
