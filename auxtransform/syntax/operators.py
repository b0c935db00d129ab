"""Spellings and precedence of TLA+ operator symbols."""

import re

_UNICODE_PAIRS = r"""
    ≜ ==  ∈ \in  ⟵ <-  ← <-  ∀ \A  ∃ \E  ⟼ |->  ↦ |->  ⟶ ->  → ->  〈 <<  ⟨ <<  〉 >>  ⟩ >>
    □ []  ∷ ::  ∧ /\  ∨ \/  ℕ Nat  ℤ Int  ℝ Real  ¬ ~  ⋄ <>  ◇ <>  ⟹ =>  ⇒ =>  ⇸ -+->  ⥅ -+->
    ≡ \equiv  ⟺ <=>  ⇔ <=>  ⇝ ~>  ↝ ~>  ≔ :=  ⩴ ::=  ≠ #  ≤ <=  ≥ >=  ≈ \approx  ⊢ |-  ⊨ |=
    ⊣ -|  ⫤ =|  ≍ \asymp  ≅ \cong  ≐ \doteq  ≫ \gg  ≪ \ll  ∉ \notin  ≺ \prec  ≻ \succ
    ⪯ \preceq  ⪰ \succeq  ∝ \propto  ∼ \sim  ≃ \simeq  ⊏ \sqsubset  ⊐ \sqsupset  ⊑ \sqsubseteq
    ⊒ \sqsupseteq  ⊂ \subset  ⊃ \supset  ⊆ \subseteq  ⊇ \supseteq  ∩ \cap  ∪ \cup  ‥ ..  … ...
    ⊕ (+)  ⊖ (-)  ‖ ||  ⊙ (.)  ⊘ (/)  ⊗ (\X)  ◯ \bigcirc  ● \bullet  ÷ \div  ∘ \o  ⋆ \star  ‼ !!
    ⁇ ??  ⊓ \sqcap  ⊔ \sqcup  ⊎ \uplus  × \X  ≀ \wr  ⋅ \cdot  ⁺ ^+
"""
_SYNONYM_PAIRS = r"""
    \land /\  \lor \/  \lnot ~  \neg ~  \equiv <=>  /= #  =< <=  \leq <=  \geq >=  \intersect \cap
    \union \cup  \oplus (+)  \ominus (-)  \odot (.)  \oslash (/)  \otimes (\X)  \circ \o  \times \X
"""


def _pairs(table: str) -> dict[str, str]:
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_ASCII = _pairs(_UNICODE_PAIRS)
_SYNONYMS = _pairs(_SYNONYM_PAIRS)
_CANONICAL = _SYNONYMS | {symbol: _SYNONYMS.get(plain, plain) for symbol, plain in _ASCII.items()}

TEMPORAL = frozenset(["[]", "<>", "~>", "-+->"])
# Part of the language: no module defines them.
PRIMITIVE = TEMPORAL | {
    *("/\\", "\\/", "~", "=>", "<=>", "=", "#", "\\in", "\\notin", "\\subseteq", "\\cup", "\\cap"),
    *("\\", "\\X", "\\cdot", "'", "SUBSET", "UNION", "DOMAIN", "ENABLED", "UNCHANGED"),
}

# Only the coarse order is recorded. An operator that is missing here gets parentheses.
LOOSE, JUNCTION, RELATION, TERM, ATOM = range(5)
TIGHTNESS = {
    **dict.fromkeys(("=", "#", "<", ">", "<=", ">=", "\\in", "\\notin", "\\subseteq"), RELATION),
    **dict.fromkeys(("~", "ENABLED", "UNCHANGED", "[]", "<>"), RELATION),
    **dict.fromkeys(("+", "-", "-.", "*", "^", "%", "\\div", "..", "\\o", ":>", "@@"), TERM),
    **dict.fromkeys(("\\cup", "\\cap", "\\", "\\X", "SUBSET", "UNION", "DOMAIN", "'"), TERM),
}


def to_ascii(text: str) -> str:
    """Rewrites Unicode symbols, which only recent versions of TLC can read."""
    if text.isascii():
        return text

    def spell(match: re.Match[str]) -> str:
        spelling = _ASCII.get(match["symbol"], match["symbol"])
        is_word = spelling.startswith("\\") and spelling[-1].isalpha()  # it must not run on
        return spelling + (match["space"] or (" " if is_word else ""))

    return re.sub(r"(?P<symbol>[^\x00-\x7f])(?P<space>\s?)", spell, text)


def canonical(symbol: str) -> str:
    """The one name for all spellings of an operator."""
    return _CANONICAL.get(symbol, symbol)


def has_unicode_symbols(text: str) -> bool:
    return not text.isascii() and any(symbol in text for symbol in _ASCII)
