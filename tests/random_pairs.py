"""Random pairs with nothing hidden, and for each the model in which stock TLC checks the same.

Expressions come from a typed grammar over the language's own operators and those of the standard
modules. The spec's model comes from all of TLC's cfg keywords. The abstract spec begins as a copy
of the spec, and is then changed a little or not at all.
"""

import random
import re

from helpers import module

EXTENDS = "EXTENDS Integers, Sequences, FiniteSets, TLC, Bags"
# In a production, <N> is a number, <B> a truth value, <S> a set of numbers, <Q> a sequence of
# numbers, <W> a string, <P> a process, <G> a set of processes, <F> a function and <M> a bag.
LEAVES = {
    "N": ["n", "n", "0", "1", "2", "Size", "Step(n)"],
    "B": ["n = 0", "n < Size", "q = << >>", 'w = "a"', "g = {}", "TRUE"],
    "S": ["{0, 2}", "0..n", "DOMAIN q", "{}", "{n}"],
    "Q": ["q", "q", "<< >>", "<<n>>"],
    "W": ["w", '"a"', '"b"', '"é"', '"x \\" y"', "Word"],
    "P": ["p", "p", "Boss"],
    "G": ["g", "g", "{}", "Procs", "{p}"],
    "F": ["[k \\in 0..2 |-> k]", "(0 :> n @@ 1 :> 1 @@ 2 :> 0)"],
    "M": ["EmptyBag", "SetToBag({n})"],
}
PRODUCTIONS = {
    "N": [
        *("<N> + <N>", "<N> - <N>", "<N> * <N>", "-<N>", "2 ^ (<N> % 3)", "<N> \\div 2", "<N> % 3"),
        *("Len(<Q>)", "Cardinality(<S>)", "Cardinality(<G>)", "Head(<Q> \\o <<1>>)", "Len(<W>)"),
        *("IF <B> THEN <N> ELSE <N>", "CASE <B> -> <N> [] OTHER -> <N>", "<F>[<N> % 3]"),
        *("CHOOSE k \\in <S> \\cup {1} : TRUE", "[a |-> <N>, b |-> <W>].a", "TLCEval(<N>)"),
        *("LET k == <N> IN k + k", "BagCardinality(<M>)", "CopiesIn(<N>, <M>)"),
        *("Cardinality(Permutations(<G>))", "Cardinality(SubBag(SetToBag({<N>})))"),
    ],
    "B": [
        *("<N> = <N>", "<N> # <N>", "<N> < <N>", "<N> >= <N>", "<N> <= <N>", "<N> > <N>", "~<B>"),
        *("<B> /\\ <B>", "<B> \\/ <B>", "<B> => <B>", "<B> <=> <B>", "<N> \\in <S>", "<W> = <W>"),
        *("<P> \\notin <G>", "<S> \\subseteq <S>", "<N> \\in Nat", "<N> \\in Int", "<P> = <P>"),
        *("<Q> \\in Seq({0, 1})", "<W> \\in STRING", "<B> \\in BOOLEAN", "IsFiniteSet(<S>)"),
        *("\\E k \\in <S> : k > <N>", "\\A k \\in <S> : k # <N>", "<S> \\in SUBSET (0..1)"),
        *("<F> \\in [0..2 -> 0..1]", "[a |-> <N>] \\in [a : <S>]", "<<<N>, 1>> \\in <S> \\X <S>"),
        *("BagIn(<N>, <M>)", "IsABag(<M>)", "<M> \\sqsubseteq <M>", 'Assert(TRUE, "so")'),
        *("ENABLED (n' = <N> /\\ n' > 0)", "PrintT(<N>)", "Print(<W>, <B>)", "<N> \\in Any"),
    ],
    "S": [
        *("<S> \\cup <S>", "<S> \\cap <S>", "<S> \\ <S>", "{<N>, <N>}", "UNION {<S>, <S>}"),
        *("{k \\in <S> : k > <N>}", "{k + <N> : k \\in <S>}", "BagToSet(<M>)", "DOMAIN <F>"),
    ],
    "Q": [
        *(
            "Append(<Q>, <N> % 2)",
            "Tail(<<0>> \\o <Q>)",
            "<Q> \\o <Q>",
            "[k \\in 1..2 |-> <N> % 2]",
        ),
        *("SelectSeq(<Q>, LAMBDA k : k > 0)", "SortSeq(<Q>, LAMBDA j, k : j < k)"),
    ],
    "W": [
        *("ToString(<N> % 2)", 'IF <B> THEN <W> ELSE "a" \\o "b"', 'SubSeq("abc", 1, <N> % 3)'),
        'CHOOSE t \\in {<W>, "b" \\o "a", ToString(n)} : TRUE',
    ],
    "P": ["CHOOSE r \\in <G> \\cup {p} : TRUE", "IF <B> THEN <P> ELSE <P>"],
    "G": ["<G> \\cup {<P>}", "<G> \\ {<P>}", "Procs \\ <G>"],
    "F": ["[<F> EXCEPT ![1] = @ + <N>]", "(1 :> <N>) @@ <F>"],
    "M": [
        *("<M> (+) <M>", "<M> (-) <M>", "SetToBag(<S>)", "BagUnion({<M>})"),
        "BagOfAll(LAMBDA k : k % 2, <M>)",
    ],
}
# These depend on the run, and are rare, since they can only be refused.
IMPURE = ["RandomElement({n}) = n", "JavaTime >= 0", "TLCSet(1, n) /\\ TLCGet(1) = n"]
# Each keeps its variable within a few values.
UPDATES = {
    "n": ["n' = <N> % 4", "n' \\in {k % 3 : k \\in <S>}", "n' = (n + 1) % 4"],
    "q": ["q' = LET r1 == <Q> IN SubSeq([i \\in 1..Len(r1) |-> r1[i] % 2] \\o <<0>>, 1, 1)"],
    "w": ["w' = <W>"],
    "g": ["g' = <G>"],
}
INITIAL = {
    "n": ["n = 0", "n \\in 0..1"],
    "q": ["q = << >>"],
    "w": ['w = "a"', "w = Word"],
    "g": ["g = {}", "g \\in {{}, Procs}"],
}
COMMON = "CONSTANTS Procs, Boss, Size, Word\nVARIABLES n, q, w, g\nvars == <<n, q, w, g>>"
PARITY = 'Parity(k) == IF k % 2 = 0 THEN "even" ELSE "odd"'


