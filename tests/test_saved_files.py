"""Files as people save them give the same result as clean ones, or a message with the cause."""

import json
import os
import subprocess
from pathlib import Path

import pytest

import auxtransform
from helpers import PROGRAM, module, write

FILES = {
    "M.tla": """---- MODULE M ----
(* Café; not an --algorithm (* nested *) *)
EXTENDS Naturals
VARIABLE n
Init == n = 0
Next ==
        \\/ /\\ n < 2 \\* déjà (*
           /\\ \\E k \\in 1..2 : n' = n + k
        \\/ (* é *) /\\ n # 0 /\\ "a b" # "\\\\* (*"
                   /\\ n' = 0
Spec == Init /\\ [][Next]_n
====
""",
    "M.cfg": "\\* Modèle\nSPECIFICATION\n        Spec (* à *)\n",
    "p.toml": """# Café
module = "M.tla"
[[variable]]
        kind = "history"
        name = "h"
        init = '0'
        on.Next.1 = 'k'
""",
}
SYMBOLS = {
    "/\\": "∧",
    "\\/": "∨",
    "\\E": "∃",
    "\\in": "∈",
    " == ": " ≜ ",
    "[][": "□[",
    " # ": " ≠ ",
}


def in_unicode(text):
    for ascii_, symbol in SYMBOLS.items():
        text = text.replace(ascii_, symbol.ljust(2 if ascii_ in ("/\\", "\\/") else 1))
    return text


def generate(encode):
    for name, text in FILES.items():
        Path(name).write_bytes(encode(name, text))
    return auxtransform.apply_plan("p.toml", write=False).files


@pytest.mark.parametrize(
    "encode",
    [
        pytest.param(lambda _, text: text.encode("utf-8-sig"), id="bom"),
        pytest.param(lambda _, text: text.replace("\n", "\r\n").encode(), id="crlf"),
        pytest.param(lambda _, text: text.replace("\n", "\r").encode(), id="cr"),
        pytest.param(lambda _, text: text.encode("cp1252"), id="code page"),
        pytest.param(lambda _, text: text.replace(" " * 8, "\t", 2).encode(), id="tabs"),
        pytest.param(lambda _, text: text.rstrip().encode(), id="no last newline"),
        pytest.param(lambda _, text: text.replace("(* é *)", "(*😀 *)").encode(), id="emoji"),
        pytest.param(
            lambda name, text: (
                f'Notes " (* ====\n{text}==== "' if name == "M.tla" else text
            ).encode(),
            id="text around",
        ),
    ],
)
def test_same_result(encode):
    assert generate(encode) == generate(lambda _, text: text.encode())


def test_unicode_operators_are_written_in_ascii(cli):
    clean = generate(lambda _, text: text.encode())
    files = generate(lambda name, text: (in_unicode(text) if name == "M.tla" else text).encode())
    words = [texts[Path("MH.tla")].partition("stamp")[0].split() for texts in (files, clean)]
    assert words[0] == words[1]


def test_unicode_operators_are_blamed_if_tlc_cannot_read_them(cli):
    generate(lambda name, text: (in_unicode(text) if name == "M.tla" else text).encode())
    done = cli("check", "p.toml")
    assert done.code == 0 or (done.code == 3 and "M uses Unicode operators" in done.out)


@pytest.mark.parametrize("victim", FILES)
@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32"])
def test_utf_16_is_named(victim, encoding):
    with pytest.raises(auxtransform.InputError, match=f"{victim}:1:1: .*UTF-16"):
        generate(lambda name, text: text.encode(encoding if name == victim else "utf-8"))


def test_a_code_page_in_a_plans_value_is_refused():
    with pytest.raises(auxtransform.InputError, match=r"p.toml:6:18: .*not in UTF-8"):
        generate(lambda _, text: text.replace("'0'", "'\"é\"'").encode("cp1252"))


@pytest.mark.parametrize(
    "value",
    [
        "'''/\\ n > 5 => n' > 5\n            /\\ n' < 2'''",
        "'''/\\ n > 5 => n' > 5\n/\\ n' < 2'''",
        "'''\n   /\\ n > 5 => n' > 5\n   /\\ n' < 2\n'''",
        '"""/\\\\ n > 5 => n\' > 5\n            /\\\\ n\' < 2"""',
    ],
)
def test_bullets_in_a_plan_line_up_in_the_file_or_in_the_string(value):
    write("M.tla", FILES["M.tla"])
    write("p.toml", FILES["p.toml"].replace("        on.Next.1 = 'k'", f"on.'*' = {value}"))
    text = auxtransform.apply_plan("p.toml", write=False).files[Path("MH.tla")]
    assert " /\\ h' = (/\\ n > 5 => n' > 5\n                    /\\ n' < 2)" in text


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_spaces_and_accents_in_paths(locale):
    folder = Path("mes spécs")
    for name, text in FILES.items():
        write(folder / name, text)
    command = [
        PROGRAM,
        "apply",
        folder / "p.toml",
        "--out",
        "à côté",
        "--check",
        "--format",
        "json",
    ]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "LC_ALL": locale})
    report = json.loads(done.stdout)
    assert (report["module"], report["ok"]) == (str(Path("à côté", "MH.tla")), True)


def test_the_users_text_stays_text(cli):
    module(
        "M",
        "VARIABLE n\nSpec == n = 0 /\\ [][n' = 1]_n\nNever == n = 0",
        "SPECIFICATION Spec INVARIANT Never",
    )
    text = '"[bold red]\t==== (* :smile: \\" ---- MODULE X"'
    done = cli("add-history", "M.tla", "--var", "h", "--init", f"{text} \\* ====\n", "--check")
    assert done.code == 1
    assert text.replace("\t", "\\t") in done.out


def test_a_toolbox_model_folder_does_not_hide_the_spec(cli):
    write("M.tla", FILES["M.tla"])
    module("M.toolbox/Model_1/M", "Stale == TRUE", None)
    module("M.toolbox/Model_1/MC", "EXTENDS M\nspec_1 == Spec", "SPECIFICATION spec_1")
    done = cli(
        "add-history", "M.tla", "--var", "h", "--model", "M.toolbox/Model_1/MC.cfg", "--check"
    )
    assert done.code == 0
    assert "-DTLA-Library=M.toolbox" in done.err
    assert "EXTENDS M\n" in Path("MH.tla").read_text()
