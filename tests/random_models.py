"""Small random models and claims about them, each with an oracle that is written by hand.

The oracle has the same history variable and claims in plain TLA+, all in one folder, and a model
with no VIEW and no SYMMETRY. The user's own reductions are sound for the user's own invariant.
"""

import json
import random
from pathlib import Path

from helpers import module, write

LIBRARY = r"""
    EXTENDS Naturals
    Bump(n) == (n + 1) % 3
    Ceiling == {ceiling}
"""
SYSTEM = r"""
    EXTENDS Integers, FiniteSets, TLC, Library
    CONSTANTS Procs, Nobody, Low, Flags, Favourite
    VARIABLES owner, count, box, note
    vars == <<owner, count, box, note>>
    Init == owner = Nobody /\ count = 0 /\ box = {{}} /\ note = FALSE
    Take(p) == owner # p /\ owner' = p /\ note' = (p = Favourite) /\ UNCHANGED <<count, box>>
    Tick == count' = Bump(count) /\ note' = ~note /\ UNCHANGED <<owner, box>>
    Fill(v) == box = {{}} /\ box' = {{v}} /\ UNCHANGED <<owner, count, note>>
    Empty(m) == box' = box \ {{m}} /\ UNCHANGED <<owner, count, note>>
    Next == \/ \E p \in Procs : Take(p)
            \/ Tick
            \/ \E v \in {{1, 2}} : Fill(v)
            \/ \E m \in box : Empty(m)
    Fair == {fairness}
    Spec == Init /\ [][Next]_vars /\ Fair
    TypeOK == owner \in Procs \cup {{Nobody}} /\ Cardinality(box) <= 1
"""
MODEL = r"""
    EXTENDS System
    Plain == INSTANCE System
    Alike == Permutations(Procs)
    NoNote == <<owner, count, box>>
    Sizes == <<owner, count, Cardinality(box)>>
    Small == count < 2
    Leap(n) == (n + 2) % 4
    SlowTick == count = 0 /\ Plain!Tick
    NoTick == FALSE
    Halted == Init /\ [][FALSE]_vars
"""
ACTIONS = {"Take": r"\E p \in Procs : Take(p)", "Tick": "Tick"}
ACTIONS |= {"Fill": r"\E v \in {1, 2} : Fill(v)", "Empty": r"\E m \in box : Empty(m)"}
REPLACEMENTS = ["", "", "Bump <- Leap", "Bump <- [Library] Leap", "Tick <- SlowTick"]
REPLACEMENTS += ["Plain!Tick <- NoTick", "Plain!Spec <- Halted", "Bump(0) = 1 Bump(1) = 0"]
UPDATES = [
    ("Take", "IF p = owner THEN 0 ELSE 1"),
    ("Take", "IF p = CHOOSE q \\in Procs : TRUE THEN 1 ELSE 2"),
    ("Take", "IF p = Favourite THEN 2 ELSE 1"),
    ("Tick", "count'"),
    ("Tick", "IF note /\\ count = 1 THEN 2 ELSE 1"),
    ("Empty", "m"),
    ("Fill", "(h + v) % 3"),
]
INVARIANTS = ["h # 2", "h <= 3", "h >= Low + 2 \\/ h # 1 \\/ count = 0", "count <= Ceiling"]
INVARIANTS += ["note => Flags # BOOLEAN", "owner # Favourite", "box # {2}", "note => count + h # 2"]
STEPS = ["h' # 2", "h' >= 0", "h' >= h \\/ h' = 0", "owner' = owner \\/ owner = Nobody"]
LIVENESS = [
    "\\A p \\in Procs : []<>(owner = p)",
    "\\E p \\in Procs : <>[](owner = p)",
    "[]<>(h # 2)",
]
CONSTANTS = {"Low": ["-1", "-2", "1"], "Flags": ["BOOLEAN", "{TRUE}"], "Favourite": ["a", "b"]}


