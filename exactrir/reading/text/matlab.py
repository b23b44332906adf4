"""MATLAB and Octave, parsed by tree-sitter-matlab, as a tree of ours.

The text is first made plain without moving a character: comments go, and Octave's spellings become
MATLAB's. The parser's nesting of operators is not MATLAB's, so they are nested anew.
"""

import fnmatch
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from exactrir.limits import MAX_NESTING
from exactrir.reading.evaluation.tree import NESTING_ERROR, Node, PlacedError, Signature
from exactrir.reading.evaluation.vocabulary import COMMANDS
from exactrir.reading.text.tokens import with_plain_characters, without_block_comments
from exactrir.systems.numbers import quoted
from exactrir.systems.timebase import VARIABLES

_LEXEME = re.compile(
    r"""
    (?P<text>(?<![\w)\]}.'"])'(?:[^'\n]|'')*+'|"(?:[^"\\\n]|\\.|""){0,400}+"(?!\w)
        |"(?:[^"\n]|"")*+")
    |(?P<blank>\.\.\.[^\n]*+\n(?:[ \t]*+[%\#][^\n]*+\n)*+|[%\#][^\n]*+|(?<![^\n])>>)
    |(?P<word>(?<![\w.])(?:end(?:if|for|while|function|switch|_try_catch|_unwind_protect)
        |unwind_protect(?:_cleanup)?)\b)
    |(?P<step>(?<=[\w)])(?:\+\+|--)(?=[ \t]*+[;,\n]))
    |(?P<refused>(?<=[A-Za-z_])(?:\+\+|--)|(?:\+\+|--)(?=[A-Za-z_])|\w{200}
        |\*\*(?=[\w. ]++\*\*))
    |(?P<update>[-+*/^]=(?!=))
    |(?P<symbol>[!\t]|\*\*|[^\0-\x7f])
    |(?P<bracket>[][(){}])
    """,
    re.VERBOSE,
)
_LEVELS = ("||", "&&", "|", "&", "== ~= < <= > >=", ":", "+ -", "* / \\ .* ./ .\\")
_OPERATIONS = {"range", *(f"{x}_operator" for x in ("binary", "unary", "postfix", "not"))}
_OPERATIONS |= {"boolean_operator", "comparison_operator"}
_WORKSPACE = (
    "load",
    "run",
    "source",
    "open",
    "uiopen",
    "uiimport",
    "keyboard",
    "clearvars",
    "clear",
)


@cache
def _parser() -> Any:
    import tree_sitter
    import tree_sitter_matlab

    return tree_sitter.Parser(tree_sitter.Language(tree_sitter_matlab.language()))


def matlab_tree(text: str) -> Node:
    return _Converter(text).program()


