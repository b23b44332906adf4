"""Random scripts in MATLAB and in Python, with shadowed names, odd spacing and clutter.

Each ends with a system in `G`. Some fail in the real interpreter, and are then of no use.
"""

# ruff: noqa: E501

import random

POINTS = (0.3 + 0.7j, 1.5 - 0.2j, -0.4 + 2.2j)
# Names that also mean something else: variables, constants, functions and parts of a system.
NAMES = ["a", "b", "k", "K", "s", "z", "S", "Z", "i", "j", "e", "pi", "Ts", "dt", "tau", "gain"]
NAMES += ["num", "den", "p", "A", "D", "delay", "beta", "step1", "w_n", "x2"]


class _Script:
    """What the two languages share. `kinds` holds each name's kind, or a list's length."""

    def __init__(self, seed):
        self.random, self.kinds, self.lines = random.Random(seed), {}, []
        self.period = self.pick("0.1", "0.25", "0.05") if self.chance(0.25) else None

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def made(self, *makers):
        return self.pick(*makers)()

    def named(self, kind):
        names = [name for name, own in self.kinds.items() if own == kind]
        return self.pick(*names) if names else None

    def spaced(self, symbol):
        return self.pick(symbol, f" {symbol} ", f" {symbol}", f"{symbol} ", f" {symbol} ")

    def literal(self):
        whole = self.random.randint(1, 9)
        return self.pick(*[f"{whole}"] * 3, f"0.{whole}", f"{whole}.5", f".{whole}5", f"{whole}e-1")

    def number(self, depth=2):
        if depth <= 0 or self.chance(0.3):
            return (self.chance(0.5) and self.named("number")) or self.literal()

        def inner():
            return self.number(depth - 1)

        return self.made(
            *[lambda: inner() + self.spaced(self.pick(*"+-**/")) + inner()] * 4,
            lambda: f"({inner()})",
            lambda: f"-{self.number(0)}{self.POWER}2",
            lambda: f"{self.literal()}{self.POWER}{self.pick('2', '-1', '0.5', f'2{self.POWER}2')}",
            lambda: self.function(self.pick("sqrt", "exp", "log10", "cos"), self.literal()),
            lambda: self.function(self.pick("abs", "floor", "ceil"), inner()),
            lambda: self.own_number(inner),
            lambda: self.item(),
        )

    def item(self):
        length = self.random.randint(2, 4)
        name = self.named(length)
        return self.indexed(name, self.random.randrange(length)) if name else self.literal()

    def vector(self, length, depth=2):
        if (name := self.named(length)) and self.chance(0.4):
            return name
        if depth <= 0 or self.chance(0.5):
            return self.listed([self.number(1) for _ in range(length)])
        return self.own_vector(length, lambda count: self.vector(count, depth - 1))

    def system(self, depth=2):
        if (name := self.named("system")) and self.chance(0.4):
            return name
        if depth <= 0 or self.chance(0.4):
            return self.constructed()

        def inner():
            return self.system(depth - 1)

        return self.made(
            lambda: inner() + self.spaced(self.pick(*"+-**")) + inner(),
            lambda: f"({self.number(1)})*{inner()}",
            lambda: f"{self.control('feedback')}({inner()}, {self.pick('1', '0.5', inner())})",
            lambda: f"{self.control('feedback')}({inner()}, {self.literal()}, 1)",
            lambda: f"{self.control(self.pick('series', 'parallel'))}({inner()}, {inner()})",
            lambda: f"({inner()})/({self.literal()} + {inner()})",
            lambda: f"({inner()}){self.POWER}2",
        )

    def constructed(self):
        order, time = self.random.randint(1, 3), f", {self.period}" if self.period else ""
        den, num = self.vector(order + 1), self.vector(self.random.randint(1, order))
        plain = f"{self.control('tf')}({num}, {den}{time})"
        makers = [lambda: plain] * 3 + [lambda: self.own_system(order, time)]
        if variable := self.named("variable"):
            makers += [
                lambda: f"({self.number(1)}/({variable}{self.POWER}2 + {self.number(0)}))"
            ] * 2
        if self.period:
            method = self.pick("zoh", "tustin", *self.METHODS)
            lag = f"{self.control('tf')}({self.listed(['1', '3'][-order:])}, {self.stable(order)})"
            makers.append(lambda: f"{self.control('c2d')}({lag}, {self.period}, '{method}')")
        return self.made(*makers)

    def stable(self, order):
        roots = [f"-{k + 1}.{self.random.randint(1, 9)}" for k in range(order + 1)]
        return self.function("poly", self.listed(roots))

    def assignment(self):
        name = self.pick(*NAMES)
        kind = self.pick("number", "number", "number", 2, 3, 4, "system", "variable")
        if kind == "variable":
            variable = f"'z', {self.period}" if self.period else "'s'"
            value = f"{self.control('tf')}({variable})"
        else:
            makers = {"number": self.number, "system": self.system}
            value = makers[kind]() if kind in makers else self.vector(kind)
        self.kinds[name] = kind
        return self.ended(f"{name}{self.spaced('=')}{value}")

    def change(self):
        """Give a name another value of its kind, as a branch or a loop may."""
        if (name := self.named("system")) and self.chance(0.3):
            return self.ended(f"{name} = {name}*{self.constructed()}")
        if name := self.named("number"):
            return self.ended(f"{name} = {name}{self.spaced(self.pick(*'+*'))}{self.number(0)}")
        return self.ended("unused = 1")

    def condition(self):
        return f"{self.number(1)} {self.pick('<', '>', '>=', '==')} {self.number(1)}"

    def text(self):
        for _ in range(self.random.randint(3, 12)):
            self.lines.append(self.made(*[self.assignment] * 4, self.own_statement, self.clutter))
        self.lines.append(self.ended(f"G = {self.system()}"))
        self.kinds["G"] = "system"
        self.lines += [self.clutter() for _ in range(self.random.randint(0, 2))]
        return "\n".join(self.lines) + "\n"


