"""Python, parsed by its own `ast`, as a tree of ours."""

import ast
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any

from exactrir.reading.evaluation.survey import FOREIGN
from exactrir.reading.evaluation.tree import NESTING_ERROR, Node, PlacedError, Signature
from exactrir.reading.evaluation.vocabulary import CHANGERS, LIBRARIES
from exactrir.reading.text.tokens import blanked

_SYMBOLS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.MatMult: "@",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "xor",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Is: "is",
    ast.IsNot: "is",
    ast.In: "in",
    ast.NotIn: "in",
    ast.USub: "-",
    ast.UAdd: "+",
    ast.Not: "not",
}
# Jupyter's lines that run no code of the script.
_MAGIC = re.compile(r"(?m)^(?:%(?:matplotlib|config|pip|load_ext|autoreload|precision)|!)\S*.*")
_PROMPT = re.compile(r"(?m)^(?:>>>|\.\.\.)(?: |$)")
_LAZY = ("keys", "values", "items", "zip", "enumerate", "reversed")
_IMPORTS = (ast.Import, ast.ImportFrom)


def python_tree(text: str, *, has_xor: bool) -> Node:
    """`has_xor` says that the text is known to be Python, so that ^ is not a slip for a power."""
    return _Converter(text, has_xor).program()


class _Converter:
    def __init__(self, text: str, has_xor: bool) -> None:
        text = text.replace("\xa0", " ")  # Web pages indent with spaces that do not break.
        self._text, self._has_xor = text, has_xor
        given = re.split(r"(?<=\n)|(?<=\r)(?!\n)", text)
        is_transcript = text.lstrip().startswith(">>>")
        lines = [_MAGIC.sub(lambda found: blanked(found[0]), line) for line in given]
        if is_transcript:
            lines = [line[4:] if _PROMPT.match(line) else "\n" for line in lines]
        margin = next(
            (len(x) - len(x.lstrip(" \t")) for x in lines if x.strip()[:1] not in ("", "#")), 0
        )
        self._lines = [line[margin:] if line[:margin].isspace() else line for line in lines]
        ends = accumulate(map(len, given))
        self._starts = [end - len(line) for end, line in zip(ends, self._lines, strict=True)]

    def program(self) -> Node:
        if (setting := self._text.find("default_dt")) >= 0:
            raise PlacedError("default_dt changes every system; give each its own dt", setting)
        try:
            with warnings.catch_warnings(action="ignore"):
                module = ast.parse(
                    "".join(x if x.endswith(("\n", "\r")) else f"{x}\n" for x in self._lines)
                )
        except SyntaxError as error:
            start = self._starts[min(error.lineno or 1, len(self._starts)) - 1]
            cause = (
                NESTING_ERROR
                if "too many" in error.msg
                else f"this is not valid Python: {error.msg}"
            )
            raise PlacedError(cause, start + max(error.offset or 1, 1) - 1) from None
        except (MemoryError, ValueError):
            raise PlacedError(f"this is not valid Python, or {NESTING_ERROR}", 0) from None
        return self._block(_with_main_inlined(list(_unguarded(module.body))), 0)

    def _place(self, line: int, offset: int) -> int:
        """`ast` counts the bytes of UTF-8."""
        text = self._lines[line - 1]
        column = offset if text.isascii() else len(text.encode()[:offset].decode())
        return self._starts[line - 1] + column

    def _block(self, statements: Iterable[ast.stmt], start: int) -> Node:
        return Node(
            "block", start, None, [x for each in statements for x in self._statements(each)]
        )

    def _statements(self, node: Any) -> list[Node]:
        start, kind = self._place(node.lineno, node.col_offset), type(node)

        def assigned(name: str, value: Node) -> Node:
            return Node("assign", start, None, [Node("name", start, name), value])

        if kind is ast.Import or kind is ast.ImportFrom:
            return [self._import(node, alias, start) for alias in node.names]
        if kind is ast.With:
            given = [(x.optional_vars, self._opaque(x.context_expr, start)) for x in node.items]
            heading = [
                Node("assign", start, None, [self._value(name), value]) if name else value
                for name, value in given
            ]
            return [*heading, *self._block(node.body, start).parts]
        if kind is ast.Try and _only_imports(node):
            return list(self._block([*node.body, *node.finalbody], start).parts)
        if kind is ast.FunctionDef:
            function = self._function(node, self._block(node.body, start), start)
            wrapped = Node(
                "opaque", start, FOREIGN, [function, *map(self._value, node.decorator_list)]
            )
            return [assigned(node.name, wrapped if node.decorator_list else function)]
        if kind in (ast.ClassDef, ast.AsyncFunctionDef):
            body = Node("function", start, Signature(("self",)), [self._block(node.body, start)])
            return [
                assigned(
                    node.name, self._record(node, start) or Node("opaque", start, FOREIGN, [body])
                )
            ]
        if kind is ast.Pass or (kind is ast.AnnAssign and node.value is None):
            return []
        return [self._statement(node, start)]

    def _statement(self, node: Any, start: int) -> Node:
        kind, value = type(node), self._value
        if kind is ast.Assign or kind is ast.AnnAssign:
            targets = node.targets if kind is ast.Assign else [node.target]
            called = _plain_name(getattr(node.value, "func", node))
            is_lazy = type(node.value) is ast.GeneratorExp or called in _LAZY
            given = [value(node.value)]
            source = Node("opaque", start, "a lazy sequence", given) if is_lazy else given[0]
            return Node("assign", start, None, [*map(value, targets), source])
        if kind is ast.AugAssign:
            return Node(
                "update", start, self._symbol(node.op), [value(node.target), value(node.value)]
            )
        if kind is ast.Expr:
            is_exit = isinstance(node.value, ast.Call) and _plain_name(node.value.func) in (
                "exit",
                "quit",
            )
            return Node("return" if is_exit else "show", start, None, [value(node.value)])
        if kind is ast.Raise and _plain_name(getattr(node.exc, "func", node.exc)) == "SystemExit":
            return Node("return", start)
        if kind is ast.If:
            blocks = (self._block(x, start) for x in (node.body, node.orelse))
            return Node("if", start, None, [value(node.test), *blocks])
        if kind is ast.For or kind is ast.While:
            heading = [node.target, node.iter] if kind is ast.For else [node.test]
            loop = Node(
                kind.__name__.lower(),
                start,
                None,
                [*map(value, heading), self._block(node.body, start)],
            )
            otherwise = [loop, self._block(node.orelse, start)]
            return Node("opaque", start, "a loop with else", otherwise) if node.orelse else loop
        if kind in (ast.Return, ast.Break, ast.Continue):
            given = [value(node.value)] if getattr(node, "value", None) else []
            return Node(kind.__name__.lower(), start, None, given)
        if kind is ast.Global or kind is ast.Nonlocal:
            return Node("global", start, tuple(node.names))
        if kind is ast.Delete:
            lost = Node("opaque", start, "del")
            parts = [Node("update", start, "+", [value(target), lost]) for target in node.targets]
            return Node("opaque", start, "del", parts)
        return self._opaque(node, start)

    def _import(self, node: Any, alias: ast.alias, start: int) -> Node:
        if isinstance(node, ast.Import):
            path = alias.name if alias.asname else alias.name.partition(".")[0]
            name = alias.asname or path
        else:
            path, name = f"{'.' * node.level}{node.module}.{alias.name}", alias.asname or alias.name
        is_known = path.partition(".")[0] in LIBRARIES
        if name == "*":
            return Node("star", start, path.removesuffix(".*") if is_known else None)
        value = Node("library", start, path) if is_known else Node("opaque", start, FOREIGN)
        return Node("assign", start, None, [Node("name", start, name), value])

    def _function(self, node: Any, body: Node, start: int) -> Node:
        given = node.args
        names = [x.arg for x in (*given.posonlyargs, *given.args, *given.kwonlyargs)]
        names += [x.arg for x in (given.vararg, given.kwarg) if x]
        defaults = [self._value(x) for x in (*given.defaults, *given.kw_defaults) if x]
        function = Node("function", start, Signature(tuple(names)), [body, *defaults])
        is_plain = not (given.vararg or given.kwarg or None in given.kw_defaults)
        return function if is_plain else Node("opaque", start, "a function with *", [function])

    def _record(self, node: Any, start: int) -> Node | None:
        """A dataclass of fields alone is a function that gives a namespace."""
        fields = [x for x in node.body if not isinstance(x, ast.Expr)]
        marks = [_plain_name(getattr(x, "func", x)) for x in node.decorator_list]
        if (
            marks != ["dataclass"]
            or node.bases
            or not all(type(x) is ast.AnnAssign for x in fields)
        ):
            return None
        names = [field.target.id for field in fields]
        given = [Node("keyword", start, name, [Node("name", start, name)]) for name in names]
        made = Node("call", start, None, [Node("library", start, "types.SimpleNamespace"), *given])
        defaults = [self._value(field.value) for field in fields if field.value]
        return Node(
            "function",
            start,
            Signature(tuple(names)),
            [Node("return", start, None, [made]), *defaults],
        )

    def _opaque(self, node: ast.AST, start: int, what: str | None = None) -> Node:
        """Keep what the node holds, so that the slice knows what it may read and change."""
        parts: list[Node] = []
        for child in (
            [node] if isinstance(node, ast.expr) and what is None else ast.iter_child_nodes(node)
        ):
            if isinstance(child, ast.stmt):
                parts += self._statements(child)
            else:
                is_value = isinstance(child, ast.expr)
                parts.append(self._value(child) if is_value else self._opaque(child, start))
        bound = getattr(node, "name", None) or getattr(node, "rest", None)
        bound = node.target.id if isinstance(node, ast.NamedExpr) else bound
        if isinstance(bound, str):
            parts.append(
                Node(
                    "assign",
                    start,
                    None,
                    [Node("name", start, bound), Node("opaque", start, "", parts[:])],
                )
            )
        return Node("opaque", start, what or f"this {type(node).__name__.lower()} block", parts)

    def _symbol(self, operator: ast.AST) -> str:
        symbol = _SYMBOLS.get(type(operator), "?")
        return symbol if symbol != "xor" or self._has_xor else "?"

    def _value(self, node: Any) -> Node:
        start = self._place(node.lineno, node.col_offset)
        end = self._place(node.end_lineno, node.end_col_offset)
        found = self._expression(node, start, end)
        found.end = end
        return found

    def _expression(self, node: Any, start: int, end: int) -> Node:
        kind, value = type(node), self._value
        if kind is ast.Name:
            return Node("name", start, node.id)
        if kind is ast.Constant and isinstance(node.value, float | complex):
            numeral = self._text[start:end].replace("_", "").rstrip("jJ")
            return Node("number" if isinstance(node.value, float) else "imaginary", start, numeral)
        if kind is ast.Constant and isinstance(node.value, int | str | None):
            return Node("constant", start, node.value)
        if kind is ast.BinOp:
            return self._chain(node, start)
        if kind is ast.UnaryOp and type(node.op) in _SYMBOLS:
            return Node("unary", start, self._symbol(node.op), [value(node.operand)])
        if kind is ast.BoolOp:
            return Node(type(node.op).__name__.lower(), start, None, list(map(value, node.values)))
        if kind is ast.Compare:
            pairs = zip(node.ops, pairwise(map(value, [node.left, *node.comparators])), strict=True)
            return Node("and", start, None, [self._comparison(*each, start) for each in pairs])
        if kind is ast.IfExp:
            return Node(
                "choice", start, None, list(map(value, (node.test, node.body, node.orelse)))
            )
        if kind in (ast.List, ast.Tuple):
            is_target = isinstance(node.ctx, ast.Store | ast.Del)
            return Node(
                "tuple" if is_target else kind.__name__.lower(),
                start,
                None,
                list(map(value, node.elts)),
            )
        if kind is ast.Dict and None not in node.keys:
            return Node(
                "dict",
                start,
                None,
                [value(x) for pair in zip(node.keys, node.values, strict=True) for x in pair],
            )
        if kind is ast.Call:
            options = [Node("keyword", start, x.arg, [value(x.value)]) for x in node.keywords]
            return Node("call", start, None, [value(node.func), *map(value, node.args), *options])
        if kind is ast.Attribute:
            return Node("field", start, node.attr, [value(node.value)])
        if kind is ast.Subscript:
            return Node("index", start, None, [value(node.value), value(node.slice)])
        if kind is ast.Slice:
            ends = (
                value(x) if x else Node("constant", start)
                for x in (node.lower, node.upper, node.step)
            )
            return Node("slice", start, None, list(ends))
        if kind is ast.Starred:
            return Node("starred", start, None, [value(node.value)])
        if kind is ast.Lambda:
            return self._function(node, Node("return", start, None, [value(node.body)]), start)
        if kind in (ast.ListComp, ast.GeneratorExp, ast.DictComp):
            is_dict = kind is ast.DictComp
            item = (
                Node("tuple", start, None, [value(node.key), value(node.value)])
                if is_dict
                else value(node.elt)
            )
            loops = [
                Node("generator", start, None, list(map(value, (x.target, x.iter, *x.ifs))))
                for x in node.generators
            ]
            return Node("comprehension", start, "dict" if is_dict else "list", [item, *loops])
        return self._opaque(node, start, "this expression")

    def _comparison(self, operator: ast.cmpop, operands: tuple[Node, Node], start: int) -> Node:
        test = Node("chain", start, [(self._symbol(operator), start)], operands)
        return (
            Node("unary", start, "not", [test])
            if isinstance(operator, ast.IsNot | ast.NotIn)
            else test
        )

    def _chain(self, node: Any, start: int) -> Node:
        """A long sum or product nests deeply to the left, so it is laid out flat."""
        is_sum, links = isinstance(node.op, ast.Add | ast.Sub), []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub) == is_sum:
            links.append((self._symbol(node.op), self._value(node.right)))
            node = node.left
        operators = [(symbol, operand.start) for symbol, operand in links[::-1]]
        return Node("chain", start, operators, [self._value(node), *(x for _, x in links[::-1])])


