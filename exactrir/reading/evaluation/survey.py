"""What each statement reads and may change, found without evaluating it; and from that, the slice.

Everything here may say too much, which costs work or a refusal. None may say too little.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from exactrir.errors import InputError
from exactrir.reading.evaluation import vocabulary as words
from exactrir.reading.evaluation.tree import Language, Node, Program, root_name, root_of, targets_of
from exactrir.systems.timebase import VARIABLES

EVERYTHING = "*"
FOREIGN = "a class, or a module or a function that is not known"
_LEAKS = "**"
"""A function may change any name of its caller."""
_ALWAYS = "always in the slice"
_SYSTEM = "a system"
_COMPOUND = ("block", "if", "while", "for")
_BINDERS = ("assign", "update", "for", "generator")
_JUMPS = ("break", "continue", "return")
_CONTAINERS = ("list", "tuple", "dict", "comprehension", "chain", "starred", "function", "opaque")
_RUN_TEXT = {
    Language.FORMULA: {},
    Language.MATLAB: {
        "eval": EVERYTHING,
        "evalc": EVERYTHING,
        "feval": EVERYTHING,
        "evalin": _LEAKS,
        "assignin": _LEAKS,
    },
    Language.PYTHON: dict.fromkeys(("eval", "exec", "globals", "locals", "__import__"), _LEAKS),
}
Graph = defaultdict[str, set[str]]
_NONE: set[str] = set()
_MOST_STEPS = 10**6


class Effects:
    def __init__(self) -> None:
        self.reads: set[str] = set()
        self.binds: set[str] = set()
        self.mutates: set[str] = set()
        """Names whose objects it may change in place, with their aliases. Only Python has any."""
        self.jumps: set[str] = set()

    def add(self, other: "Effects") -> None:
        self.binds |= other.binds
        self.mutates |= other.mutates

    @property
    def changes(self) -> set[str]:
        return self.binds | self.mutates


def _source_of(node: Node) -> Node:
    return node.parts[-1 if node.kind in ("assign", "update") else 1]


def _names(node: Node) -> set[str]:
    return {each.value for each in node.walk() if each.kind == "name"}


def _statements(body: Node) -> Iterator[tuple[Node, tuple[Node, ...]]]:
    stack: list[tuple[Node, tuple[Node, ...]]] = [(body, ())]
    while stack:
        node, around = stack.pop()
        yield node, around
        if node.kind in _COMPOUND:
            inner = (part for part in node.parts if "block" in (part.kind, node.kind))
            stack += [(part, (*around, node)) for part in inner]


class Survey:
    def __init__(self, program: Program) -> None:
        self._program, self._is_python = program, program.language is Language.PYTHON
        self._steps = 0
        self._effects: dict[Node, Effects] = {}
        self.around = dict(_statements(program.body))
        """Each statement outside a function, with the compound ones around it."""
        nodes = list(program.body.walk())
        self._bindings: list[tuple[Node, Node]] = [
            (target, _source_of(node))
            for node in nodes
            if node.kind in _BINDERS
            for target in targets_of(node)
        ]
        named = [(target.value, value) for target, value in self._bindings if target.kind == "name"]
        parameters = {x for n in nodes if n.kind == "function" for x in n.value.parameters}
        places = (x for x, _ in self._bindings if x.kind == "name" or not self._is_python)
        self.assigned = set(map(root_name, places)) | parameters
        self._libraries = {name: value.value for name, value in named if value.kind == "library"}
        for name in parameters | {name for name, value in named if value.kind != "library"}:
            self._libraries.pop(name, None)
        self._globals = {name for node in nodes if node.kind == "global" for name in node.value}
        self._has_foreign_names = any(n.kind == "star" and n.value is None for n in nodes)
        foreign = {name for name, value in named if value.value == FOREIGN}
        self._has_foreign_types = bool(foreign) or self._has_foreign_names
        outside = [x for node in self.around if node.kind == "assign" for x in targets_of(node)]
        tools = {name for name, value in named if value.kind in ("function", "library")}
        self.variables = {root_name(target) for target in outside} - tools
        self._sources: Graph = defaultdict(set)
        self._contents: Graph = defaultdict(set)
        self._holders: Graph = defaultdict(set)
        self._link(nodes)
        self._foreign = self._closure(foreign, self._holders)
        self._changers: set[str] = set()
        """Names that may stand for a function that changes its arguments."""
        self._outer: dict[str, Effects] = defaultdict(Effects)
        """What a call through a name may change outside the function."""
        self.impure: set[Node] = set()
        self._study_functions()
        self.systems = self._system_names()

    def _closure(self, start: Iterable[str], *graphs: Graph) -> set[str]:
        found = set(start)
        waiting = list(found)
        for name in waiting:
            for graph in graphs:
                waiting += (new := graph.get(name, _NONE) - found)
                found |= new
        self._steps += len(waiting)
        if self._steps > _MOST_STEPS:
            raise InputError("the script's names share objects in ways past the limit of work")
        return found

    def called(self, call: Node) -> tuple[str, bool]:
        """Return a call's plain name, and whether it is a library's function and no method."""
        callee = call.parts[0]
        root = root_name(callee)
        is_free = root not in self.assigned and not self._has_foreign_names
        is_library = bool(root) and (root in self._libraries or is_free)
        if callee.kind == "name":
            return self._libraries.get(callee.value, callee.value).rpartition(".")[2], is_library
        return callee.value if callee.kind == "field" else "", is_library

    def _link(self, nodes: list[Node]) -> None:
        """Record whose objects each name may be or may hold."""
        for node in nodes:
            if node.kind == "call" and self.called(node)[0] in words.CHANGERS:
                for part in node.parts[1:]:
                    self._share(root_name(node), part, True)
            for target in targets_of(node) if node.kind in _BINDERS else ():
                is_whole = node.kind in ("assign", "update") and target in node.parts
                is_held = (None if is_whole else False) if target.kind == "name" else True
                self._share(root_name(target), _source_of(node), is_held)

    def _share(self, name: str, value: Node, is_held: bool | None) -> None:
        """The outermost step decides: a literal holds its parts, and an index may give any."""
        stack = [(value, is_held)]
        while stack:
            node, is_held = stack.pop()
            parts = node.parts[:1] if node.kind in ("index", "field") else node.parts
            if node.kind == "name" and node.value not in self._libraries:
                (self._contents if is_held else self._sources)[name].add(node.value)
                self._holders[node.value].add(name)
            elif node.kind == "call":
                called, is_library = self.called(node)
                is_method = node.parts[0].kind == "field" and not self._has_foreign_types
                may_share = called in words.SHARERS or any(x.value == "copy" for x in parts)
                if not may_share and (is_library or is_method):
                    parts = ()
            stack += [(x, node.kind in _CONTAINERS if is_held is None else is_held) for x in parts]

    def _aliases(self, names: set[str], *, is_deep: bool) -> set[str]:
        """Return the names that see a change to these objects, or with `is_deep` to their parts."""
        behind = {source for name in names for source in self._sources.get(name, ())}
        behind = self._closure(
            behind | (names if is_deep else set()), self._sources, self._contents
        )
        return self._closure(names | behind, self._holders)

    def _study_functions(self) -> None:
        callers: Graph = defaultdict(set)
        reads: dict[Node, set[str]] = {}
        for target, value in self._bindings:
            for function in (node for node in value.walk("function") if node.kind == "function"):
                inner, outer = self._inside(function), Effects()
                declared = {x for n in function.walk() if n.kind == "global" for x in n.value}
                own = (inner.binds - declared) | set(function.value.parameters)
                outer.binds = inner.binds & {*declared, _LEAKS}
                outer.binds |= {EVERYTHING} if _LEAKS in inner.binds else set()
                outer.mutates = self._aliases(inner.mutates & inner.reads - own, is_deep=True)
                holders = self._closure([root_name(target)], self._holders)
                reads[function] = inner.reads - set(function.value.parameters)
                for name in reads[function]:
                    callers[name] |= holders
                if inner.mutates.intersection(function.value.parameters):
                    self._changers |= holders
                if outer.changes:
                    self.impure.add(function)
                    for name in holders:
                        self._outer[name].add(outer)
        self._changers = self._closure(self._changers, callers)
        for callee, outer in list(self._outer.items()):
            for name in self._closure([callee], callers):
                self._outer[name].add(outer)
        self.impure |= {node for node, names in reads.items() if not names.isdisjoint(self._outer)}
        self._effects.clear()

    def _inside(self, function: Node) -> Effects:
        return self.effects(function.parts[0])

    def effects(self, node: Node) -> Effects:
        if (found := self._effects.get(node)) is None:
            found = self._effects[node] = Effects()
            self._collect(node, found)
            for outer in [self._outer[name] for name in found.reads if name in self._outer]:
                found.add(outer)
        return found

    def _collect(self, top: Node, found: Effects) -> None:
        stack = [(top, False)]
        while stack:
            node, is_in_loop = stack.pop()
            kind, parts = node.kind, node.parts
            if kind == "name":
                found.reads.add(node.value)
                run = _RUN_TEXT[self._program.language].get(node.value)
                if run and node.value not in self.assigned:
                    found.binds |= {run, EVERYTHING}
            elif kind in _BINDERS:
                parts = self._collect_targets(node, found)
            elif kind == "function":
                inner, parts = self._inside(node), parts[1:]
                # A name that the function assigns may be read before that, from outside.
                found.reads |= inner.reads - set(node.value.parameters)
                found.mutates |= inner.mutates - inner.binds - set(node.value.parameters)
            elif kind == "star" and node.value in words.STARRED:
                found.binds.update(words.STARRED[node.value], [_ALWAYS])
            elif kind in ("clear", "global", "havoc", "star"):
                found.binds.update(node.value if isinstance(node.value, tuple) else [EVERYTHING])
            elif kind == "return" or (kind in _JUMPS and not is_in_loop):
                found.jumps.add(kind)
            elif kind == "call":
                self._collect_call(node, found)
            elif kind == "field" and self._is_python and node.value in words.CHANGERS:
                self._mutating(found, root_of(node), is_deep=parts[0].kind != "name")
            stack += [(part, is_in_loop or kind in ("for", "while")) for part in parts]

    def _mutating(self, found: Effects, node: Node, *, is_deep: bool) -> None:
        names = _names(node) - self._libraries.keys()
        found.mutates |= self._aliases(names, is_deep=is_deep)

    def _collect_targets(self, node: Node, found: Effects) -> list[Node]:
        """Return the parts that are read. A plain name that is assigned is not."""
        read = list(node.parts[-1:] if node.kind in ("assign", "update") else node.parts[1:])
        for target in targets_of(node):
            root, name = root_of(target), root_name(target)
            is_changed = target is not root or node.kind == "update"
            read += [target] * is_changed
            if self._is_python and is_changed:
                is_deep = root.kind != "name" or root not in (target, *target.parts[:1])
                is_result = any(x.kind == "call" for x in target.walk())
                self._mutating(found, target if is_result else root, is_deep=is_deep)
            is_patch = name in self._libraries and target.kind == "field"
            if node.kind != "generator" and (target is root or is_patch or not self._is_python):
                found.binds.add(name)
        return read

    def _collect_call(self, call: Node, found: Effects) -> None:
        name, is_library = self.called(call)
        if not self._is_python:
            # Any function in another file may assign a global.
            if self._globals and is_library and name not in _HARMLESS:
                found.binds |= self._globals
            return
        options = {part.value for part in call.parts if part.kind == "keyword"}
        root = root_name(call)
        if (
            not options.isdisjoint(("out", "overwrite_a", "overwrite_b", "overwrite_x", "inplace"))
            or (is_library and name in words.CHANGING_FUNCTIONS)
            or (
                is_library
                and name == "place"
                and "control" not in self._libraries.get(root, root)
                and root in self._libraries
            )
            or (name in words.CHANGERS and root not in self.assigned and call.parts[0].parts)
            or (is_library and len(call.parts) - len(options) > words.INPUTS.get(name, 99) + 1)
            or root in self._foreign
            or (root not in self.assigned and self._has_foreign_names and name not in _HARMLESS)
            or (self._changers and not self._changers.isdisjoint(_names(call)))
        ):
            self._mutating(found, call, is_deep=True)

    def _carriers(self, value: Node) -> set[str]:
        """Return the names that make this a system if they are one."""
        found, stack = set(), [value]
        while stack:
            node = stack.pop()
            parts = node.parts[:1] if node.kind == "index" else node.parts
            if node.kind == "name":
                is_variable = node.value in VARIABLES and node.value not in self.assigned
                found.add(_SYSTEM if is_variable else node.value)
            elif node.kind == "field" and node.value in words.MEASURES:
                parts = ()
            elif node.kind == "field" and node.value in VARIABLES and node.parts[0].parts:
                found.add(_SYSTEM)
            elif node.kind == "call":
                name, is_library = self.called(node)
                path = self._libraries.get(root_name(node), "control")
                is_numeric = is_library and not path.startswith(
                    ("control", "scipy", "sympy", "copy")
                )
                if is_library and name in words.BUILDERS and not is_numeric:
                    found.add(_SYSTEM)
                elif is_numeric or (name in words.MEASURES and (is_library or parts[0].parts)):
                    parts = ()
            stack += parts
        return found

    def _system_names(self) -> set[str]:
        carried: Graph = defaultdict(set)
        for target, value in self._bindings:
            for name in self._carriers(value):
                carried[name].add(root_name(target))
        return self._closure([_SYSTEM], carried) - {_SYSTEM, *self._libraries}

    def may_be_system(self, node: Node) -> bool:
        return any(name == _SYSTEM or name in self.systems for name in self._carriers(node))

    def views(self, statement: Node) -> list[tuple[Node, list[Node]]]:
        """Return each call that shows a system, with the arguments that may be or give one."""
        found = []
        for call in statement.walk("function", "comprehension"):
            name, is_library = self.called(call) if call.kind == "call" else ("", False)
            path = self._libraries.get(root_name(call), root_name(call)) if name else ""
            if is_library and name in words.VIEWERS and not path.startswith(("plt", "matplotlib")):
                given = [part for part in call.parts[1:] if part.kind != "keyword"]
                systems = list(filter(self.may_be_system, given))
                is_pair = len(given) == 2 or (len(given) == 3 and name != "margin")
                if self._is_python:
                    lists = given[:1] if path.startswith(("scipy", "signal")) else []
                else:
                    lists = given[:2] if is_pair else []
                lists *= name in words.TAKING_LISTS
                found += [(call, systems or lists)] * bool(systems or lists)
        return found

    def calls(self, names: frozenset[str], within: Node | None = None) -> Iterator[Node]:
        """Yield the calls of these functions of a library."""
        for node in (within or self._program.body).walk():
            if node.kind == "call" and (found := self.called(node))[1] and found[0] in names:
                yield node

    def own_effects(self, statement: Node) -> Effects:
        """Return the effects of a statement, without those of the blocks in it."""
        if statement.kind not in _COMPOUND:
            return self.effects(statement)
        heading = [] if statement.kind == "block" else statement.parts
        parts = [part for part in heading if part.kind != "block"]
        return self.effects(Node(statement.kind, statement.start, None, parts))

    def slice(self, names: Iterable[str], wanted: Iterable[Node] = ()) -> set[Node]:
        """Return the statements that may change these names, or what those statements read."""
        writers: defaultdict[str, list[Node]] = defaultdict(list)
        exits: defaultdict[Node, list[Node]] = defaultdict(list)
        for statement, outer in self.around.items():
            effects = self.own_effects(statement)
            for name in effects.changes | ({EVERYTHING} if "return" in effects.jumps else set()):
                writers[name].append(statement)
            for loop in outer if effects.jumps else ():
                exits[loop] += [statement] * (loop.kind in ("for", "while"))
        kept: set[Node] = set()
        waiting = [
            *wanted,
            *(node for name in (*names, EVERYTHING, _ALWAYS) for node in writers.pop(name, ())),
        ]
        for statement in waiting:
            if statement not in kept:
                kept.add(statement)
                waiting += (*self.around[statement][-1:], *exits.get(statement, ()))
                for name in self.own_effects(statement).reads:
                    waiting += writers.pop(name, ())
        return kept


_HARMLESS = (
    words.MEASURES | words.COMMANDS | words.BUILDERS | {"sqrt", "exp", "conv", "len", "range"}
)
