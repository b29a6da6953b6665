"""Text with a leading dash, which the wrappers pass behind an apostrophe."""

import pytest

from protsift.cli.main import all_tools


@pytest.mark.parametrize(
    ("word", "meant"),
    [("'-Dox", "-Dox"), ("'--help", "--help"), ("''-a", "'-a"), ("'a", "'a"), ("5'-UTR", "5'-UTR")],
)
def test_one_apostrophe_before_a_dash_is_removed(word, meant):
    words = ["--design", "d", "--output", "o", "--contrast", word, "+Dox"]
    assert all_tools()["differentiate"].parser().parse_args(words).contrast == [[meant, "+Dox"]]