def _plain_name(node: ast.AST) -> str:
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _unguarded(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in statements:
        is_guard = isinstance(statement, ast.If) and isinstance(statement.test, ast.Compare)
        if is_guard and ast.unparse(statement.test) == "__name__ == '__main__'":  # type: ignore[attr-defined]
            yield from statement.body  # type: ignore[attr-defined]
        else:
            yield statement


def _stored(statements: Iterable[ast.AST]) -> set[str]:
    """Return the names that these statements bind in their own scope."""
    names, waiting = set(), list(statements)
    for node in waiting:
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            names.add(getattr(node, "asname", None) or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        else:
            waiting += ast.iter_child_nodes(node)
    return names


def _only_imports(block: ast.Try) -> bool:
    """Tell whether the script goes on alike whether or not an import in a `try` succeeds."""
    rest = [x for each in (*block.handlers, *block.orelse) for x in ast.walk(each)]
    return (
        all(isinstance(x, _IMPORTS) for x in block.body)
        and _stored(rest) <= _stored(block.body) | {"sys", "os", "subprocess"}
        and not any(_plain_name(x) in CHANGERS or _stores_inside(x) for x in rest)
    )


def _stores_inside(node: ast.AST) -> bool:
    return isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load)


def _with_main_inlined(statements: list[ast.stmt]) -> list[ast.stmt]:
    """A last line `main()` makes that function's variables the script's, if no name clashes."""
    *others, last = statements or [ast.Pass()]
    call = last.value if isinstance(last, ast.Expr) else None
    if not isinstance(call, ast.Call) or call.args or call.keywords:
        return statements
    name = getattr(call.func, "id", None)
    mains = [x for x in others if isinstance(x, ast.FunctionDef) and x.name == name]
    rest = [x for x in others if x not in mains]
    if len(mains) != 1 or mains[0].decorator_list or any(ast.iter_child_nodes(mains[0].args)):
        return statements
    has_clash = (_stored(mains[0].body) | {name}) & _stored(rest)
    return statements if has_clash else [*others, *mains[0].body]