class Matlab(_Script):
    POWER, METHODS = "^", ("matched", "foh")

    def control(self, name):
        return name

    def function(self, name, *arguments):
        return f"{name}({', '.join(arguments)})"

    def indexed(self, name, index):
        return f"{name}({self.pick(f'{index + 1}', 'end', 'end-1')})"

    def ended(self, line):
        return line + self.pick(";", ";", ";", " ; % a = 2", ";  # b's", ",", "")

    def listed(self, entries):
        # Inside brackets a space may part two entries, so most are closed up.
        entries = [x.replace(" ", "") if self.chance(0.85) else f"({x})" for x in entries]
        if self.chance(0.1):
            entries[0] += self.pick(" + 1", " - 0.5", "+ 2", " *2", " / 4")
        if self.chance(0.15):
            return f"[{self.pick('; ', ';', chr(10)).join(entries)}]{self.pick(chr(39), '.' + chr(39))}"
        return f"[{self.pick(' ', ', ', ',', '  ', ' ... 7 8' + chr(10) + ' ').join(entries)}]"

    def own_number(self, inner):
        return self.made(
            lambda: f"mod({inner()}, {self.literal()})",
            lambda: f"real(({self.literal()}+2i)^2)",
            lambda: f"2\\{self.literal()}",
            lambda: f"sum({self.vector(3, 0)})",
            lambda: f"max({inner()}, {inner()})",
            lambda: f"polyval({self.vector(2, 0)}, {self.literal()})",
            lambda: f"round({inner()})",
            lambda: f"({self.condition()})*2",
            lambda: f"numel({self.vector(2, 0)})",
            lambda: f"det([{self.literal()} 1; -2 {self.literal()}])",
            lambda: "2i^2",
        )

    def own_vector(self, length, inner):
        shorter = max(length - 1, 1)
        makers = [
            lambda: f"{self.literal()}*{inner(length)}",
            lambda: f"({inner(length)}{self.pick(' + ', '.*', ' - ', './')}{inner(length)})",
            lambda: f"({inner(length)}.^2)",
            lambda: f"2.^{inner(length)}",
            lambda: f"({self.literal()}*ones(1, {length}))",
            lambda: f"({self.pick(f'1:{length}', f'{length}:-1:1', f'0.1:0.1:0.{length}')})",
            lambda: f"fliplr({inner(length)})",
            lambda: f"linspace(1, 2, {length + 1})(2:end)",
        ]
        if length > 1:
            makers += [
                lambda: f"conv({inner(2)}, {inner(shorter)})",
                lambda: f"([0, {inner(shorter)}] + {inner(length)})",
                lambda: f"poly({inner(shorter)})",
                lambda: f"[{inner(shorter)}, zeros(1, 1)]",
                lambda: f"polyder({inner(length + 1)})",
            ]
        if length == 3:
            makers.append(lambda: f"poly([{self.literal()} 1; -2 {self.literal()}])")
        return self.made(*makers)

    def own_system(self, order, time):
        a = f"[0 1; -{self.literal()} -{self.literal()}]"
        return self.made(
            lambda: f"zpk([], {self.vector(order)}, {self.number(1)}{time})",
            lambda: f"zpk(-2, [-1+{order}i -1-{order}j], {self.number(0)}{time})",
            lambda: f"ss({a} - [0; 1]*{self.vector(2, 0)}, [0 1]', {self.vector(2)}, 0{time})",
            lambda: f"ss(inv({a})' + eye(2), ones(2, 1), [1 0]/{a}, {self.literal()}{time})",
            lambda: f"ss({a}^2, [1 0; 0 2], eye(2), zeros(2){time})(2, 1)",
        )

    def own_statement(self):
        vector, number = self.named(3), self.number(1)
        makers = [
            lambda: f"if {self.condition()}\n {self.change()}\nelse\n {self.change()}\nend",
            lambda: f"if ~({self.condition()}) && {self.condition()}, {self.change()}\nendif",
            lambda: f"for n = {self.pick('1:3', '[2 5]', '3:-1:2', '1:0')}\n {self.change()}\nend",
            lambda: f"n = 0; while n < 1\n n = n + {self.pick('0.5', '0.1')}; {self.change()}\nend",
            lambda: (
                f"for n = 1:4\n if n == 3, {self.pick('break', 'continue')}, end\n{self.change()}\nend"
            ),
            lambda: (
                f"switch {self.pick('2', '3')}\n case {{1, 2}}\n {self.change()}\n otherwise\nend"
            ),
            lambda: self.giving("number", f"P.f.g = {number}; P.h = rand(3); NAME = P.f.g;"),
            lambda: self.giving("number", f"c = {{{self.literal()}, 'x'}}; NAME = c{{1}};"),
            lambda: self.giving("number", f"f = @(x) x*({number}); NAME = f({self.literal()});"),
            lambda: self.giving("number", f"[~, NAME] = deal(1, {number});"),
            lambda: self.giving(
                "number", f"M = zeros(2); M(2, :) = [3, {self.literal()}]; NAME = M(4);"
            ),
            lambda: self.giving(
                "system",
                f"[n, d] = tfdata({self.system(1)}, 'v'); "
                f"NAME = tf(n, conv(d, [1 2]){f', {self.period}' * bool(self.period)});",
            ),
        ]
        if vector:
            makers.append(lambda: f"{vector}({self.pick('1', '2', 'end', '1:2')}) = {number};")
        if name := self.named("number"):
            makers.append(lambda: f"{name} {self.pick('+=', '*=')} {number};")
            makers.append(lambda: self.cleared(name))
        return self.made(*makers)

    def giving(self, kind, line):
        self.kinds[name := self.pick(*NAMES)] = kind
        return line.replace("NAME", name)

    def cleared(self, name):
        del self.kinds[name]
        if name == "pi":
            self.kinds[name] = "number"
        return self.pick(f"clear {name}", f"clear('{name}')")

    def clutter(self):
        name = self.pick(*self.kinds, "G")
        return self.pick(
            f"% {name} = 5;",
            f"%{{\n{name} = 5;\n%{{\n%}}\n{name} = 6;\n%}}",
            f"#{{\n{name} = 7;\n#}}",
            f"disp('{name} = 1; % it''s')",
            f'fprintf("%d {name} = 3\\n", 2);',
            "t = 0:0.01:2; y = sin(t').^2;",
            "r = rand(1, 3); for m = 1:3, r(m) = erf(m); end",
            "format long, more off",
            f"if false, {name} = 0; end",
            "try\n q = undefined_thing(2);\ncatch\n q = 0;\nend",
            "",
        )


