"""Bad input gets exit code 2, a place, a reason and a remedy, and nothing is written."""

import shlex

import pytest

from helpers import COUNTER, disk, module, write

MORE = r"""
    Later == n'
    Below == 0..n
    Twice(F(_), v) == F(F(v))
"""


def assert_refused(cli, arguments, place, words):
    before = disk()
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith(f"{place}: error: ")
    assert words in done.err
    assert cli(*arguments, "--format", "json").json["diagnostics"][0]["remedy"]
    assert disk() == before


@pytest.mark.parametrize(
    ("options", "place", "words"),
    [
        ("history --var n", "--var:1:1", "n is already in use in the module M"),
        ("history --var Below", "--var:1:1", "already in use"),
        ("history --var WF_x", "--var:1:1", "not a TLA+ identifier"),
        ("history --var h --name ../Out", "--name:1:1", "not a TLA+ identifier"),
        ("history --var h --name M", "--name:1:1", "already in use"),
        ("history --var h --name Naturals", "--name:1:1", "already in use"),
        ("history --var h --spec Init", "M.tla:4:1", "no conjuncts of the form"),
        ("history --var h --spec Spek", "--spec:1:1", "Did you mean Spec?"),
        ("history --var h --on Up 1", "--on Up:1:1", "no initial value"),
        ("history --var h --init 0 --record trace", "--init:1:1", "exclude each other"),
        ("history --var h --keep 2", "--keep:1:1", "only to a trace"),
        ("history --var h --init '1 + Later'", "--init:1:5", "Later depends on the next state"),
        ("history --var h --init 'h + 1'", "--init:1:1", "h reads h"),
        ("history --var h --init k", "--init:1:1", "unknown name k"),
        ("history --var h --init =", "--init:1:1", "= is not a value"),
        ("history --var h --init '1\xa0+ 1'", "--init:1:2", "(U+00A0)"),
        ("history --var h --init ''", "--init:1:1", "missing"),
        ("history --var h --init 'Len(n)'", "--init:1:1", "The module Sequences defines it"),
        ("history --var h --init 'Below(1)'", "--init:1:1", "takes 0 argument(s), not 1"),
        ("history --var h --init 'Twice(1, 2)'", "--init:1:7", "an operator of 1 argument(s)"),
        ("history --var h --init 0 --on Upp 1", "--on Upp:1:1", "Did you mean Up?"),
        ("history --var h --init 0 --on Next.3 1", "--on Next.3:1:1", "no action Next.3"),
        ("history --var h --init 0 --on 'X*' 1", "--on X*:1:1", "no action X*"),
        ("history --var h --init 0 --on 'Up(' 1", "--on Up(:1:1", "not a selector"),
        ("history --var h --init 0 --on Up 1 --on Up 2", "--on Up:1:1", "given twice"),
        ("history --var h --init 0 --on 'Up(a, b)' 1", "--on Up(a, b):1:1", "1 parameter(s)"),
        ("history --var h --init 0 --on 'U*' 1 --on '*p' 2", "--on U*:1:1", "both U* and *p"),
        ("history --var h --init 0 --on Reset k", "--on Reset:1:1", "unknown name k"),
        ('history --var h --init 0 --on Up "h\' + 1"', "--on Up:1:1", "reads h'"),
        ('history --var h --init 0 --on Up "Twice(LAMBDA v : v\', h)"', "--on Up:1:1", "reads h'"),
        ('history --var h --init 0 --on Up "LET v == h IN v\'"', "--on Up:1:1", "reads h'"),
        ('history --var h --init 0 --on Up "Later\'"', "--on Up:1:1", "primed twice"),
        ("history --var h --init 0 --on Up '[]Init'", "--on Up:1:1", "temporal"),
        ("history --var h --init 0 --on Up '@ + 1'", "--on Up:1:1", "only inside EXCEPT"),
        ("history --var h --init 0 --on Up 'h) /\\ (n'", "--on Up:1:1", "not one expression"),
        ("history --var h --init 0 --on Up 'h /\\ h \\/ h'", "--on Up:1:8", "mixed"),
        ("history --var k --init 0 --on Up k", "--on Up:1:1", "Up(arg1)"),
        ("history --var h --const Nope 1", "--const Nope:1:1", "no constant or definition"),
        ("history --var h --with y h", "--with:1:1", "needs --refines"),
        ("history --var h --refines Gone", "--refines:1:1", "cannot find the module Gone"),
        ("history --var h --refines Top", "--refines:1:1", "nothing is substituted for y"),
        ("history --var h --refines Top --with z h", "--with z:1:1", "no variable or constant z"),
        ("history --var h --refines Top --with y Later", "--with y:1:1", "too high"),
        ("history --var h --refines Top!Init --with y h", "--refines:1:1", "not a temporal"),
        ("history --var zero --refines Top --with y n", "Top.tla:3:9", "TLC would mistake"),
        ("prophecy --var p", "--var:1:1", "no set of possible predictions"),
        ("prophecy --var p --values Below", "--values:1:1", "Below depends on the state"),
        ("prophecy --var p --values {1} --domain 'DOMAIN p'", "--domain:1:8", "reads p"),
        ("prophecy --var p --values {1} --next-action", "--values:1:1", "exclude each other"),
        ("stuttering --var s --before Up Later", "--before Up:1:1", "next state"),
        ("stuttering --var s --after Up s.val", "--after Up:1:1", "reads s"),
        ("stuttering --var s --before Up 1 --after Up 1", "--after Up:1:1", "exclude each other"),
    ],
)
def test_options(cli, options, place, words):
    module("M", COUNTER + MORE)
    module("Top", "VARIABLE y\nzero == {y}\nInit == zero = {0}\nSpec == Init /\\ [][TRUE]_y", None)
    kind, *rest = shlex.split(options)
    assert_refused(cli, [f"add-{kind}", "M.tla", *rest], place, words)


