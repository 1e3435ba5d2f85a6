import math

import numpy as np
import pytest
from gmpy2 import mpq
from models import R, X, cos_model, exact_model, exp_model
from sage.all import QQ, SR, I, plot

from sage_chebdfin import InputError, approximate
from sage_chebdfin.model.values.pictures import coefficient_picture


def data(primitive):
    return np.array(primitive.xdata), np.array(primitive.ydata)


def test_the_graph_in_each_kind_of_window():
    f = exp_model((0, 3))
    for picture, ends in [
        (plot(f), (0, 3)),
        (plot(f, (1, 2), color="red", plot_points=50), (1, 2)),
        (plot(f, 1, 9), (1, 3)),
        (plot(f, (SR.var("x"), 1, 2)), (1, 2)),
        (f.plot(xmax=2, fill=True), (0, 2)),
    ]:
        xs, ys = data(picture[0])
        assert (xs[0], xs[-1]) == pytest.approx(ends) and np.allclose(ys, np.exp(xs))
    with pytest.raises(InputError, match="outside"):
        f.plot(4, 5)


def test_every_oscillation_is_drawn():
    xs, ys = data(cos_model(frequency=1000).plot()[0])
    assert np.allclose(ys, np.cos(1000 * xs), atol=1e-9) and np.diff(xs).max() < 5e-4


def test_complex_values_and_segments():
    picture = plot(exp_model((0, 2 * I)))
    (ts, real), (_, imag) = map(data, picture)
    assert np.allclose(real + 1j * imag, np.exp(1j * (ts + 1)))
    assert "x = 0 to 2*I" in picture.axes_labels()[0]


def test_values_beyond_floats_are_rescaled_and_labelled():
    picture = plot(exp_model() * QQ(10) ** -3000)
    xs, ys = data(picture[0])
    assert np.allclose(ys, np.exp(xs)) and "10^{-3000}" in picture.axes_labels()[1]
    picture = exp_model(eps="1e-3000").plot_error()
    assert "10^{-300" in picture._extra_kwds["axes_labels"][1]
    assert abs(data(picture[0])[1]).max() == pytest.approx(picture[1].ydata[0], rel=0.01)


def test_the_error_curve_is_the_error():
    f = approximate([-1, 1], [1], degree=30)
    curve, top, bottom = f.plot_error()
    bound, p = float(f.error_bound()), f.polynomial()
    assert top.ydata[0] == -bottom.ydata[0] == pytest.approx(bound, rel=1e-12, abs=0)
    for x, y in list(curve)[::50]:
        assert abs(float(R(x).exp() - p(R(x))) - y) < bound / 1000


def test_an_unknown_error_is_a_band():
    g = exp_model() * exp_model()
    assert max(g.plot_error()[0].ydata) == pytest.approx(float(g.error_bound()), rel=1e-12, abs=0)


def test_coefficients_and_their_predicted_decay():
    f = approximate([-1, 1], [1], degree=30)
    for (k, y), a in zip(f.plot_coefficients()[0], f.coefficients()):
        assert y == pytest.approx(math.log10(a)), k

    def decay(indices):
        return [7 - k - math.log2(math.factorial(k)) for k in indices]

    k, y = coefficient_picture(f._claim, decay, {})[-1][29]
    assert k == 30 and y == pytest.approx(math.log10(mpq(f.coefficients()[30])), abs=0.01)


def test_pictures_render(tmp_path):
    for f in (exact_model(0), I * exact_model(X) * exp_model()):
        for picture in (f.plot(), f.plot_error(title="error"), f.plot_coefficients(color="red")):
            picture.save(str(tmp_path / "picture.png"), dpi=30)
            assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