class Python(_Script):
    POWER, METHODS = "**", ("matched", "foh", "euler", "backward_diff")

    def __init__(self, seed):
        super().__init__(seed)
        self.prefix, line = self.pick(
            ("ct.", "import control as ct"),
            ("control.", "import control"),
            ("co.", "import os, control as co"),
            ("", "from control import tf, ss, zpk, c2d, feedback, series, parallel, tfdata, ss2tf"),
        )
        self.lines += [
            self.pick('"""A loop.\n\nk = 2\n-----\n"""', "# -*- coding: utf-8 -*-"),
            line,
        ]
        self.lines.append("import numpy as np\nfrom scipy import signal")

    def control(self, name):
        return self.prefix + name

    def function(self, name, *arguments):
        return f"np.{name}({', '.join(arguments)})"

    def indexed(self, name, index):
        return f"{name}[{self.pick(index, -1, -2)}]"

    def ended(self, line):
        return line + self.pick("", "", "", "  # a = 2 % 3", ";")

    def listed(self, entries):
        items = self.pick(", ", ",", " ,\n    ").join(entries)
        return self.pick(f"[{items}]", f"[{items},]", f"np.array([{items}])")

    def own_number(self, inner):
        return self.made(
            lambda: f"{inner()}{self.spaced(self.pick('%', '//'))}{self.literal()}",
            lambda: f"(({self.literal()}+2j)**2).real",
            lambda: f"sum({self.vector(3, 0)})",
            lambda: f"max({inner()}, {inner()})",
            lambda: f"np.polyval({self.vector(2, 0)}, {self.literal()})",
            lambda: f"{self.pick('round', 'int', 'float')}({inner()})",
            lambda: f"({inner()} if {self.condition()} else {inner()})",
            lambda: f"len({self.vector(2, 0)})",
            lambda: f"({self.random.randint(1, 9)} ^ 2)",
            lambda: f"{{'a': {inner()}, 'b': np.random.rand()}}['a']",
            lambda: "np.pi",
        )

    def own_vector(self, length, inner):
        shorter = max(length - 1, 1)
        makers = [
            lambda: f"[{self.literal()}]*{length}",
            lambda: f"{self.literal()}*np.array({inner(length)})",
            lambda: (
                f"(np.array({inner(length)}){self.pick(' + ', '*', ' - ', '/')}{inner(length)})"
            ),
            lambda: f"[x**2 for x in {inner(length)}]",
            lambda: f"{inner(length + 1)}[{self.pick('1:', ':-1')}]",
            lambda: f"{inner(length)}[::-1]",
            lambda: f"list(range(1, {length + 1}))",
            lambda: f"np.arange(1, {length + 1})/2",
        ]
        if length > 1:
            makers += [
                lambda: f"np.{self.pick('convolve', 'polymul')}({inner(2)}, {inner(shorter)})",
                lambda: f"np.polyadd({inner(shorter)}, {inner(length)})",
                lambda: f"np.poly({inner(shorter)})",
                lambda: f"([1] + [0]*{shorter})",
                lambda: f"(list({inner(shorter)}) + [{self.literal()}])",
                lambda: f"np.concatenate(({inner(shorter)}, [{self.literal()}]))",
                lambda: f"(np.poly1d({inner(2)})*np.poly1d({inner(shorter)})).coeffs",
            ]
        return self.made(*makers)

    def own_system(self, order, time):
        a, ss = f"np.array([[0, 1], [-{self.literal()}, -{self.literal()}]])", self.control("ss")
        gain = f"np.array([{self.vector(2, 0)}])"
        return self.made(
            lambda: f"{self.control('zpk')}([], {self.vector(order)}, {self.number(1)}{time})",
            lambda: f"{self.control('zpk')}([-2], [-1+{order}j, -1-{order}j], 3{time})",
            lambda: f"{ss}({a} - np.array([[0], [1]]) @ {gain}, [[0], [1]], {gain}, 0{time})",
            lambda: f"{ss}({a}*{a} + np.eye(2), np.ones((2, 1)), {gain}, 1{time})",
            lambda: f"{ss}(np.matrix({a})*np.linalg.inv({a}).T, [[1], [2]], [[1, 0]], 0{time})",
            lambda: f"{self.control('ss2tf')}({ss}({a}, np.eye(2), np.eye(2), 0{time})[1, 0])",
            lambda: f"{self.control('tf')}(*signal.zpk2tf([], {self.vector(order)}, 2){time})",
        )

    def own_statement(self):
        vector, number, name = self.named(3), self.number(1), self.named("number")
        makers = [
            lambda: f"if {self.condition()}:\n  {self.change()}\nelse:\n  {self.change()}",
            lambda: f"if __name__ == '__main__':\n    {self.change()}",
            lambda: (
                f"for n in {self.pick('range(3)', '[2, 5]', 'np.arange(0, 0.3, 0.1)')}:\n  {self.change()}"
            ),
            lambda: f"n = 0\nwhile n < 1:\n  n += {self.pick('0.5', '0.1')}\n  {self.change()}",
            lambda: (
                f"for n in range(4):\n  if n == 2: {self.pick('break', 'continue')}\n  {self.change()}"
            ),
            lambda: self.giving("number", f"_, NAME = 1, {number}"),
            lambda: self.giving(
                "number", f"def f(x, y=2):\n  print(x)\n  return x*y + ({number})\nNAME = f(3)"
            ),
            lambda: self.giving(
                "number", f"P = dict(g={number})\nQ = P\nQ['g'] *= 2\nNAME = P['g']"
            ),
            lambda: self.giving(
                "number", f"M = np.zeros((2, 2))\nR = M.T[1]\nR[0] = {number}\nNAME = M[0, 1]"
            ),
            lambda: self.giving(
                "system",
                f"n, d = {self.control('tfdata')}({self.system(1)})\nNAME = {self.control('tf')}"
                f"(n[0][0], np.polymul(d[0][0], [1, 2]){f', {self.period}' * bool(self.period)})",
            ),
        ]
        if vector:
            makers += [
                lambda: f"{vector}[{self.pick(0, 1, -1)}] = {number}",
                lambda: (
                    f"alias = {vector}{self.pick('', '[:]', '.copy()')}\nalias[0] {self.pick('=', '+=')} 2"
                ),
                lambda: f"def g(x):\n  x[1] = 4\ng({vector})",
                lambda: f"for row in [{vector}]:\n  row[2] *= 3",
                lambda: f"{vector}.sort()",
            ]
        if name:
            makers.append(lambda: f"{name} {self.pick('+=', '*=', '/=')} {number}")
        return self.made(*makers)

    def giving(self, kind, line):
        self.kinds[name := self.pick(*NAMES)] = kind
        return line.replace("NAME", name)

    def clutter(self):
        name = self.pick(*self.kinds, "print")
        return self.pick(
            f"# {name} = 5",
            f"'''\n{name} = 6\n'''",
            f"print(f'{{{name}!r:>9}} = 1', '%d' % 3)",
            "t = np.linspace(0, 2, 50); y = np.sin(t)**2",
            "r = np.random.rand(3)\nfor m in range(3):\n  r[m] = np.i0(m)",
            f"def unused({name}):\n  {name} = 2\n  return {name}",
            f"u = [{name} for {name} in range(3)]",
            "try:\n  q = 1/0\nexcept ZeroDivisionError:\n  q = 0",
            "class Note:\n  k = 3",
            "",
        )