HISTORY = '[[variable]]\nkind = "history"\nname = "h"\n'
PROPHECY = '[[variable]]\nkind = "prophecy"\nname = "p"\nvalues = "{1}"\n'
STUTTERING = '[[variable]]\nkind = "stuttering"\nname = "s"\n'


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("", "1:1", "asks for nothing"),
        ("modle = 'x'", "2:1", "Did you mean module?"),
        ("name = 'a' 'b'", "2:12", "not TOML"),
        ("model = 'Gone.cfg'\n" + HISTORY, "2:10", "cannot read Gone.cfg"),
        ("extends = 'TLC'\n" + HISTORY, "2:1", "a list of strings"),
        ("invariants = ['Init', 'Later']\n" + HISTORY, "2:24", "not a state predicate"),
        ("properties = ['Reset']\n" + HISTORY, "2:16", "is an action"),
        ("definitions = 'Up == 1'\n" + HISTORY, "2:16", "already in use"),
        ("definitions = 'VARIABLE z'\n" + HISTORY, "2:25", "only definitions"),
        ("definitions = 'F == G G == F'\n" + HISTORY, "2:16", "in terms of itself"),
        ("definitions = '''\nF == 1\nG == F + nn\n'''\n" + HISTORY, "4:10", "unknown name nn"),
        ("definitions = 'F == h'\n" + HISTORY + "init = 'F'", "6:9", "F reads h"),
        ("rewrite.Up = 'h = 0'\n" + HISTORY, "2:15", "not added yet"),
        ("rewrite.Up = 'Up'\nrewrite.Next = 'Next'", "2:9", "both are rewritten"),
        ("[[variable]]\nkind = 'histroy'", "3:9", "Did you mean history?"),
        (HISTORY + HISTORY, "7:9", "already in use"),
        (HISTORY + "init = 'p'\n" + PROPHECY, "5:9", "not added yet"),
        (HISTORY + "values = '{}'", "5:1", "unknown key values"),
        (HISTORY + "view = 'no'", "5:1", "true or false"),
        (HISTORY + "init = 0\n[variable.on]\n'Up' = '''k +\n  kk'''", "8:3", "unknown name kk"),
        (PROPHECY + "on.Up = { predicts = 'p = 1', uses = '{}' }", "6:31", "needs a domain"),
        (PROPHECY + "on.Up.use = '{}'", "6:7", "Did you mean uses?"),
        (STUTTERING + "on.Up = '1'", "5:4", "a table of keys"),
        (STUTTERING + "on.Up.always = true", "5:4", "no steps are asked for"),
        (STUTTERING + "on.Up = { after = '1', bottom = 'k' }", "5:34", "unknown name k"),
        (STUTTERING + "on.Up = { after = '1', decrement = '1' }", "5:37", "an operator of 1"),
    ],
)
def test_plans(cli, text, place, words):
    module("M", COUNTER + MORE)
    write("p.toml", f'module = "M.tla"\n{text}')
    assert_refused(cli, ["apply", "p.toml"], f"p.toml:{place}", words)


PARTS = "EXTENDS Naturals\nVARIABLES x, y\nA == x' = 1\nB == y' = 1\nC == x' = 2\n"
SPEC = "\nSpec == x = 0 /\\ y = 0 /\\ [][Next]_<<x, y>>"


