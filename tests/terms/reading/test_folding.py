"""Parts that cancel must exist, and a float that Sage has folded is named."""

import warnings

import pytest
from sage.all import RR, SR, exp, log, pi

from sage_chebdfin import InexactFloatWarning, InputError, approximate
from sage_chebdfin.terms.reading.expressions import read_term
from sage_chebdfin.terms.reading.parser import parse

FOLDS = ["0*{0}", "{0}/{0}", "{0} - {0}", "{0}^0", "1^{0}", "1/(1/{0})", "x + 0*(1 + x*{0})"]
NOWHERE = "(sin(x)^2 + cos(x)^2 - 1)"


@pytest.mark.parametrize("fold", FOLDS)
@pytest.mark.parametrize("part", ["log(0)", "tan(pi/2)", "sin(1/sin(pi))", f"exp(1/{NOWHERE})"])
def test_an_undefined_part_is_not_folded_away(fold, part):
    with pytest.raises(InputError, match="undefined"):
        read_term(fold.format(part), "f")


@pytest.mark.parametrize("fold", FOLDS)
@pytest.mark.parametrize("part", ["log(2)", "(cos(1e-200) - 1)", "log(x)", "(abs(x) - x)"])
def test_a_defined_part_is(fold, part):
    assert read_term(fold.format(part), "f") == parse(fold.format(part))


@pytest.mark.parametrize("zero", ["sin(pi)", "(log(6) - log(2) - log(3))", NOWHERE])
def test_a_zero_may_be_multiplied_but_not_divided_by(zero):
    assert read_term(f"0*{zero}", "f").is_zero()
    for text in (f"{zero}/{zero}", f"0/{zero}", f"{zero}^2/{zero}"):
        with pytest.raises(InputError, match="undefined"):
            read_term(text, "f")


def test_a_divisor_that_cancels_only_on_expansion():
    with pytest.raises(InputError, match="undefined"):
        approximate(["(sin(pi)*x + sin(pi))/sin(pi)", 1], [1])


def test_a_held_expression():
    with pytest.raises(InputError, match="undefined"):
        read_term(log(0, hold=True).power(0, hold=True), "f")


@pytest.mark.parametrize(
    "factor, message",
    [
        (1 / RR(0.3), r"3\.3333333333333335.*type 3/10 for 0\.3\."),
        (-1 / 0.123456789, r"-8\.1000000737.*type 123456789/1000000000 "),
        (3 / 7, r"0\.42857142857142.*looks like 3/7"),
        (0.1 + 0.2, r"0\.30000000000000004.*looks like 3/10"),
        (RR(pi), r"3\.14159265358979\d+' is taken at its exact binary value\. If"),
    ],
)
def test_the_warning_names_the_float_and_what_was_typed(factor, message):
    with pytest.warns(InexactFloatWarning, match=message):
        read_term(exp(SR.var("x") * factor), "f")


def test_each_input_of_a_console_warns_once():
    names = {"read_term": read_term}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for k in (7, 11):
            exec(f"for n in range(1, 6): read_term(n / {k}, 'f')", names)
    assert [str(w.message).count("like 1/") for w in caught] == [1, 1]
