"""The grammar of formulas, alone or in a few assignments, read by recursive descent.

    sum     = product {("+" | "-") product}
    product = factor {["*" | "/"] factor}
    factor  = {"+" | "-"} atom ["^" factor]
    atom    = number | name | name "(" arguments ")" | "(" sum ")" | "[" list "]" | fraction

Where readers disagree on a meaning, the text is refused with both readings. Three kinds of node
are this grammar's own: `timed` states a time domain, as G(z) does; `factor` is a name before a
bracket, which must not be a list or a system; `equation` is `polynomial = 0`.
"""

from enum import Enum, auto
from functools import partial
from itertools import pairwise

from exactrir.limits import MAX_NESTING
from exactrir.reading.evaluation.names import factors_of
from exactrir.reading.evaluation.tree import NESTING_ERROR, Node, PlacedError
from exactrir.reading.evaluation.vocabulary import DRESSING, IN_FORMULAS, VIEWERS
from exactrir.reading.text.hints import Ambiguous, is_decimal_comma, unexpected
from exactrir.reading.text.tokens import Token, Tokens
from exactrir.systems.numbers import quoted
from exactrir.systems.timebase import VARIABLES

_IMPORTS = ("syms", "import", "from", "using")
_HOUSEKEEPING = ("clc", "clear", "clearvars", "close", "format", "pkg", *_IMPORTS)
_SWITCHES = ("on", "off", "all", "minor", "equal", "tight", "square", "show")
_GRIDS = ("linspace", "logspace", "arange")
_ARGUMENTS = (("(", "name", ")"), ("(", "name", "^", "-", "number", ")"))
_MOST_RESULTS = 8


class Within(Enum):
    """What encloses an expression, which decides what white space means."""

    STATEMENT = auto()
    ROUND = auto()
    SQUARE = auto()
    LIST = auto()


def _with_products_split(over: str | None, tokens: list[Token]) -> list[Token]:
    """Read Ks as K·s where K is known as a name, and Ks is given no value."""
    names = {token.text for token in tokens if token.kind == "name"} | {over}
    whole = {a.text for a, b in pairwise(tokens) if b.kind == "="} | {over, *IN_FORMULAS}
    result = []
    for token in tokens:
        parts = factors_of(token.text) if token.kind == "name" and token.text not in whole else None
        if parts is None or not any(part in names and part not in VARIABLES for part in parts):
            result.append(token)
            continue
        result.append(token._replace(text=parts[0]))
        result.append(Token("name", parts[1], token.start + len(parts[0]), ""))
    return result


