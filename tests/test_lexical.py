"""What happens to text before the grammar sees it, and the way back from the grammar's bytes."""

import pytest

from auxtransform.syntax import lexical
from auxtransform.syntax.expressions import parse_expression
from auxtransform.syntax.source import Source


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (r"a /\* b", r"a /\* b"),
        (r"a /\/\* b", r"a /\/\* b"),
        (r"a \/\* b", r"a \/"),
        (r"a /\\* b", "a /\\"),
        (r"a \/\/\* b", r"a \/\/"),
        (r"a /\(* b *)", "a /\\"),
        (r'"\\*" \* b', r'"\\*"'),
    ],
)
def test_a_comment_begins_only_between_tokens(text, code):
    assert lexical.without_comments(Source("M.tla", text), is_module=False).rstrip() == code


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("r.NEW", "r.new"),
        ("[NEW |-> 1, USE |-> 2]", "[new |-> 1, use |-> 2]"),
        ("[NEW : S, ID : T]", "[new : S, ID : T]"),
        ("r.NEWS", "r.NEWS"),
        ("1..IF a THEN 2 ELSE 3", "1..IF a THEN 2 ELSE 3"),
        ("<1>2. QED", "<1>2. QED"),
        ("f[CHOOSE x : P]", "f[CHOOSE x : P]"),
    ],
)
def test_only_fields_that_are_named_like_keywords_are_lowered(text, plain):
    assert lexical.with_plain_identifiers(text) == plain


@pytest.mark.parametrize("text", [r"a \in S /\ b # c", "a ∈ S ∧ b ≠ c"])
def test_places_count_characters(text):
    names = parse_expression(Source("M.tla", text)).free_names()
    assert [text[name.place.column - 1] for name in names] == ["a", "S", "b", "c"]
