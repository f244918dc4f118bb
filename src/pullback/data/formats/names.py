"""Tell what the name of a column, a variable or a file says about its content."""

import re
from typing import Literal

Part = Literal["train", "test", "validation"]

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_CLASS = re.compile(
    r"(true|target|y|out|output|class|train|test)?"
    r"(class(es|e|ification)?|clases?|klassen?|labels?|categor(y|ies|ia)|species|digits?|gnd)"
    r"(id|no|name|code|num|number|index|idx)?|类别|分类|标签|класс"
)
_AFTER_CLASS = {"id", "ids", "no", "nr", "num", "number", "name", "code", "index", "idx", "encoded"}
_AFTER_CLASS |= {"value", "variable", "attribute", "column", "col", "int", "type", "train", "test"}
_COUNTING = {"n", "no", "num", "number", "count", "total"}
_PARTS: dict[Part, str] = {
    "train": "training|train|trn|tra|tr",
    "test": "testing|test|tst|tes|te|ts",
    "validation": "validation|valid|val",
}
# What stands beside the part in a name that is written as one word, such as Xtrain or testlabel.
_JOINED = r"[xypt]|data|sets?|labels?|targets?|features?|inputs?|outputs?|class(?:es)?|fea|gnd|"


def words(name: str) -> list[str]:
    """Split a name such as 'trainData_2' into its words, in lower case."""
    return [word.casefold() for word in _WORD.findall(name)]


def names_classes(name: str) -> bool:
    """Tell whether a name says class or label, as 'Class_ID' does and 'class size' does not."""
    said = words(name.partition("(")[0])
    while len(said) > 1 and said[-1] in _AFTER_CLASS:
        said.pop()
    if said[1:2] == ["of"]:
        said = said[:1]
    counts_them = len(said) > 1 and said[0] in _COUNTING and said[-1].endswith("s")
    return bool(said and _CLASS.fullmatch(said[-1])) and not counts_them


def split_name(name: str) -> tuple[Part | None, str]:
    """Return the part that a name marks, and the rest of it: 'X_train' gives ('train', 'x')."""
    said = words(name)
    if said in (["xt"], ["yt"]):
        return "test", said[0][0]
    if re.fullmatch(r"(.*\.)?TV\.[PT]", name):  # the test struct of the original ELM code
        return "test", " ".join([*said[:-2], said[-1]])
    digits = "".join(re.findall(r"\d", name))
    for at, word in enumerate(said):
        for part, marks in _PARTS.items():
            if found := re.fullmatch(f"({_JOINED})(?:{marks})({_JOINED})", word):
                rest = [*said[:at], found[1] + found[2], *said[at + 1 :]]
                return part, " ".join(filter(None, [*rest, digits]))
    return None, " ".join(filter(None, [*said, digits]))