class RandomModel:
    def __init__(self, seed):
        self.random = chance = random.Random(seed)
        pick = chance.choice
        self.fairness = pick(["WF_vars(Tick)", "WF_vars(\\E p \\in Procs : Take(p))"])
        self.replacement = pick(REPLACEMENTS)
        self.constraint = pick(["", "", "CONSTRAINT Small"])
        self.reductions = (
            f"{pick(['', 'SYMMETRY Alike'])} {pick(['', 'VIEW NoNote', 'VIEW Sizes'])}"
        )
        self.constants = {
            n: pick(values) for n, values in CONSTANTS.items() if chance.random() < 0.3
        }
        self.action, self.update = pick(UPDATES)
        self.invariant = pick(INVARIANTS) if chance.random() < 0.5 else None
        self.step = pick(STEPS) if chance.random() < 0.35 else "TRUE"
        self.liveness = pick(LIVENESS) if chance.random() < 0.3 else None
        self.predictions = pick(["{1}", "{1, 2}"]) if chance.random() < 0.15 else None
        self.stutters = pick(["before", "after"]) if chance.random() < 0.2 else None
        self.library, self.models, self.out = (
            pick([".", "lib"]),
            pick([".", "models"]),
            pick([None, "gen"]),
        )

    def _modules(self, spec, library, models):
        module(f"{library}/Library", LIBRARY.format(ceiling=2), None)
        module(f"{spec}/System", SYSTEM.format(fairness=self.fairness), None)
        module(f"{models}/MC", MODEL, None)
        claim = f"h = 0 /\\ [][{self.step}]_<<h, owner>>" + (
            f" /\\ ({self.liveness})" * bool(self.liveness)
        )
        head = "EXTENDS Integers\nCONSTANTS Procs, Nobody\nVARIABLES h, owner\n"
        module(f"{spec}/Claim", f"{head}Spec == {claim}", None)

    def _cfg(self, spec, more=""):
        constants = "Procs = {a, b} Nobody = Nobody Low = 0 Flags = {} Favourite = Nobody"
        lines = [f"SPECIFICATION {spec}", f"CONSTANTS {constants} {self.replacement} {more}"]
        return "\n".join([*lines, "INVARIANT TypeOK", self.constraint, ""])

    @property
    def refines(self):
        return self.step != "TRUE" or self.liveness

    def write(self):
        """Writes the user's files, and returns the options for apply_plan."""
        self._modules(".", self.library, self.models)
        write(
            f"{self.models}/MC.cfg", self._cfg("Spec") + self.reductions + " CHECK_DEADLOCK FALSE"
        )
        if self.models != "." and self.library != ".":  # TLC finds this one first
            module("models/Library", LIBRARY.format(ceiling=2), None)
            module("lib/Library", LIBRARY.format(ceiling=0), None)
        lines = ['module = "System.tla"', f'model = "{self.models}/MC.cfg"']
        lines += [f"constants.{name} = '{value}'" for name, value in self.constants.items()]
        if self.invariant:
            lines += [
                f"definitions = {json.dumps('Holds == ' + self.invariant)}",
                'invariants = ["Holds"]',
            ]
        if self.predictions:
            lines += ["[[variable]]", 'kind = "prophecy"', 'name = "guess"']
            lines += [f"values = '{self.predictions}'", "on.Empty = 'guess = m'"]
        lines += ["[[variable]]", 'kind = "history"', 'name = "h"', "init = '0'"]
        lines.append(f"on.{self.action} = {json.dumps(self.update)}")
        if self.stutters:
            lines += ["[[variable]]", 'kind = "stuttering"', 'name = "s"', "fair = true"]
            lines.append(f"on.Fill.{self.stutters} = 1")
        lines += ["[refinement]", 'module = "Claim"'] if self.refines else []
        Path("plan.aux.toml").write_text("\n".join(lines) + "\n")
        return {"plan": "plan.aux.toml", "out": self.out, "libraries": [self.library]}

    def write_oracle(self, folder):
        self._modules(folder, folder, folder)
        steps = [
            f"({text} /\\ h' = {self.update if name == self.action else 'h'})"
            for name, text in ACTIONS.items()
        ]
        predictions = self.predictions or "1..2"
        given = {n: "TheElement" if n == "Favourite" else v for n, v in self.constants.items()}
        lines = ["EXTENDS MC", "CONSTANT TheElement", "VARIABLE h", "C == INSTANCE Claim"]
        lines += [f"The{name} == {value}" for name, value in given.items()]
        lines += [
            "Step == " + " \\/ ".join(steps),
            "Whole == Init /\\ h = 0 /\\ [][Step]_<<vars, h>> /\\ Fair",
            f"Holds == {self.invariant or 'h = h'}",
            "Refines == C!Spec",
            f"Predictable == [][\\A m \\in box : Empty(m) => m \\in {predictions}]_vars",
        ]
        more = f"TheElement = {self.constants.get('Favourite', 'a')} "
        more += " ".join(f"{name} <- The{name}" for name in given)
        checks = "INVARIANT Holds PROPERTY Predictable" + " PROPERTY Refines" * bool(self.refines)
        module(f"{folder}/Oracle", "\n".join(lines), self._cfg("Whole", more) + checks)
