import sys

from lssc.extras import deferring


def test_a_deferred_module_is_loaded_when_one_of_its_functions_is_called(monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    with deferring("colorsys"):
        from colorsys import rgb_to_hsv
    assert "colorsys" not in sys.modules
    assert rgb_to_hsv(0, 0, 0.5) == (2 / 3, 1, 0.5)
