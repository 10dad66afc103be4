"""A conformance kit for plugins, which the built-in ones pass too.

In one test::

    def test_my_estimator():
        wgraph.testing.check_plugin(MyEstimator)

Or as a test for each check::

    @pytest.mark.parametrize("check", wgraph.testing.plugin_checks(MyEstimator), ids=str)
    def test_my_estimator(check):
        check()
"""

from wgraph.testing.kit import Check, check_plugin, plugin_checks

__all__ = ["Check", "check_plugin", "plugin_checks"]