@pytest.mark.parametrize(
    ("definitions", "cfg", "selector", "words"),
    [
        (r"D == A \/ C  Next == D /\ B", "CONSTANT D <- C", "A", "the model replaces D"),
        (r"RECURSIVE R(_) R(k) == A \/ R(k)  Next == R(1)", "", "A", "R is recursive"),
        (r"Next == C \/ \A i \in {1} : A", "", "A", "not a choice"),
        (r"Next == (A \/ C) /\ B", "", "B", "in the same step as A"),
        (r"Next == A /\ (B \/ A)", "", "A", "in the same step"),
        (r"Next == IF A THEN B ELSE C", "", "A", "in the same step"),
        ("I == INSTANCE Inner WITH v <- x + y\nNext == I!Next", "", "I!Go", "ENABLED"),
        (
            "I == INSTANCE Inner WITH v <- x\nNext == I!Next",
            "CONSTANT Go <- [Inner] A",
            "I!Stop",
            "LOCAL",
        ),
    ],
)
def test_what_cannot_be_split(cli, definitions, cfg, selector, words):
    module("M", PARTS + definitions + SPEC, f"SPECIFICATION Spec {cfg}")
    inner = "VARIABLE v\nLOCAL Go == v' = 1\nStop == v' = 0\nNext == Go \\/ (~ENABLED Go /\\ Stop)"
    module("Inner", inner, None)
    options = ["--var", "h", "--init", "0", "--on", selector, "1"]
    assert_refused(cli, ["add-history", "M.tla", *options], f"--on {selector}:1:1", words)


@pytest.mark.parametrize(
    ("next_state", "options", "words"),
    [
        (r"B /\ \E i \in {y'} : A", "stuttering --before A 1", "depends on the next state"),
        (r"B /\ (C \/ \E m \in {1} : x' = m)", "history --init 0 --on Next m", "m in update for C"),
        (
            r"D  D == (\E m \in {1} : x' = m) /\ \E m \in {2} : y' = m",
            "history --init 0 --on D m",
            "several conjuncts",
        ),
        (r"D  D == LET v == y + 1 IN x' = v /\ B", "history", "TLC would mistake"),
    ],
)
def test_what_cannot_be_reached(cli, next_state, options, words):
    module("M", f"{PARTS}Next == {next_state}{SPEC}")
    kind, *rest = shlex.split(options)
    done = cli(f"add-{kind}", "M.tla", "--var", "v", *rest)
    assert done.code == 2
    assert words in done.err


@pytest.mark.parametrize(
    "next_state",
    [
        r"B /\ x' = LET h == y + 1 IN h",
        r"FALSE \/ (B /\ LET h == y + 1 IN x' = h)",
    ],
    ids=["read rightly", "renamed in the copy"],
)
def test_a_harmless_namesake_is_accepted(cli, next_state):
    module("M", f"{PARTS}Next == {next_state}{SPEC}")
    assert cli("add-history", "M.tla", "--var", "h").code == 0
    assert cli("check", "MH.tla", "--format", "json").result("main")["states"] == 3


@pytest.mark.parametrize(
    ("body", "cfg", "place", "words"),
    [
        ("EXTENDS Gone", "", "M.tla:2:9", "cannot find the module Gone"),
        ("EXTENDS M", "", "M.tla:2:9", "cycle: M -> M"),
        ("A == (1 +\nB == 2", "", "M.tla:3:6", "syntax error: unexpected 2"),
        ("A == /\\ (1 =\n     1)", "", "M.tla:3:6", "syntax error"),
        (COUNTER.replace("\\/ Reset", "\\/ Next"), "", "M.tla:7:1", "in terms of itself"),
        ("(* open", "", "M.tla:2:1", "never closed"),
        ("VARIABLE v Spec == [][v' = 1]_v", "", "M.tla:2:12", "no initial predicate"),
        (
            "VARIABLE v Spec == v = 0 /\\ [][TRUE]_v /\\ [][FALSE]_v",
            "",
            "M.tla:2:12",
            "2 conjuncts",
        ),
        (
            COUNTER,
            "SPECIFICATION Spec\nCONSTANT Spec <- Init",
            "M.tla:4:1",
            "Init has no conjuncts",
        ),
        (COUNTER, "SPECIFICATON Spec", "M.cfg:1:1", "Did you mean SPECIFICATION?"),
        (COUNTER, "CONSTANT N = <<1>>", "M.cfg:1:14", "expected a value"),
        (COUNTER, "SPECIFICATION Other", "M.cfg:1:15", "no formula Other"),
    ],
)
def test_specs_and_models(cli, body, cfg, place, words):
    module("M", body, cfg)
    assert_refused(cli, ["add-history", "M.tla", "--var", "h"], place, words)


def test_the_form_of_a_diagnostic(cli):
    module("M", COUNTER.replace("n' = 0", "(* é *)\tn' = nn"))
    assert cli("actions", "M.tla").err.splitlines() == [
        "M.tla:6:32: error: unknown name nn",
        "    Reset == n = 3 /\\ (* é *) n' = nn",
        "                                   ^",
        "    Did you mean n? Check the spelling, and that it is in scope here.",
    ]


@pytest.mark.parametrize(
    "arguments",
    ["add-history M.tla", "add-stuttering M.tla --var s", "nonsense", "actions M.tla --at 3"],
)
def test_wrong_usage_is_json_too(cli, arguments):
    done = cli(*arguments.split(), "--format", "json")
    assert (done.code, done.json["diagnostics"][0]["severity"]) == (2, "error")
