"""Small random specs, and random plans for them. Every value lies in 0..2."""

import json
import random
from pathlib import Path

import auxtransform

VARIABLES = ("x", "y", "q")
BOUND_NAMES = ("i", "j", "k", "h", "p", "s", "v", "top", "Pi", "d", "f", "h2", "t")
NAMES_TO_TAKE = ("InitH", "NextP", "varsS", "Dom", "IdFcn", "SpecH", "NoStutter", "Len", "A1H")

SHAPES = ["or", "exists"] * 3
SHAPES += ["call", "guard", "if", "case", "let", "tuple", "wrap", "around", "part"]

PART = r"""---- MODULE Part ----
LOCAL INSTANCE Naturals
CONSTANT Top
VARIABLE w
LOCAL Wrap == w >= Top /\ w' = 0
Raise(x) == w + x <= Top /\ w' = w + x
Next == \/ \E s \in 1..Top : Raise(s)
        \/ Wrap
====
"""


def after(prefix, block):
    """Puts a block of lines to the right of a prefix."""
    return prefix + block.replace("\n", "\n" + " " * len(prefix.rpartition("\n")[2]))


class RandomSpec:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.definitions = []
        self.actions = []  # name, arity, and the variables that it sets
        self.binds_inside = set()

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def value(self, scope):
        return self.pick(*scope, *scope, "0", "1", "2", "x", "y", "(x + 1) % 3", "2 - y")

    def guard(self, scope):
        return self.pick(f"{self.value(scope)} # {self.value(scope)}", "x < 2", "q # {}", "y <= x")

    def set_(self, scope):
        return self.pick(
            "0..2", "{0, 1}", "q", "0..x", "{0, 1} \\ q", f"{{{self.value(scope)}, 1}}"
        )

    def fresh(self, scope):
        return self.pick(*(name for name in BOUND_NAMES if name not in scope))

    def junction(self, sign, items):
        if len(items) == 1:
            return items[0]
        if self.chance(0.3) and not any("\n" in item for item in items):
            return f" {sign} ".join(f"({item})" for item in items)
        gap = self.pick(" ", "  ", " (* é *) ")
        return "\n".join(after(sign + gap, i) + self.pick("", "", " \\* so") for i in items) + "\n"

    def update(self, variable, scope):
        value = self.value(scope)
        if self.chance(0.25):
            return self.pick(f"UNCHANGED {variable}", f"{variable}' = {variable}")
        if variable == "q":
            return self.pick(f"q' = q \\ {{{value}}}", f"q' = q \\cup {{({value}) % 2}}")
        return self.pick(f"{variable}' = {value}", f"{variable}' \\in {{{value}, 0}}")

    def step(self, scope, todo):
        guards = [self.guard(scope)] * self.chance(0.5)
        return self.junction("/\\", guards + [self.update(variable, scope) for variable in todo])

    def call(self, depth, scope, todo):
        known = [action for action in self.actions if action[2] == todo]
        if known and self.chance(0.35):
            name, arity, _ = self.pick(*known)
        else:
            arity = self.pick(0, 1, 1, 2)
            parameters = self.random.sample(BOUND_NAMES, arity)
            opens = self.chance(0.25)
            if opens:
                inner = after("\\E m \\in {x, 1} : ", self.update(todo[0], ["m"]))
                rest = [self.update(variable, parameters) for variable in todo[1:]]
                body = self.junction("/\\", [self.guard(parameters), inner, *rest])
            elif depth and self.chance(0.4):
                body = self.action(depth - 1, parameters, todo)
            else:
                body = self.step(parameters, todo)
            name = f"A{len(self.actions)}"
            self.binds_inside |= {name} if opens else set()
            self.actions.append((name, arity, todo))
            head = name + (f"({', '.join(parameters)})" if parameters else "")
            self.definitions.append(after(head + self.pick(" == ", " ==\n  "), body))
        return name + (f"({', '.join(self.value(scope) for _ in range(arity))})" if arity else "")

    def action(self, depth, scope, todo):
        if depth == 0 or len(scope) > 6:
            return self.call(0, scope, todo) if self.chance(0.8) else self.step(scope, todo)

        def inner(*bound, sets=todo):
            return self.action(depth - 1, [*scope, *bound], sets)

        name, guard = self.fresh(scope), self.guard(scope)
        shape = self.pick(*SHAPES)
        if shape == "or":
            return self.junction("\\/", [inner() for _ in range(self.pick(2, 2, 3))])
        if shape == "exists":
            return after(f"\\E {name} \\in {self.set_(scope)} : ", inner(name))
        if shape == "tuple":
            other = self.fresh([*scope, name])
            return after(f"\\E <<{name}, {other}>> \\in q \\X {{1, 2}} : ", inner(name, other))
        if shape == "guard":
            return self.junction("/\\", [guard, inner()])
        if shape == "if":
            return after(f"IF {guard} THEN ", inner()) + after("\n   ELSE ", inner())
        if shape == "case":
            first = after(f"CASE {guard} -> (", inner() + ")")
            return first + after("\n  [] OTHER -> (", inner() + ")")
        if shape == "let":  # the tool refuses a variable that has the name of a definition
            name = self.fresh([*scope, "h", "p", "s"])
            return after(f"LET {name} == {self.value(scope)}\nIN  ", inner(name))
        if shape == "wrap":
            return after(f"Some(LAMBDA {name} : ", inner(name) + ")")
        if shape == "around" and len(todo) > 1:
            parts = [self.update(todo[0], scope), inner(sets=todo[1:])]
            return self.junction("/\\", parts if self.chance(0.5) else parts[::-1])
        if shape == "part" and "y" in todo:
            rest = [self.update(variable, scope) for variable in todo if variable != "y"]
            return self.junction("/\\", [self.pick("Y!Next", "Z(1)!Next", "Z(2)!Next"), *rest])
        return self.call(depth, scope, todo)

    def module(self):
        next_state = self.junction(
            "\\/", [self.action(self.pick(1, 2, 3), [], VARIABLES) for _ in "ab"]
        )
        conjuncts = ["Init", "[][Next]_vars", *["WF_vars(Next)"] * self.chance(0.6)]
        self.random.shuffle(conjuncts)
        lines = [
            "---- MODULE Random ----",
            "EXTENDS Naturals",
            "VARIABLES x, y, q",
            "vars == <<x, y, q>>",
            "Y == INSTANCE Part WITH w <- y, Top <- 2",
            "Z(most) == INSTANCE Part WITH w <- y, Top <- most",
            "Some(Do(_)) == \\E n \\in {0, 2} : Do(n)",
            "Init == x \\in 0..1 /\\ y = 1 /\\ q = {0, 1}",
            *self.definitions,
            after("Next == ", next_state),
            after("Spec == ", self.junction("/\\", conjuncts)),
            *(f'{name} == "taken"' for name in NAMES_TO_TAKE if self.chance(0.2)),
            "====\n",
        ]
        text = "\n".join(lines)
        text = text.replace("\n" + " " * 8, "\n\t") if self.chance(0.2) else text
        return text.replace("\n", "\r\n") if self.chance(0.2) else text

    def selections(self, actions):
        """Some selectors, each with the names that its expressions can use."""
        if self.chance(0.25):
            is_clear = not any({"h", "p", "s"} & {*action.parameters} for action in actions)
            return [("*" if is_clear else "Next", [])]
        found = []
        for action in self.random.sample(actions, min(len(actions), self.pick(1, 2, 3))):
            names = [f"arg{n}" for n in range(len(action.parameters))]
            selector = action.selector + (f"({', '.join(names)})" if names else "")
            values = [] if action.name == "Some" else names  # its parameter is an operator
            found.append((selector, values + ["m"] * (action.name in self.binds_inside)))
        return found

    def variable(self, name, actions):
        kind = self.pick("history", "prophecy", "stuttering", "stuttering")
        lines = ["[[variable]]", f'kind = "{kind}"', f'name = "{name}"']
        if self.chance(0.15):
            ready_made = {
                "history": self.pick("", 'record = "previous"', 'record = "trace"\nkeep = 1'),
                "prophecy": "next_action = true",
                "stuttering": "forever = true",
            }
            return [*lines, ready_made[kind]]
        domain = self.pick(None, None, "q", "{0}")
        if kind == "history":
            lines.append("init = 'x'")
        if kind == "prophecy":
            lines += ["values = '0..1'", *[f"domain = '{domain}'"] * bool(domain)]
        for selector, scope in self.selections(actions):
            plain = self.value(scope)
            value = self.pick(plain, plain, "x'")
            if kind == "history":
                settings = {"update": self.pick(value, f"({name} + ({value})) % 2")}
            elif kind == "prophecy":
                predicted = f"\\A e \\in {domain} : {name}[e]" if domain else name
                settings = {"predicts": f"{predicted} = ({value}) % 2", "renew": self.chance(0.2)}
            else:
                settings = self.pick({"before": plain}, {"after": value}, {"after": "1"})
                settings["always"] = self.chance(0.15)
            lines += [f'on."{selector}".{key} = {json.dumps(v)}' for key, v in settings.items()]
        return lines

    def write(self):
        """Writes the spec, its model and a plan into the current folder."""
        Path("Part.tla").write_text(PART)
        Path("Random.tla").write_bytes(self.module().encode())
        Path("Random.cfg").write_text("SPECIFICATION Spec\nCHECK_DEADLOCK FALSE\n")
        actions = list({a.name: a for a in auxtransform.load_spec("Random.tla").actions}.values())
        # The original spec as a property shows that no step is added and no fairness is lost.
        lines = ['module = "Random.tla"', 'properties = ["Spec"]']
        for name in self.random.sample(["h", "p", "s"], self.pick(1, 1, 2, 2, 3)):
            lines += self.variable(name, actions)
        Path("random.aux.toml").write_text("\n".join(lines) + "\n")
        return "random.aux.toml"