class Formulas:
    def __init__(self, text: str, *, is_family: bool = False, over: str | None = None) -> None:
        self.tokens = Tokens(text, partial(_with_products_split, over) if is_family else None)
        self._names, self._is_family = {*self.tokens.assigned, over}, is_family
        self._functions: set[str] = set()
        self._tower = self._lists = 0
        self.doubts: list[str] = []

    def statements(self) -> Node:
        tokens, body = self.tokens, []
        while not tokens.follows("end"):
            if tokens.take(";"):
                continue
            statement = self._housekeeping() or self._dressing() or self._statement()
            body.append(statement)
            is_call = statement.parts and statement.parts[-1].kind in ("call", "opaque")
            is_followed = tokens.follows(",", "name") and (
                tokens.peek(2).kind in ("=", ".") or tokens.peek(1).text in VIEWERS | DRESSING
            )
            if not ((is_call or is_followed or not statement.parts) and tokens.take(",")):
                self._expect_end()
        return Node("block", 0, None, body)

    def _is_at_end(self) -> bool:
        return self.tokens.peek().kind in (";", "end") or self.tokens.peek().gap == "\n"

    def _expect_end(self) -> None:
        if not self._is_at_end():
            raise unexpected(self.tokens)

    def _housekeeping(self) -> Node | None:
        tokens, first = self.tokens, self.tokens.peek()
        if first.text not in _HOUSEKEEPING or tokens.peek(1).kind == "=":
            return None
        tokens.advance()
        while not (self._is_at_end() or tokens.follows("=")):
            is_assigned = tokens.follows(",", "name", "=") or tokens.follows(
                ",", "name", ".", "name", "="
            )
            if is_assigned or (tokens.follows(",") and first.text not in _IMPORTS):
                break
            tokens.advance()
        return Node("block", first.start)

    def _dressing(self) -> Node | None:
        """Pass `grid on`, `figure` and `plt.show()`. Other calls are expressions."""
        tokens, first, after = self.tokens, self.tokens.peek(), self.tokens.peek(1)
        if first.text in ("plt", "pyplot") and tokens.follows("name", ".", "name", "("):
            tokens.advance(4)
            return Node("show", first.start, None, [self._call(first._replace(text="plot"))])
        is_whole = after.kind in (";", ",", "end") or after.gap == "\n"
        if first.text not in DRESSING - self._names or not (is_whole or after.text in _SWITCHES):
            return None
        tokens.advance(1 if is_whole else 2)
        return Node("block", first.start)

    def _targets(self) -> Node | None:
        """Pass `[a, b] =` or `a, b =`."""
        peek, targets = self.tokens.peek, list[Node]()
        ahead = has_brackets = int(peek().text in ("[", "("))
        while (token := peek(ahead)).kind in ("name", "~", "_") and len(targets) < _MOST_RESULTS:
            is_name = token.kind == "name"
            targets.append(Node("name" if is_name else "constant", token.start, token.text))
            has_comma = peek(ahead + 1).kind == ","
            ahead += 1 + has_comma
            if not (has_comma or has_brackets):
                break
        is_closed = not has_brackets or peek(ahead).text in ("]", ")")
        if (
            len(targets) + has_brackets < 2
            or not is_closed
            or peek(ahead + has_brackets).kind != "="
        ):
            return None
        return Node("tuple", self.tokens.advance(ahead + has_brackets + 1).start, None, targets)

    def _statement(self) -> Node:
        tokens, first = self.tokens, self.tokens.peek()
        times: list[Token] = []
        if tokens.follows("name", ".", "name", "="):
            owner = Node("name", first.start, tokens.advance(2).text)
            target: Node | None = Node("field", first.start, tokens.advance(2).text, [owner])
        elif (target := self._targets()) is None and (name := self.heading(times)):
            target = Node("name", first.start, name)
        while self.heading(times) is not None:
            pass
        start = tokens.peek()
        if target is not None and (
            tokens.peek(1 + (start.kind == "-")).kind == ":" or start.text in _GRIDS
        ):
            value = self._skipped("a range", ";", ",", "\n")
        else:
            value = self.sum(Within.STATEMENT)
        if equals := tokens.take("="):
            value = Node("equation", equals.start, None, [value, self.sum(Within.STATEMENT)])
        for token in times:
            value = Node("timed", token.start, VARIABLES[token.text], [value])
        if target is not None and target.kind == "name":
            (self._functions.add if times else self._functions.discard)(target.value)
        if target is None:
            return Node("show", first.start, None, [value])
        return Node("assign", first.start, None, [target, value])

    def heading(self, times: list[Token]) -> str | None:
        """Pass `G =`, `G(s) =`, `H(z^-1) =` or `Y(s)/U(s) =`, and return the name, if only one."""
        tokens = self.tokens
        if tokens.follows("name", "="):
            return tokens.advance(2).text
        for argument in _ARGUMENTS:
            signal = ("name", *argument)
            for shape in ((*signal, "="), (*signal, "/", *signal, "=")):
                if tokens.follows(*shape) and tokens.peek().text not in VARIABLES:
                    if tokens.peek(2).text not in VARIABLES:
                        raise tokens.error(tokens.peek(2), "the variable must be s or z")
                    times.append(tokens.peek(2))
                    return tokens.advance(len(shape)).text * ("/" not in shape)
        return None

    def _skipped(self, what: str, *ends: str) -> Node:
        """Move to one of these tokens outside brackets, and keep the names on the way."""
        tokens, first, names, depth = self.tokens, self.tokens.peek(), [], 0
        while (token := tokens.peek()).kind != "end":
            if depth == 0 and token is not first and (token.kind in ends or token.gap in ends):
                break
            names += [Node("name", token.start, token.text)] * (token.kind == "name")
            depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
            tokens.advance()
        return Node("opaque", first.start, what, names)

    def sum(self, within: Within) -> Node:
        tokens, first = self.tokens, self.tokens.peek()
        terms, signs = [self.product(within)], []
        while tokens.peek().kind in ("+", "-") and self._continues_sum(within):
            signs.append((tokens.peek().kind, tokens.advance().start))
            terms.append(self.product(within))
        return Node("chain", first.start, signs, terms) if signs else terms[0]

    def _continues_sum(self, within: Within) -> bool:
        sign, after = self.tokens.peek(), self.tokens.peek(1)
        if within is Within.STATEMENT:
            return sign.gap != "\n" or sign.kind == "+"
        if within is Within.ROUND or not sign.gap:
            return True
        if within is Within.SQUARE and not after.gap:
            cause = "in square brackets this sign may start a second entry; use round brackets"
            raise Ambiguous(cause, sign.start)
        if within is Within.SQUARE:
            return True
        numbers = self.tokens.peek(-1).kind == after.kind == "number"
        if numbers and after.gap and self.tokens.peek(2).text not in ("i", "j", "*"):
            cause = "the sign is ambiguous: write [a -b] for two entries or [(a - b)] for one"
            raise Ambiguous(cause, sign.start)
        return bool(after.gap) and sign.gap != "\n"

    def product(self, within: Within) -> Node:
        tokens, first = self.tokens, self.tokens.peek()
        factors, operators = [self._factor()], []
        while (operator := tokens.take("*", "/")) or self._is_juxtaposed(within):
            if operator and operator.text == "·":
                self._refuse_raised_decimal_point(operator)
            operators.append(
                (operator.kind if operator else "*", (operator or tokens.peek()).start)
            )
            factors.append(self._factor())
            if operator and operator.kind == "/" and self._is_juxtaposed(within):
                raise self._ambiguous_division(first, operator, within)
        return Node("chain", first.start, operators, factors) if operators else factors[0]

    def _is_juxtaposed(self, within: Within) -> bool:
        token = self.tokens.peek()
        if token.gap and (within is Within.LIST or (within, token.gap) == (Within.STATEMENT, "\n")):
            return False
        return token.kind in ("name", "(", "[", "\\frac")

    def _ambiguous_division(self, first: Token, slash: Token, within: Within) -> PlacedError:
        tokens, place = self.tokens, self.tokens.peek()
        quotient = tokens.since(first)
        while self._is_juxtaposed(within):
            self._factor()
        top = " ".join(tokens.text[first.start : slash.start][-60:].split())
        bottom = tokens.since(slash._replace(start=slash.end))
        readings = f"{top}/({bottom}) or ({quotient})*{tokens.since(place)}"
        return Ambiguous(f"the division is ambiguous: write {readings}", place.start)

    def _refuse_raised_decimal_point(self, dot: Token) -> None:
        before, after = self.tokens.peek(-2), self.tokens.peek()
        digits = before.text.isdigit() and after.kind == "number" and not (dot.gap or after.gap)
        if digits and self.tokens.peek(1).kind != "^":
            left, right = before.text[:20], after.text[:20]
            cause = f"the dot is ambiguous: write {left}.{right} or {left}*{right}"
            raise Ambiguous(cause, dot.start)

    def _factor(self, caret: Token | None = None) -> Node:
        """Read a signed power. `caret` is the sign that makes it an exponent, if it is one."""
        tokens, signs = self.tokens, ""
        while sign := tokens.take("+", "-"):
            signs += sign.kind
            if len(signs) > 3:
                raise tokens.error(sign, "too many signs in a row; for a fraction write (a)/(b)")
        first = tokens.peek()
        if first.text in {"e", "E"} - self.tokens.assigned.keys() and tokens.peek(1).kind == "^":
            exp = Node("name", tokens.advance().start, "exp")
            value = Node("call", first.start, None, [exp, self._exponent(tokens.advance())])
        else:
            value = self._atom()
        if operator := tokens.take("^"):
            exponent = self._exponent(operator)
            value = Node("chain", first.start, [("^", operator.start)], [value, exponent])
            if exponent.kind == "stacked":
                # The tower is evaluated first, so that one past the limits is refused as that.
                value.parts = [value.parts[0], *exponent.parts]
                cause = "a^b^c is ambiguous: write a^(b^c), or (a^b)^c as MATLAB reads it"
                value = Node("refused", exponent.start, cause, [value])
        if signs.count("-") % 2:
            value = Node("unary", first.start, "-", [value])
        if caret and operator and {caret.text, operator.text} != {"**"}:
            return Node("stacked", operator.start, None, [value])
        return value

    def _exponent(self, operator: Token) -> Node:
        self._tower += 1
        if self._tower > MAX_NESTING:
            raise self.tokens.error(operator, NESTING_ERROR)
        exponent = self._factor(operator)
        self._tower -= 1
        return exponent

    def _atom(self) -> Node:
        tokens = self.tokens
        if tokens.peek().text in ("[", "{") and tokens.peek(1).kind == "string":
            return self._signal_names()
        token = tokens.take("number", "name", "string", "(", "[", "\\frac")
        if token is None:
            raise unexpected(tokens)
        if token.kind == "number":
            return self._number(token)
        if token.kind == "string":
            return Node("constant", token.start, token.text[1:-1])
        if token.kind == "\\frac":
            top = self._atom() if tokens.follows("(") else None
            if top is None or not tokens.follows("("):
                raise tokens.error(token, "a fraction needs braces: \\frac{a}{b}")
            return Node("chain", token.start, [("/", token.start)], [top, self._atom()])
        if token.kind == "(":
            value = self.sum(Within.SQUARE if token.text == "[" else Within.ROUND)
            if not tokens.take(")"):
                raise unexpected(tokens)
        else:
            value = self._list(token) if token.kind == "[" else self._named(token)
        return Node("unary", token.start, "'", [value]) if tokens.take("'") else value

    def _number(self, token: Token) -> Node:
        """2i is one number under a power, and in a list even if i has a value."""
        unit, after = self.tokens.peek(), self.tokens.peek(1)
        is_one = self._lists > 0 if unit.text in self.tokens.assigned else after.kind == "^"
        if unit.text in ("i", "j") and not unit.gap and is_one:
            return Node("imaginary", self.tokens.advance().start, token.text)
        return Node("number", token.start, token.text)

    def _named(self, token: Token) -> Node:
        tokens, name, after = self.tokens, token.text, self.tokens.peek()
        value = Node("name", token.start, name)
        if after.text != "(" and not (after.kind == "(" and name in IN_FORMULAS):
            return value
        is_function = name in IN_FORMULAS or name in VIEWERS | DRESSING
        is_function |= not after.gap and (len(name) > 2 or name in ("ln", "lg"))
        if is_function and name not in self._names and name not in ("True", "False", "None"):
            tokens.advance()
            return self._call(token)
        if after.gap or (name in VARIABLES and name not in tokens.assigned):
            return value
        if tokens.follows("(", "name", ")") and (variable := tokens.peek(1).text) in VARIABLES:
            if name not in tokens.assigned and self._is_family:
                raise tokens.error(
                    token, f"{quoted(name)} may be a function; for a product write *"
                )
            if name in tokens.assigned and name not in VARIABLES:
                if not self._functions:
                    self.doubts.append(
                        f"{name[:40]}({variable}) is read as {name[:40]}; for a product write *"
                    )
                tokens.advance(3)
                return Node("timed", token.start, VARIABLES[variable], [value])
        if name in self._functions:
            raise tokens.error(after, "write * for a product; nothing is indexed")
        return Node("factor", token.start, after.start, [value])

    def _call(self, name: Token) -> Node:
        """What only shows or dresses a system is not computed, so its arguments may be anything."""
        tokens, parts = self.tokens, [Node("name", name.start, name.text)]
        is_passed = name.text in VIEWERS | DRESSING
        while not tokens.take(")"):
            key = tokens.advance(2) if tokens.follows("name", "=") else None
            first = tokens.peek()
            try:
                argument = self.sum(Within.ROUND)
                if tokens.peek().kind not in (",", ")"):
                    raise unexpected(tokens)
            except PlacedError:
                if not is_passed or first.kind in (",", ")"):
                    raise
                tokens.rewind(first)
                argument = self._skipped("this argument", ",", ")")
            argument.start, argument.end = first.start, tokens.peek(-1).end
            parts.append(Node("keyword", key.start, key.text, [argument]) if key else argument)
            tokens.take(",")
        call = Node("call", name.start, None, parts)
        return Node("opaque", name.start, quoted(name.text), [call]) if is_passed else call

    def _signal_names(self) -> Node:
        """Read MATLAB's {'u', 'v'} or Python's ['u', 'v']."""
        tokens, names, opening = self.tokens, [], self.tokens.advance()
        while name := tokens.take("string"):
            names.append(Node("constant", name.start, name.text[1:-1]))
            tokens.take(",", ";")
        if not tokens.take("]", ")"):
            raise unexpected(tokens)
        return Node("tuple", opening.start, None, names)

    def _list(self, opening: Token) -> Node:
        """Read MATLAB's [1 2; 3 4] or Python's [[1, 2], [3, 4]]."""
        tokens, rows = self.tokens, list[list[Node]]([[]])
        tight_comma, spaced = None, False
        self._lists += 1
        while not tokens.take("]"):
            rows[-1].append(self.sum(Within.LIST))
            after = tokens.peek()
            tight_comma = after if is_decimal_comma(tokens) else tight_comma
            if tokens.take(";") or (after.gap == "\n" and after.kind != ","):
                rows.append([])
            elif not tokens.take(",") and after.kind != "]":
                if not after.gap:
                    raise unexpected(tokens)
                spaced = True
        self._lists -= 1
        if tight_comma and spaced:
            cause = "the comma is ambiguous among spaces: write 1.5 for a decimal, or 1 5 for two"
            raise Ambiguous(cause, tight_comma.start)
        return Node("matrix", opening.start, None, [Node("row", 0, None, r) for r in rows if r])