class RandomPair:
    def __init__(self, seed, *, idle_hidden=False):
        """With `idle_hidden`, the abstract spec has a hidden variable that never changes."""
        self.random = random.Random(seed)
        self.idle_hidden = idle_hidden
        self.names = 0
        # Together with a CHOOSE, ToString can only be refused, so most pairs do without it.
        self.to_string = "ToString" if seed % 5 == 0 else "Parity"
        self.reads_depth = self.chance(0.06)
        self.initial = [self.pick(*choices) for choices in INITIAL.values()]
        self.actions = [self.action() for _ in range(self.random.randint(2, 3))]
        self.bound = self.predicate()
        self.checks_the_bound = self.chance(0.2)
        self.mapping = {"n": self.pick("n + 0", "3 - (3 - n)", "n % 3")} if self.chance(0.2) else {}

    def chance(self, odds):
        return self.random.random() < odds

    def pick(self, *choices):
        return self.random.choice(choices)

    def fill(self, template, depth=2):
        self.names += 1
        template = template.replace("ToString", self.to_string)
        template = re.sub(r"\b([jkrt])\b", rf"\g<1>_{self.names}", template)
        return re.sub(r"<([A-Z])>", lambda hole: self.expression(hole[1], depth), template)

    def expression(self, kind, depth):
        is_leaf = depth == 0 or self.chance(0.3)
        return f"({self.fill(self.pick(*(LEAVES if is_leaf else PRODUCTIONS)[kind]), depth - 1)})"

    def predicate(self):
        return self.fill(self.pick("\\A p \\in Procs : <B>", "n < 3", "n # 2 \\/ g = {}"), 1)

    def action(self):
        changed = self.random.sample(list(UPDATES), self.random.randint(1, 2))
        parts = [self.fill("<B>")] if self.chance(0.5) else []
        parts += [self.pick(*IMPURE)] if self.chance(0.015) else []
        parts += ['TLCGet("level") < 4'] if self.reads_depth else []
        parts += [f"({self.fill(self.pick(*UPDATES[name]))})" for name in changed]
        return [*parts, f"UNCHANGED <<{', '.join(v for v in UPDATES if v not in changed)}>>"]

    def text(self, initial, actions, also=""):
        lines = [EXTENDS, COMMON, PARITY, "Step(k) == k + 1", "Init == " + " /\\ ".join(initial)]
        for number, parts in enumerate(actions):
            lines.append(f"Act{number}(p) == " + " /\\ ".join(parts))
        calls = " \\/ ".join(f"Act{number}(p)" for number in range(len(actions)))
        return "\n".join([*lines, f"Next == (\\E p \\in Procs : {calls}){also}"])

    def abstract(self):
        initial = list(self.initial)
        actions = [[part for part in parts if "level" not in part] for parts in self.actions]
        subscript, also = "vars", ""
        more = f" /\\ []({self.bound})" if self.checks_the_bound else ""
        for _ in range(self.pick(0, 1, 1, 2)):
            change = self.random.randrange(9)
            index = self.random.randrange(len(actions))
            if change == 0:
                actions[index] = [self.fill("<B>"), *actions[index]]
            elif change == 1:
                actions[index] = [part for part in self.action() if "level" not in part]
            elif change == 2:
                actions.append([part for part in self.action() if "level" not in part])
            elif change == 3:
                initial[0] = self.pick("n = 0", "n \\in Nat", "n < 1")
            elif change == 4:
                more += f" /\\ []({self.predicate()})"
            elif change == 5:
                more += self.pick(" /\\ [][n' >= n]_n", " /\\ [][g \\subseteq g']_<<g, w>>")
            elif change == 6:
                subscript = self.pick("<<n, q, w>>", "<<n, g>>", "n", "<<n % 2, q, w, g>>")
            elif change == 7:
                also = self.pick(
                    " \\/ n' > n", " \\/ (n' \\in Nat /\\ q' \\in Seq(Nat) /\\ w' = w)"
                )
            else:
                actions[index] = actions[index - 1]
        spec = f"Spec == Init /\\ [][Next]_{subscript}{more}"
        if self.idle_hidden:
            spec = "VARIABLE h\nSpec == Init /\\ h = 0"
            spec += f" /\\ [][Next /\\ h' = h]_<<h, {subscript}>>{more}"
        return f"{self.text(initial, actions, also)}\n{spec}"

    def model(self):
        """The definitions, the part of the cfg that decides the behaviours, and the rest of it."""
        constraint = self.pick(self.bound, self.bound, 'TLCGet("level") < 3', "ENABLED Next")
        definitions = [
            f"Bound == {constraint}",
            "Gentle == " + self.pick("n' <= n + 1", "g' = g \\/ n = 0", "n' # 3"),
            "Leap(k) == k + 2\nThree == 3\nFew == 0..2\nAlike == Permutations(Procs \\ {Boss})",
            "Shown == " + self.pick("<<n, q, w>>", "n", "<<n % 2, g>>", "vars"),
            "Wrong == n = 0\nEnds == <>(n = 7)\nBrief == [count |-> n]\nAfter == FALSE",
        ]
        size, word = self.pick("Size = 2", "Size <- Three"), self.pick('"b"', '"c d"')
        kept = [self.pick("SPECIFICATION Spec", "SPECIFICATION Fair", "INIT Init NEXT Next")]
        kept.append(f"CONSTANTS Procs = {{a, b, c}} Boss = a {size} Word = {word}")
        replacements = ["Step <- Leap", "Step <- [Abs] Leap", "Step <- [Impl] Leap", "Nat <- Few"]
        kept += [self.pick(*replacements)] if self.chance(0.3) else []
        kept += [self.pick("CONSTRAINT", "CONSTRAINTS") + " Bound"] if self.chance(0.35) else []
        kept += ["ACTION_CONSTRAINT Gentle"] if self.chance(0.25) else []
        others = ["INVARIANT Wrong", "PROPERTY Ends", "VIEW Shown", "SYMMETRY Alike", "ALIAS Brief"]
        others += ["POSTCONDITION After", self.pick("CHECK_DEADLOCK FALSE", "CHECK_DEADLOCK TRUE")]
        others += ["_PERIODIC After", "_POSSIBLE Wrong", "_RL_REWARD Three"]
        return definitions, kept, [line for line in others if self.chance(0.25)]

    def write(self):
        """Impl and Abs for us, and Oracle for stock TLC."""
        specs = "Spec == Init /\\ [][Next]_vars\nFair == Spec /\\ WF_vars(Next)"
        module("Impl", f"{self.text(self.initial, self.actions)}\n{specs}", None)
        module("Abs", self.abstract(), None)
        definitions, kept, others = self.model()
        # TLC refuses to replace something in a module that the model does not have.
        other = "Other == INSTANCE Abs" + (" WITH h <- 0" if self.idle_hidden else "")
        text = "\n".join(["EXTENDS Impl", other, *definitions])
        module("MCImpl", text, "\n".join([*kept, *others]))
        values = self.mapping | ({"h": "0"} if self.idle_hidden else {})
        given = ", ".join(f"{name} <- {value}" for name, value in values.items())
        oracle = ["EXTENDS MCImpl", "A == INSTANCE Abs" + (f" WITH {given}" if given else "")]
        oracle += ["Claim == A!Spec", 'Deep == <<vars, TLCGet("level")>>']
        view = ["VIEW Deep"] if self.reads_depth else []
        module("Oracle", "\n".join(oracle), "\n".join([*kept, *view, "PROPERTY Claim"]))