class _Converter:
    def __init__(self, text: str) -> None:
        lines = text.replace("\r\n", " \n").replace("\r", "\n")
        self._text = with_plain_characters(without_block_comments(lines))
        self._updates: dict[int, str] = {}
        self._depth = 0
        self._plain = _LEXEME.sub(self._made_plain, self._text + "\n")
        self._names: set[str] = set()
        self._has_answer = re.search(r"\bans\b", self._plain) is not None

    def _made_plain(self, found: re.Match[str]) -> str:
        word, kind = found[0], found.lastgroup
        if kind == "bracket":
            self._depth += 1 if word in "([{" else -1
            if self._depth > MAX_NESTING:
                raise PlacedError(NESTING_ERROR, found.start())
            return word
        if kind == "refused":
            raise PlacedError(f"{quoted(word)} is not read here", found.start())
        if kind in ("step", "update"):
            self._updates[found.start()] = word[0]
            return "=1" if kind == "step" else "= "
        if kind == "text":
            return word[0] + "_" * (len(word) - 2) + word[0]
        others = {"!": "~", "**": "^", "unwind_protect": "try", "unwind_protect_cleanup": "catch"}
        usual = {"word": "end", "blank": ""}.get(kind or "", " " if word.isspace() else "?")
        return others.get(word, usual).ljust(len(word))

    def program(self) -> Node:
        root = _parser().parse(self._plain.encode()).root_node
        if root.has_error:
            while faulty := [child for child in root.children if child.has_error]:
                root = faulty[0]
            raise PlacedError("this is not valid MATLAB", min(root.start_byte, len(self._text)))
        self._unknown: list[tuple[Node, str]] = []
        given = root.named_children
        functions = [node for node in given if node.type == "function_definition"]
        body = [node for node in given if node.type != "function_definition"]
        # Octave's scripts start with a bare number, so that they are not taken for a function.
        body = body[1:] if body[1:] and functions and body[0].type == "number" else body
        if not body and functions and not any(self._children(functions[0], "function_arguments")):
            body = [x for y in self._children(functions.pop(0), "block") for x in y.named_children]
        statements = [self._statement(node) for node in (*functions, *body)]
        for node, name in self._unknown:
            if name not in self._names:
                node.kind, node.value, node.parts = "havoc", quoted(name), ()
        return Node("block", 0, None, statements)

    def _children(self, node: Any, *types: str) -> Iterator[Any]:
        return (child for child in node.named_children if child.type in types)

    def _word(self, node: Any) -> str:
        return self._plain[node.start_byte : node.end_byte]

    def _block(self, node: Any) -> Node:
        inner = [x for block in self._children(node, "block") for x in block.named_children]
        return Node("block", node.start_byte, None, [self._statement(each) for each in inner])

    def _statement(self, node: Any) -> Node:
        kind, start, parts = (
            node.type.removesuffix("_statement"),
            node.start_byte,
            node.named_children,
        )
        if kind == "assignment":
            target, value = self._target(parts[0]), self._expression(parts[-1])
            operator = self._updates.get(node.children[1].start_byte)
            return Node("update" if operator else "assign", start, operator, [target, value])
        if kind == "command":
            words = [self._text[x.start_byte : x.end_byte].strip("'\" ") for x in parts]
            return self._command(start, words[0], words[1:])
        if kind in ("if", "switch"):
            return self._branches(node)
        if kind == "for":
            (iterator,) = self._children(node, "iterator")
            name, source = iterator.named_children
            return Node(
                kind, start, None, [self._target(name), self._expression(source), self._block(node)]
            )
        if kind == "while":
            return Node(kind, start, None, [self._expression(parts[0]), self._block(node)])
        if kind in ("break", "continue", "return"):
            return Node(kind, start)
        if kind in ("global_operator", "persistent_operator"):
            self._names.update(names := tuple(map(self._word, parts)))
            return Node("global", start, names)
        if kind == "function_definition":
            return self._function(node)
        if kind in ("try", "spmd", "arguments", "class_definition"):
            blocks = [node, *self._children(node, "catch_clause")]
            return Node("opaque", start, f"the {kind} block", list(map(self._block, blocks)))
        return self._shown(self._expression(node))

    def _shown(self, value: Node) -> Node:
        start, callee = value.start, value.parts[0].value if value.kind == "call" else None
        given = value.parts[1:]
        if value.kind == "name" or (callee and not given):
            return self._command(start, callee or value.value, [])
        if callee in _WORKSPACE:
            return self._command(
                start, callee, [x.value if x.kind == "constant" else "*" for x in given]
            )
        if callee == "set" and given[0].kind == "name":
            keys = [x.value if x.kind == "constant" else "?" for x in given[1::2]]
            fields = [Node("field", start, key, given[:1]) for key in keys]
            pairs = (
                zip(fields, given[2::2], strict=False) if len(given) % 2 else [(given[0], value)]
            )
            return Node("block", start, None, [Node("assign", start, None, x) for x in pairs])
        if self._has_answer:
            return Node("assign", start, None, [Node("name", start, "ans"), value])
        return Node("show", start, None, [value])

    def _command(self, start: int, name: str, words: list[str]) -> Node:
        """A word that is no variable and no known command may be another script."""
        are_names = all(word.isidentifier() for word in words)
        if name in ("clear", "clearvars") and are_names:
            is_all = not words or words[0] in ("all", "variables", "classes")
            return Node("clear", start, None if is_all else tuple(words))
        if (
            name == "clearvars"
            and words[:1] == ["-except"]
            and all(map(str.isidentifier, words[1:]))
        ):
            return Node("clear", start, tuple(self._names.difference(words)))
        if name in ("clear", "clearvars") and all(re.fullmatch(r"\w++\*?", x) for x in words):
            matched = (x for word in words for x in fnmatch.filter(self._names, word))
            return Node("clear", start, tuple(matched))
        if name == "syms":
            words = re.findall(r"\w+", " ".join(words))
            self._names.update(words)
            made = [x for x in words if x in VARIABLES]
            tf = Node("name", start, "tf")
            calls = [Node("call", start, None, [tf, Node("constant", start, x)]) for x in made]
            pairs = zip((Node("name", start, x) for x in made), calls, strict=True)
            assigned = [Node("assign", start, None, pair) for pair in pairs]
            return Node("block", start, None, [Node("clear", start, tuple(words)), *assigned])
        if (
            name == "load"
            and words[1:]
            and words[0][:1] != "-"
            and all(word.isidentifier() for word in words[1:])
        ):
            targets = [Node("name", start, word) for word in words[1:]]
            return Node("assign", start, None, [*targets, Node("opaque", start, "'load'")])
        node = Node("show", start, None, [Node("name", start, name)])
        if name in COMMANDS:
            return Node("block", start)
        if words or name in _WORKSPACE:
            return Node("havoc", start, quoted(name))
        self._unknown.append((node, name))
        return node

    def _branches(self, node: Any) -> Node:
        first = self._expression(node.named_children[0])
        clauses = [node] * (node.type == "if_statement")
        clauses += self._children(
            node, "elseif_clause", "else_clause", "case_clause", "otherwise_clause"
        )
        chain = Node("block", node.start_byte)
        for clause in reversed(clauses):
            if clause.type in ("else_clause", "otherwise_clause"):
                chain = self._block(clause)
                continue
            start = clause.start_byte
            condition = first if clause is node else self._expression(clause.named_children[0])
            if clause.type == "case_clause":
                cases = condition.parts if condition.kind == "list" else [condition]
                listed = Node("list", start, None, cases)
                condition = Node("chain", start, [("in", start)], [first, listed])
            branch = Node("if", start, None, [condition, self._block(clause), chain])
            chain = Node("block", start, None, [branch])
        return chain

    def _function(self, node: Any) -> Node:
        def words(kind: str) -> tuple[str, ...]:
            given = "".join(map(self._word, self._children(node, kind)))
            return tuple(re.findall(r"\w+|~", given))

        signature, start = (
            Signature(words("function_arguments"), words("function_output")),
            node.start_byte,
        )
        self._names.update(*signature)  # type: ignore[arg-type]
        function = Node("function", start, signature, [self._block(node)])
        return Node(
            "assign", start, None, [self._target(node.child_by_field_name("name")), function]
        )

    def _target(self, node: Any) -> Node:
        if node.type == "multioutput_variable":
            targets = [self._target(child) for child in node.named_children]
            return (
                Node("tuple", node.start_byte, None, targets) if len(targets) != 1 else targets[0]
            )
        if node.type == "ignored_argument":
            return Node("constant", node.start_byte)
        root = target = self._expression(node)
        while root.parts:
            root = root.parts[0]
        self._names.add(root.value)
        return target

    def _expression(self, node: Any) -> Node:
        found = self._operation(node) if node.type in _OPERATIONS else self._operand(node)
        found.start, found.end = node.start_byte, node.end_byte
        return found

    def _operand(self, node: Any) -> Node:
        kind, start = node.type, node.start_byte
        if kind in ("identifier", "property_name"):
            return Node("name", start, self._word(node))
        if kind == "number":
            numeral = self._word(node).lower().replace("d", "e")
            return Node(
                "imaginary" if numeral[-1] in "ij" else "number", start, numeral.rstrip("ij")
            )
        if kind == "string":
            text = self._text[start : node.end_byte]
            return Node("constant", start, text[1:-1].replace(text[0] * 2, text[0]))
        if kind in ("spread_operator", "end_keyword"):
            return Node("slice" if kind == "spread_operator" else "end", start)
        parts = node.named_children
        if kind == "parenthesis":
            return self._expression(parts[0])
        if kind in ("matrix", "cell"):
            rows = [[self._expression(x) for x in row.named_children] for row in parts]
            rows = [row for row in rows if row]
            items = [item for row in rows for item in row]
            if kind == "matrix":
                return Node(kind, start, None, [Node("row", start, None, row) for row in rows])
            # A column of cells serves for names, but takes no index.
            is_column = len(rows) == len(items) and all(x.kind == "constant" for x in items)
            kind = "list" if len(rows) < 2 else "tuple" if is_column else "opaque"
            return Node(kind, start, "a table of cells", items)
        if kind == "function_call":
            return self._applied(self._expression(parts[0]), node)
        if kind == "field_expression":
            value = self._expression(parts[0])
            for field in parts[1:]:
                value = self._selected(value, field)
            return value
        if kind == "lambda":
            names = "".join(map(self._word, self._children(node, "arguments")))
            body = Node("return", start, None, [self._expression(parts[-1])])
            return Node("function", start, Signature(tuple(re.findall(r"\w+|~", names))), [body])
        return Node("opaque", start, quoted(self._word(node)), list(map(self._expression, parts)))

    def _selected(self, owner: Node, field: Any) -> Node:
        if field.type == "function_call":
            return self._applied(self._selected(owner, field.named_children[0]), field)
        if field.type == "identifier":
            return Node("field", field.start_byte, self._word(field), [owner])
        # No table has a name for its index, so reading or setting this fails.
        return Node("index", field.start_byte, None, [owner, self._operand(field)])

    def _applied(self, callee: Node, node: Any) -> Node:
        given: list[Node] = []
        for child in (x for each in self._children(node, "arguments") for x in each.children):
            if child.type == "=":
                given[-1].kind = "keyword"
            elif child.is_named and given and given[-1].kind == "keyword" and not given[-1].parts:
                given[-1].parts = [self._expression(child)]
            elif child.is_named:
                given.append(self._expression(child))
        kind = "index" if node.children[-1].type == "}" else "call"
        return Node(kind, callee.start, None, [callee, *given])

    def _operation(self, top: Any) -> Node:
        """Lay operands and operators out in their order, then nest them by MATLAB's precedence."""
        items: list[Node] = []
        stack = [top]
        while stack:
            node = stack.pop()
            if node.type in _OPERATIONS:
                stack += node.children[::-1]
            elif node.is_named:
                items.append(self._expression(node))
            else:
                # The parser gives the point of 10.^x to the number.
                has_point = self._plain[node.start_byte - 1] == "." and node.type in "*/\\^'"
                items.append(Node("operator", node.start_byte, "." * has_point + node.type))
        items.append(Node("operator", top.end_byte, "end"))
        items.reverse()
        return _nested(items, 0)


