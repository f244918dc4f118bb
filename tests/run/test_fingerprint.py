import pytest

from pullback.run.hashing import fingerprint

SOURCE = '''\
"""A module."""
class A:
    def f(self, x=1, *, y=None):
        return f"{x:>{y}} and {y!r}" + "é" + str([0, None, 1.0, ...])
'''


def test_it_is_the_same_under_every_python():
    assert fingerprint(SOURCE.encode()) == "fd67a8f464000d9a"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("A module.", "Other words.", True),
        ("class A:\n", "# why\n\nclass A:  # so\n    'What it is.'\n", True),
        ("\n", "\r\n", True),
        ("x=1", "x=1.0", False),
        ("x=1", "x=True", False),
        ("y=None", "y=0", False),
        ("0, None", "0", False),
        (" and ", " or ", False),
    ],
)
def test_only_the_code_counts(old, new, same):
    assert (fingerprint(SOURCE.replace(old, new).encode()) == fingerprint(SOURCE.encode())) == same