def _next_is(items: list[Node], symbols: str) -> bool:
    return items[-1].kind == "operator" and items[-1].value in symbols.split()


def _nested(items: list[Node], level: int) -> Node:
    if level == len(_LEVELS):
        return _signed(items, is_exponent=False)
    operands, operators = [_nested(items, level + 1)], []
    while _next_is(items, _LEVELS[level]):
        operators.append(((operator := items.pop()).value.replace("~", "!"), operator.start))
        operands.append(_nested(items, level + 1))
    start = operands[0].start
    if not operators:
        return operands[0]
    if level < 2:
        return Node(("or", "and")[level], start, None, operands)
    if _LEVELS[level] != ":":
        return Node("chain", start, operators, operands)
    step = operands[1:-1] or [Node("constant", start, 1)]
    return Node(
        "range" if len(step) == 1 else "opaque",
        start,
        "a range",
        [operands[0], *step, operands[-1]],
    )


def _signed(items: list[Node], *, is_exponent: bool) -> Node:
    """A sign binds less than a power, but an exponent may have one. Powers nest to the left."""
    value = items.pop()
    if value.kind == "operator":
        symbol = "not" if value.value == "~" else value.value
        return Node("unary", value.start, symbol, [_signed(items, is_exponent=is_exponent)])
    while not is_exponent and _next_is(items, "^ .^ ' .'"):
        operator = items.pop()
        if operator.value.endswith("'"):
            value = Node("unary", value.start, operator.value, [value])
        else:
            parts = [value, _signed(items, is_exponent=True)]
            value = Node("chain", value.start, [(operator.value, operator.start)], parts)
    return value
